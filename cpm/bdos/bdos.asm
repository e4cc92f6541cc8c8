; The BDOS.
        org BDOS
        ret
