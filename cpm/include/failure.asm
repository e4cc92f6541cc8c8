; How a program on P: fails: with a line of text, and a return code that the host turns into an exit status.

F_RETURN_CODE   equ 108         ; of CP/M Plus; CP/M 2.2 ignores the call, but the host still sees it
FAILURE         equ 0ff00h

; In: HL = the text, ended by a zero.
fail_with_text:
        ld c,F_RETURN_CODE
        ld de,FAILURE
        call system_call
        jp finish_with_text
