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

#include "printing.asm"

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
