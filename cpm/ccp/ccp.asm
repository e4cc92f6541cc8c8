; The console command processor.
        org CCP
        ret
