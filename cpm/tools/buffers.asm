; BUFFERS [PURGE name]: shows how full the BIOS's four buffers are, after emptying one or all if asked.

#include "../include/tool.asm"
#include "../include/failure.asm"
#include "../include/decimal.asm"
#include "../include/biosext.inc"
#include "../include/call-extension.asm"

BUFFER_COUNT    equ 4
WORD_SIZE       equ 9           ; eight characters and a zero

main:
        ld a,(FIRST_FCB+FCB_NAME)
        cp ' '
        call nz,purge
        call take_counts
        ld hl,heading_text
        call print_text
        ld de,buffer_names
        ld hl,counts
        ld b,BUFFER_COUNT
print_buffer:
        ex de,hl
        call print_text
        inc hl
        ex de,hl
        call print_count
        call print_count
        call print_new_line
        djnz print_buffer
        ret

; Empties the buffer that the command line names.
purge:
        ld de,FIRST_FCB+FCB_NAME
        ld hl,purge_word
        call compare_word
        jr nz,show_usage
        ld hl,buffer_names
        ld c,0
find_buffer:
        ld de,SECOND_FCB+FCB_NAME
        call compare_word
        jr z,purge_buffer
        inc c
        ld a,c
        cp BUFFER_COUNT+1
        jr nz,find_buffer
show_usage:
        ld hl,usage_text
        jp fail_with_text
purge_buffer:
        ld h,c
        ld l,EXT_PURGE
        ld a,c
        cp BUFFER_COUNT
        jp nz,call_extension
        ld l,EXT_PURGE_ALL
        jp call_extension

; In: HL = one of our words, DE = a name in an FCB. Out: Z if they are the same, HL = our next word.
; Destroys: A, B, DE.
compare_word:
        push hl
        ld b,WORD_SIZE-1
compare_word_char:
        ld a,(de)
        cp (hl)
        jr nz,skip_word
        inc hl
        inc de
        djnz compare_word_char
skip_word:
        pop hl
        ld de,WORD_SIZE
        add hl,de
        ret

; Fills `counts`. This comes before any printing, which would take a key from the keyboard's buffer.
take_counts:
        ld de,counts
        ld b,0
take_count:
        ld h,b
        ld l,EXT_STATUS
        call call_extension
        ex de,hl
        ld (hl),d
        inc hl
        ld (hl),e
        inc hl
        ex de,hl
        ld hl,no_extension_text
        jp c,fail_with_text
        inc b
        ld a,b
        cp BUFFER_COUNT
        jr nz,take_count
        ret

; Prints a count, with + after 255, at which counts stop.
; In: HL = its address. Out: HL = the next one's. Destroys: AF, C.
print_count:
        push de
        push hl
        ld l,(hl)
        ld h,0
        ld c,' '
        call print_number
        pop hl
        pop de
        ld a,(hl)
        inc hl
        inc a
        jp nz,print_space
        ld a,'+'
        jp print_char

; In the order of their numbers.
buffer_names:
        db "KEYBOARD",0
        db "RECEIVE ",0
        db "TRANSMIT",0
        db "PRINTER ",0
        db "ALL     ",0
purge_word:
        db "PURGE   ",0
counts:
        ds 2*BUFFER_COUNT,0

heading_text:
        db "Buffer   Used  Free",CR,LF,0
no_extension_text:
        db "This BIOS has no buffer extension",0
usage_text:
        db "Usage: BUFFERS [PURGE KEYBOARD|RECEIVE|TRANSMIT|PRINTER|ALL]",CR,LF
        db "Shows how full the BIOS's buffers are, after emptying one or all.",0
