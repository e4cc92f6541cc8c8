; DUMP file: shows a file in hexadecimal and as text. A key stops it.

#include "../include/tool.asm"
#include "../include/failure.asm"
#include "../include/hex.asm"
#include "../include/file-names.asm"
#include "../include/file-reader.asm"

ROW_SIZE        equ 16

main:
        ld a,(FIRST_FCB+FCB_NAME)
        cp ' '
        jr z,show_usage
        ld a,(SECOND_FCB+FCB_NAME)
        cp ' '
        jr nz,show_usage
        ld hl,FIRST_FCB
        call test_wildcards
        jr z,show_usage
        ld hl,FIRST_FCB
        call open_source
dump_record:
        ld de,DEFAULT_DMA
        call read_source
        ret c
        ld hl,DEFAULT_DMA
dump_row:
        call print_offset
        push hl
        call print_row_in_hex
        pop hl
        call print_row_as_text
        ld c,F_KEY_READY
        call system_call
        ld c,F_READ_KEY
        jp nz,system_call
        ld a,l
        or a
        jr nz,dump_row
        jr dump_record

show_usage:
        ld hl,usage_text
        jp fail_with_text

; Prints the row's place in the file, and moves that on to the next row.
; Destroys: AF, DE.
print_offset:
        push hl
        ld a,(file_offset+2)
        call print_hex
        ld hl,(file_offset)
        ld a,h
        call print_hex
        ld a,l
        call print_hex
        ld de,ROW_SIZE
        add hl,de
        ld (file_offset),hl
        ld a,(file_offset+2)
        adc a,d
        ld (file_offset+2),a
        pop hl
        jp print_space

; In: HL = the row. Out: HL = the next. Destroys: AF, B.
print_row_in_hex:
        ld b,ROW_SIZE
print_row_byte:
        call print_space
        ld a,(hl)
        call print_hex
        inc hl
        djnz print_row_byte
        call print_space
        jp print_space

; In: HL = the row. Out: HL = the next. Destroys: AF, B.
print_row_as_text:
        ld b,ROW_SIZE
print_row_char:
        ld a,(hl)
        sub ' '
        cp DEL-' '
        ld a,(hl)
        jr c,print_visible_char
        ld a,'.'
print_visible_char:
        call print_char
        inc hl
        djnz print_row_char
        jp print_new_line

file_offset:
        ds 3,0
usage_text:
        db "Usage: DUMP file",CR,LF
        db "Shows a file in hexadecimal and as text. A key stops it.",0
