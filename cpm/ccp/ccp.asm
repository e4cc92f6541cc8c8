; The built-in console command processor, in 0800h bytes: the prompt, and the choice of what to run.
;
; A routine destroys AF, BC, DE and HL unless its comment says otherwise.

#include "../include/cpm.inc"

BIOS_SELDSK     equ BIOS+1bh
LINE_SIZE       equ 127

; The BIOS enters at one of these two jumps, with the user area and drive in C, laid out as at 0004h.
; The first runs any command that it finds in the buffer. Programs count on these offsets.
        org CCP
        jp start_with_command
        jp start_at_prompt
line_buffer:
        db LINE_SIZE
line_length:
        db 0
line_text:
        ds LINE_SIZE+1,0
line_cursor:
        dw line_text

start_at_prompt:
        xor a
        ld (line_length),a
start_with_command:
        ld sp,ccp_stack
        ld a,c
        and 0fh
        ld (prompt_drive),a
        ld a,c
        rrca
        rrca
        rrca
        rrca
        and 0fh
        call set_user
        ld c,F_RESET_DISKS
        call CALL_BDOS
        ld (submitting),a
        call select_prompt_drive
        ld a,(line_length)
        or a
        jr nz,run_line

prompt:
        ld sp,ccp_stack
        call print_new_line
        ld a,(prompt_drive)
        add a,'A'
        call print_char
        ld a,'>'
        call print_char
        call save_user_and_drive
        call read_submitted_line
        call c,read_typed_line
run_line:
        call prepare_line
        call use_default_dma
        call parse_command_fcb
        jr nz,reject_word
        ld a,(command_fcb)
        or a
        jp nz,run_program
        ld hl,command_table
find_command:
        ld de,command_fcb+FCB_NAME
        ld b,COMMAND_LENGTH
        ld c,0
compare_command:
        ld a,(de)
        xor (hl)
        or c
        ld c,a
        inc de
        inc hl
        djnz compare_command
        ld a,(de)
        xor ' '
        or c
        ld e,(hl)
        inc hl
        ld d,(hl)
        inc hl
        jr z,run_command
        ld a,(hl)
        or a
        jr nz,find_command
        jp run_program
run_command:
        ld hl,end_command
        push hl
        ex de,hl
        jp (hl)

; Goes back to the prompt, after complaining of any word that is left on the line.
end_command:
        call parse_command_fcb
        ld hl,command_fcb
        ld a,(command_fcb+FCB_NAME)
        sub ' '
        or (hl)
        jr z,prompt
        ; falls through

; Prints the last word parsed with a question mark, stops any submit file, and goes back to the prompt.
reject_word:
        call print_new_line
        ld hl,(word_start)
print_rejected_char:
        ld a,(hl)
        or a
        jr z,print_question_mark
        cp ' '
        jr z,print_question_mark
        call print_char
        inc hl
        jr print_rejected_char
print_question_mark:
        ld a,'?'
        call print_char
        call print_new_line
        call stop_submitting
        jp prompt

read_typed_line:
        ld de,line_buffer
        ld c,F_READ_LINE
        jp CALL_BDOS

COMMAND_LENGTH  equ 4
command_table:
        db "DIR "
        dw dir_command
        db "ERA "
        dw era_command
        db "REN "
        dw ren_command
        db "SAVE"
        dw save_command
        db "TYPE"
        dw type_command
        db "USER"
        dw user_command
        db 0

#include "services.asm"
#include "parser.asm"
#include "submit.asm"
#include "commands.asm"
#include "loader.asm"

prompt_drive:   db 0
prompt_user:    db 0
word_start:     dw 0
command_fcb:    ds FCB_SIZE,0

; The stack, which programs start on too. The 128 bytes above it are unused, so that a program can put a
; small stack of its own just below the BDOS and still return.
        ds CCP+0780h-$,0
ccp_stack:
