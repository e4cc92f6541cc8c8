; The guest's side of the BIOS for CP/M Plus. The build defines BIOS, TABLES_SIZE, and BANKED as 1 or 0.
;
; As in cpm/bios/bios.asm, a NOP at a label that begins "host_" is a call to the host.
; The system's 48K are banks 4 to 6 and a program's are banks 0 to 2. Bank 3 is common, and holds this code.

BDOS_CALL       equ 0005h
TPA             equ 0100h
RESET_DRIVES    equ 37
SEGMENT_PORT    equ 0D0h                ; and the next two: each binds a bank to its 16K segment
SYSTEM_BANKS    equ 4
PROGRAM_BANK    equ 1                   ; as CP/M Plus numbers them; the system's is 0
EXTENSION_ENTRY equ BIOS+0133h          ; programs look for it at 33h in each page from the BIOS up
SYSTEM_TABLES   equ 1000h               ; in the system's banks

DEVICE_INPUT    equ 01h
DEVICE_OUTPUT   equ 02h
DEVICE_SERIAL   equ 08h

        org BIOS

        jp bios_boot
warm_boot_entry:
        jp bios_wboot
        jp bios_const
        jp bios_conin
        jp bios_conout
        jp bios_list
        jp bios_punch                   ; AUXOUT
        jp bios_reader                  ; AUXIN
        jp bios_home
        jp bios_seldsk
        jp bios_settrk
        jp bios_setsec
        jp bios_setdma
        jp bios_read
        jp bios_write
        jp bios_listst
        jp bios_sectran
        jp bios_conost
        jp bios_auxist
        jp bios_auxost
        jp bios_devtbl
        jp do_nothing                   ; DEVINI: no device has a rate to set
        jp bios_drvtbl
        jp do_nothing                   ; MULTIO: each sector is moved as it is asked for
        jp bios_flush
        jp bios_move
        jp bios_time
        jp bios_selmem
        jp bios_setbnk
        jp do_nothing                   ; XMOVE: all of the BDOS's buffers are in its own banks
        jp bios_extension               ; USERF
        jp bios_wboot                   ; two reserved entries
        jp bios_wboot

; If the cold boot comes straight after the table, Z3PLUS takes it for a service of some other BIOS, and calls it.
        ds 1

; Cold boot. The host loads the BDOS and the CCP, fills in page zero, and signs on.
bios_boot:
host_boot:
        nop

; Enters the CCP. To run one program, the host starts the processor here with a command left for it.
launch:
        ld sp,boot_stack
        ld a,PROGRAM_BANK
        call bios_selmem
enter_ccp:
        call log_out_changed_drives
        jp TPA

; Warm boot. The host loads the CCP again and fills in page zero. The BDOS stays.
bios_wboot:
        ld (stack_at_end),sp
        ld sp,boot_stack
        ld a,PROGRAM_BANK
        call bios_selmem
host_wboot:
        nop
        jr enter_ccp

; The host comes here once the CCP has loaded a launched program from a drive that was only lent.
start_program:
        call log_out_changed_drives
host_load:                              ; stores the command tail
        nop
        ld (stack_at_start),sp
        jp TPA

; Makes the BDOS forget the disks that the host has changed, which a warm boot alone does not.
; Destroys all registers.
log_out_changed_drives:
host_changes:                           ; puts a bit for each in DE
        nop
        ld a,d
        or e
        ld c,RESET_DRIVES
        jp nz,BDOS_CALL
do_nothing:
        ret

; In: A = the bank to run in. Without banks nothing listens at the ports. Destroys AF.
bios_selmem:
        ld (current_bank),a
        dec a
        and SYSTEM_BANKS
        out (SEGMENT_PORT),a
        inc a
        out (SEGMENT_PORT+1),a
        inc a
        out (SEGMENT_PORT+2),a
        ret

; In: BC = the address for the next READ or WRITE, in the current bank unless SETBNK follows. Destroys A.
bios_setdma:
        ld (disk_dma),bc
        ld a,(current_bank)
        ; falls into bios_setbnk

; In: A = the bank for the next READ or WRITE.
bios_setbnk:
        ld (disk_bank),a
        ret

; Selects track 0. Destroys BC.
bios_home:
        ld bc,0
        ; falls into bios_settrk

; In: BC = track.
bios_settrk:
        ld (disk_track),bc
        ret

; In: BC = sector, as SECTRAN gave it.
bios_setsec:
        ld (disk_sector),bc
        ret

; In: BC = logical sector, DE = skew table or 0. Out: HL = physical sector. Destroys AF.
bios_sectran:
        ld h,b
        ld l,c
        ld a,d
        or e
        ret z
        add hl,de
        ld l,(hl)
        ld h,0
        ret

; In: DE = source, HL = destination, BC = count. Out: DE and HL just past the two blocks. Destroys BC, F.
bios_move:
        ex de,hl
        ldir
        ex de,hl
        ret

; Out: A = 0, as no write is ever held back.
bios_flush:
        xor a
        ret

; Out: HL = FFFEh, which says that there is no table of drives and no hashing.
bios_drvtbl:
        ld hl,0FFFEh
        ret

; Out: HL = the table of character devices.
bios_devtbl:
        ld hl,device_table
        ret

; The host does all the work of these. Those that CP/M 2.2 has are described in cpm/bios/bios.asm.
bios_seldsk:
host_seldsk:
        nop
        ret
bios_read:
host_read:
        nop
        ret
bios_write:
host_write:
        nop
        ret
bios_const:
host_const:
        nop
        ret
bios_conin:
host_conin:
        nop
        ret
bios_conout:
host_conout:
        nop
        ret
bios_list:
host_list:
        nop
        ret
bios_listst:
host_listst:
        nop
        ret
bios_punch:
host_punch:
        nop
        ret
bios_reader:
host_reader:
        nop
        ret
bios_extension:
host_extension:
        nop
        ret

; Out: A = FFh if CONOUT would not wait, or else 0.
bios_conost:
host_conost:
        nop
        ret

; Out: A = FFh if AUXIN would not wait, or else 0.
bios_auxist:
host_auxist:
        nop
        ret

; Out: A = FFh if AUXOUT would not wait, or else 0.
bios_auxost:
host_auxost:
        nop
        ret

; In: C = 0 to put the date in the system control block, or FFh to set the clock from there.
bios_time:
host_time:
        nop
        ret

; A program returns to 0000h, so only its stack tells that from a jump there.
stack_at_start: dw 0
stack_at_end:   dw 0

disk_track:     dw 0
disk_sector:    dw 0
disk_dma:       dw 0
disk_bank:      db PROGRAM_BANK
current_bank:   db PROGRAM_BANK

; A name, a mode and a baud rate for each. src/machine/family/plus.ts knows their order.
device_table:
        db "CRT   ",DEVICE_INPUT+DEVICE_OUTPUT,0
        db "SERIAL",DEVICE_INPUT+DEVICE_OUTPUT+DEVICE_SERIAL,0
        db "LPT   ",DEVICE_OUTPUT,0
        db 0

        ds EXTENSION_ENTRY-$
        jp bios_extension
        db "BIOSX",1

        ds 64
boot_stack:

; The host fills in the rest. Programs read the first two, by functions 31 and 27, so those are in common memory.
drive_parameters:                       ; for each of 16 drives, a DPB
drive_tables    equ drive_parameters+16*17      ; the selected drive's two allocation vectors and skew table
directory_buffer equ BANKED*SYSTEM_TABLES+(1-BANKED)*(drive_tables+TABLES_SIZE)
directory_control equ directory_buffer+128      ; the address of a buffer control block, and the block
drive_headers   equ directory_control+2+15      ; for each of 16 drives, a DPH
