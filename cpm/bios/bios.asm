; The guest's side of the BIOS. The build defines CCP, BDOS and BIOS, and makes the code relocatable.
;
; A NOP at a label that begins "host_" is a call to the host, which does its work just before the NOP
; runs (src/machine). If the host has to wait, the processor waits there.

IOBYTE          equ 0003h
CURRENT_DRIVE   equ 0004h
BDOS_CALL       equ 0005h
DEFAULT_DMA     equ 0080h
TPA             equ 0100h
JP_OPCODE       equ 0C3h
STANDARD_IOBYTE equ 95h                 ; CON:=CRT: RDR:=PTR: PUN:=PTP: LST:=LPT:
RESET_DISKS     equ 13
PROGRAM_STACK   equ CCP+07A0h           ; inside the CCP, where programs expect to find it

        org BIOS

        jp bios_boot
warm_boot_entry:
        jp bios_wboot
        jp bios_const
        jp bios_conin
        jp bios_conout
        jp bios_list
        jp bios_punch
        jp bios_reader
        jp bios_home
        jp bios_seldsk
        jp bios_settrk
        jp bios_setsec
        jp bios_setdma
        jp bios_read
        jp bios_write
        jp bios_listst
        jp bios_sectran

; The extension's entry, signature and version: see cpm/include/biosext.inc.
        jp bios_extension
        db "BIOSX",1

; Cold boot. The host loads the CCP and BDOS and signs on.
bios_boot:
host_boot:
        nop
        ld sp,TPA
        ld hl,STANDARD_IOBYTE           ; and drive A:, user 0, in the byte after it
        ld (IOBYTE),hl
        call set_up_page_zero
        ld c,0
        jp CCP                          ; this entry runs a command that the image has built in

; Warm boot. The host reloads the CCP, and the BDOS too unless it was told to keep it.
bios_wboot:
host_wboot:
        nop
enter_ccp:
        ld sp,TPA
        call set_up_page_zero
        ld a,(CURRENT_DRIVE)
        ld c,a
        jp CCP+3

; Runs one program without a prompt. The host starts the processor here, with the system loaded.
launch:
        ld sp,PROGRAM_STACK
launch_on_stack:                        ; or here, with the stack that the system gives to programs
        call set_up_page_zero
        ld c,RESET_DISKS
        call BDOS_CALL
host_load:                              ; stores the program, its command tail and its FCBs
        nop
        call TPA
host_returned:                          ; reloads the CCP alone, as no warm boot has happened
        nop
        jr enter_ccp

; Writes the jumps at 0000h and 0005h, and selects the default DMA address.
; Destroys A, BC, HL.
set_up_page_zero:
        ld a,JP_OPCODE
        ld (0),a
        ld hl,warm_boot_entry
        ld (1),hl
        ld (BDOS_CALL),a
        ld hl,BDOS+6
        ld (BDOS_CALL+1),hl
        ld bc,DEFAULT_DMA
        ; falls into bios_setdma

; In: BC = the address for the next READ or WRITE.
bios_setdma:
        ld (disk_dma),bc
        ret

; Selects track 0. Destroys HL.
bios_home:
        ld hl,0
        ld (disk_track),hl
        ret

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

; In: C = drive, bit 0 of E clear if the BDOS is logging it in. Out: HL = its DPH, or 0.
bios_seldsk:
host_seldsk:
        nop
        ret

; Out: A = 0, or 1 on failure.
bios_read:
host_read:
        nop
        ret

; Out: A = 0, or 1 on failure.
bios_write:
host_write:
        nop
        ret

; Out: A = FFh if a key is waiting, or else 0.
bios_const:
host_const:
        nop
        ret

; Waits for a key. Out: A = the key.
bios_conin:
host_conin:
        nop
        ret

; In: C = character.
bios_conout:
host_conout:
        nop
        ret

; In: C = character.
bios_list:
host_list:
        nop
        ret

; Out: A = FFh if LIST would not wait, or else 0.
bios_listst:
host_listst:
        nop
        ret

; In: C = byte.
bios_punch:
host_punch:
        nop
        ret

; Waits for a byte. Out: A = the byte, or ^Z when there will be no more.
bios_reader:
host_reader:
        nop
        ret

; In: L = reason code. See cpm/include/biosext.inc.
bios_extension:
host_extension:
        nop
        ret

disk_track:     dw 0
disk_sector:    dw 0
disk_dma:       dw 0

; The host fills in the rest.
directory_buffer:
        ds 128
drive_headers:                          ; for each of 16 drives, a DPH and then its DPB
        ds 16*31
drive_tables:                           ; the selected drive's allocation vector and skew table
