; What the CCP asks of the BDOS.

#include "../include/printing.asm"

; Prints a text on a new line.
; In: HL = the text, ended by a zero. Destroys: AF, HL.
print_message:
        call print_new_line
        jr print_text

; Takes a key if one has been pressed.
; Out: NZ if one had.
check_for_key:
        ld c,F_KEY_READY
        call CALL_BDOS
        or a
        ret z
        ld c,F_READ_KEY
        call CALL_BDOS
        or 1
        ret

; Calls a function on `command_fcb`.
; In: C = the function. Out: as `call_file_function`.
call_with_command_fcb:
        ld de,command_fcb
        ; falls through

; In: C = the function, DE = the FCB. Out: A = the result; Z if that is 0; carry if it is FFh.
call_file_function:
        call CALL_BDOS
        or a
        ret p
        scf
        ret

; Opens `command_fcb` at its first record.
; Out: carry if there is no such file.
open_command_file:
        xor a
        ld (command_fcb+FCB_RECORD),a
        ld c,F_OPEN
        jr call_with_command_fcb

use_default_dma:
        ld de,DEFAULT_DMA
; In: DE = the buffer.
use_dma:
        ld c,F_SET_DMA
        jp CALL_BDOS

; Makes a user area the prompt's.
; In: A.
set_user:
        ld (prompt_user),a
select_prompt_user:
        ld a,(prompt_user)
; In: A = the user area, for the BDOS alone.
select_user:
        ld e,a
        ld c,F_USER
        jp CALL_BDOS

select_prompt_drive:
        ld a,(prompt_drive)
; In: A = the drive, 0 for A:.
select_drive_number:
        ld e,a
        ld c,F_SELECT
        jp CALL_BDOS

; Leaves the user area and drive where the BIOS finds them at a warm boot.
; Destroys: AF, HL.
save_user_and_drive:
        ld a,(prompt_user)
        add a,a
        add a,a
        add a,a
        add a,a
        ld hl,prompt_drive
        or (hl)
        ld (USER_AND_DRIVE),a
        ret
