; Raw character I/O, and the routines that set a function's result.

; Function 6: C = FFh reads a key if there is one, FEh asks CONST (and forgets the answer), and any other
; value is printed. It never looks in `charbuf`. Patches check these bytes, so they cannot change.
        org BDOS+02d4h
direct_console_io:
        ld a,c
        inc a
        jp z,direct_input
        inc a
        jp z,BIOS_CONST
        jp BIOS_CONOUT
direct_input:
        call BIOS_CONST
        or a
        jp z,exit
        call BIOS_CONIN
        jp setretval

; Function 3.
reader_input:
        call BIOS_READER
        jr setretval

; Function 7.
get_iobyte:
        ld a,(IOBYTE)
        jr setretval

; Function 8.
set_iobyte:
        ld a,c
        ld (IOBYTE),a
        ret

; Function 12.
get_version:
        ld a,VERSION
        jr setretval

; Makes A the function's result.
; Destroys: nothing.
        org BDOS+0301h
setretval:
        ld (result),a
        ret

; Makes HL the function's result.
; Destroys: nothing.
set_word_result:
        ld (result),hl
        ret

; The lookahead buffer: a key, or 0.
        org BDOS+030eh
charbuf:
        db 0
