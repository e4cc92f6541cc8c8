; The start of every program on P:. It calls `main` on a stack of its own and returns to the CCP with no
; warm boot. `free_memory` is the program's last label.
;
; A routine destroys AF, BC, DE and HL unless its comment says otherwise.

#include "cpm.inc"

STACK_SIZE      equ 64

        org TPA
        ld (ccp_stack),sp
        ld sp,tool_stack
        call main
finish:
        ld sp,(ccp_stack)
        ret

; Ends the program with a line of text.
; In: HL = the text, ended by a zero.
finish_with_text:
        call print_text
        call print_new_line
        jr finish

; In: HL = a text, ended by a zero. Destroys: AF, HL.
print_text:
        ld a,(hl)
        or a
        ret z
        call print_char
        inc hl
        jr print_text

; Destroys: AF.
print_new_line:
        ld a,CR
        call print_char
        ld a,LF
        jr print_char

; Destroys: AF.
print_space:
        ld a,' '
        ; falls through

; In: A. Destroys: AF.
print_char:
        push bc
        push de
        ld e,a
        ld c,F_PRINT_CHAR
        call system_call
        pop de
        pop bc
        ret

; In: C = a BDOS function, DE = its argument. Out: A = the result; Z if that is 0; M if it is FFh.
; Destroys: nothing else.
system_call:
        push bc
        push de
        push hl
        call CALL_BDOS
        pop hl
        pop de
        pop bc
        or a
        ret

ccp_stack:
        dw 0
        ds STACK_SIZE,0
tool_stack:
