; Counts the odd primes up to 16,383 with a sieve, `rounds` times over, and prints the count: 076B.
size    equ 8191
marks   equ 1000h               ; one byte for each odd number from 3

        org 100h
        ld hl,rounds
next_round:
        push hl
        call count_primes
        pop hl
        dec hl
        ld a,h
        or l
        jr nz,next_round
        push ix
        pop hl
        jp print_word

; Out: IX = the count.
; Destroys AF, BC, DE, HL.
count_primes:
        ld hl,marks
        ld de,marks+1
        ld bc,size-1
        ld (hl),1
        ldir
        ld ix,0
        ld hl,marks
        ld de,3
next_number:
        ld a,(hl)
        or a
        call nz,strike_multiples
        inc hl
        inc de
        inc de
        call check_range
        jr c,next_number
        ret

; In: DE = a prime, HL = its mark.
; Out: IX is one higher.
; Destroys AF.
strike_multiples:
        inc ix
        push hl
next_multiple:
        add hl,de
        call check_range
        jr nc,struck
        ld (hl),0
        jr next_multiple
struck: pop hl
        ret

; Out: carry if HL is among the marks.
; Destroys A.
check_range:
        ld a,l
        sub marks_end&255
        ld a,h
        sbc a,marks_end>>8
        ret

marks_end equ marks+size
#include "report.asm"
