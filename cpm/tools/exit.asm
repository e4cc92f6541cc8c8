; EXIT: leaves the emulator.

#include "../include/tool.asm"
#include "../include/biosext.inc"
#include "../include/call-extension.asm"

main:
        ld a,(FIRST_FCB+FCB_NAME)
        cp ' '
        ld hl,usage_text
        jp nz,finish_with_text
        ld l,EXT_POWER_OFF
        call call_extension
        ld hl,no_extension_text
        jp finish_with_text

usage_text:
        db "Usage: EXIT",CR,LF
        db "Leaves the emulator.",0
no_extension_text:
        db "This BIOS cannot switch the machine off",0
