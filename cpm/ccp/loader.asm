; Changes drives, and finds, loads and starts programs.

TOOLS_DRIVE     equ 16          ; P:, as an FCB counts

; Runs the command in `command_fcb`, which is not one of the CCP's own.
run_program:
        ld a,(command_fcb+FCB_NAME)
        cp ' '
        jr z,change_prompt_drive
        ld de,command_fcb+FCB_TYPE
        ld a,(de)
        cp ' '
        jp nz,reject_word
        ld hl,program_type
        ld bc,3
        ldir
        call open_command_file
        call c,open_on_tools_drive
        call nc,load_program
        push af
        call select_prompt_user
        call use_default_dma
        pop af
        jp c,reject_word
        ld hl,bad_load_text
        jp nz,report_and_prompt
        call pass_arguments
        call print_new_line
        call save_user_and_drive
        call TPA
        ld sp,ccp_stack
        ld e,0ffh               ; the program may have changed the user area, which stays
        ld c,F_USER
        call CALL_BDOS
        ld (prompt_user),a
        call select_prompt_drive
        jp prompt

; A drive alone changes to it. It is selected first, so that a warm boot after an error finds the old one.
change_prompt_drive:
        ld a,(command_fcb)
        or a
        jp z,end_command
        dec a
        push af
        call select_drive_number
        pop af
        ld (prompt_drive),a
        jp end_command

; Looks for the program in user area 0 of P:, unless the command named another drive. Selecting a drive that
; is not there is fatal in the BDOS, so the BIOS is asked first.
; Out: carry if it is not found. User area 0 may be left selected.
open_on_tools_drive:
        ld hl,command_fcb
        ld a,(hl)
        and 255-TOOLS_DRIVE
        scf
        ret nz
        ld (hl),TOOLS_DRIVE
        ld a,TOOLS_DRIVE-1
        call ask_bios_to_select
        push hl
        ld a,(prompt_drive)
        call ask_bios_to_select
        pop hl
        ld a,h
        or l
        scf
        ret z
        xor a
        call select_user
        jp open_command_file

; In: A = a drive, 0 for A:. Out: HL = 0 if there is none.
ask_bios_to_select:
        ld c,a
        ld e,1                  ; this is not a login
        jp BIOS_SELDSK

; Reads the open file to 0100h. A record that would land on the CCP goes to the default buffer instead, to
; see whether there is one.
; Out: no carry; NZ if the file is too large.
load_program:
        ld hl,TPA
load_record:
        ld c,F_READ
        call transfer_record
        jr nz,program_loaded
        ld a,h
        cp hi(CCP)
        jr nz,load_record
        ld hl,DEFAULT_DMA
        ld c,F_READ
        call transfer_record
        jr nz,program_loaded
        or 1
        ret
program_loaded:
        xor a
        ret

; Fills in the two default FCBs and the command tail, which starts at the first space of the line.
pass_arguments:
        ld de,FIRST_FCB
        call parse_fcb
        call parse_fcb          ; DE has moved on to the second
        xor a
        ld (FIRST_FCB+FCB_RECORD),a
        ld hl,line_text-1
find_tail:
        inc hl
        ld a,(hl)
        and 255-' '             ; a space or the end
        jr nz,find_tail
        ld de,COMMAND_TAIL+1
        ld b,0ffh
copy_tail_char:
        ld a,(hl)
        ld (de),a
        inc hl
        inc de
        inc b
        or a
        jr nz,copy_tail_char
        ld a,b
        ld (COMMAND_TAIL),a
        ret

program_type:
        db "COM"
bad_load_text:
        db "BAD LOAD",0
