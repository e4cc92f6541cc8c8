; A translator's worst case: writes a routine, runs it briefly, and writes a different one in its place.
; Each routine adds 64 to HL, with a NOP at a different place. Prints the total.
routine equ 1000h
length  equ 65

        org 100h
        ld hl,0
        ld de,rounds
next_round:
        push de
        push hl
        call write_routine
        pop hl
        ld b,calls
next_call:
        call routine
        djnz next_call
        pop de
        dec de
        ld a,d
        or e
        jr nz,next_round
        jp print_word

; In: E chooses where the NOP goes.
; Destroys AF, B, HL.
write_routine:
        ld hl,routine
        ld b,length
fill:   ld (hl),23h             ; inc hl
        inc hl
        djnz fill
        ld (hl),0c9h            ; ret
        ld a,e
        and 63
        ld l,a
        ld (hl),0
        ret

#include "report.asm"
