; MISSING: shows the missing character. It prints slowly while a person presses a key, and then asks
; function 6 for that key. It returns with no warm boot, so a key that the BDOS kept turns up at the prompt.

#include "../include/tool.asm"
#include "../include/hex.asm"
#include "../include/biosext.inc"
#include "../include/call-extension.asm"

DOT_COUNT       equ 30
DOT_PAUSE       equ 10          ; centiseconds

main:
        ld hl,invitation_text
        call print_text
        ld d,DOT_COUNT
print_dot:
        ld bc,DOT_PAUSE
        ld l,EXT_SLEEP
        call call_extension
        ld a,'.'
        call print_char
        dec d
        jr nz,print_dot
        call print_new_line

        ld c,F_DIRECT_IO
        ld e,0ffh
        call system_call
        ld hl,no_key_text
        jp z,finish_with_text
        ld c,a
        ld hl,got_key_text
        call print_text
        ld a,c
        sub ' '+1
        cp DEL-' '-1
        ld a,c
        jr nc,print_key_code
        call print_char
        jp print_new_line
print_key_code:
        call print_hex
        ld a,'h'
        call print_char
        jp print_new_line

invitation_text:
        db "Press one letter while the dots appear.",CR,LF,0
got_key_text:
        db "Function 6 got your key: ",0
no_key_text:
        db "Function 6 got no key.",CR,LF
        db "If you pressed one, the BDOS took it while printing: see the prompt.",0
