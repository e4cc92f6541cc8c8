; LS [pattern]: lists files in order, with their sizes and attributes, and the drive's free space.

#include "../include/tool.asm"
#include "../include/failure.asm"
#include "../include/decimal.asm"
#include "../include/file-names.asm"
#include "../include/file-list.asm"

ITEMS_PER_ROW   equ 3
DPB_BLOCK_SHIFT equ 2
DPB_LAST_BLOCK  equ 5

main:
        ld a,(SECOND_FCB+FCB_NAME)
        cp ' '
        jr nz,show_usage
        ld hl,FIRST_FCB+FCB_NAME
        ld a,(hl)
        cp '/'
        jr z,show_usage
        cp ' '
        jr nz,show_listing
        ld b,NAME_LENGTH
match_any_char:
        ld (hl),'?'
        inc hl
        djnz match_any_char
show_listing:
        ld hl,FIRST_FCB
        call name_drive
        call list_files
        call print_items
        jp print_summary

show_usage:
        ld hl,usage_text
        jp fail_with_text

print_items:
        ld hl,free_memory
        ld de,(file_count)
start_row:
        ld a,d
        or e
        ret z
        ld c,ITEMS_PER_ROW
print_next_item:
        push bc
        push de
        call print_item
        pop de
        pop bc
        dec de
        ld a,d
        or e
        jr z,end_row
        dec c
        jr z,end_row
        push hl
        ld hl,separator_text
        call print_text
        pop hl
        jr print_next_item
end_row:
        call print_new_line
        jr start_row

; In: HL = an item. Out: HL = the next.
print_item:
        ld b,8
        call print_padded_field
        call print_space
        ld e,(hl)               ; the high bits are the attributes
        inc hl
        ld d,(hl)
        dec hl
        push de
        ld b,3
        call print_padded_field
        ld e,(hl)
        inc hl
        ld d,(hl)
        inc hl
        ex (sp),hl
        push hl
        ex de,hl
        ld c,' '
        call print_number
        ld a,'K'
        call print_char
        call print_space
        pop de
        ld a,'R'
        call print_attribute
        ld e,d
        ld a,'S'
        pop hl
        ; falls through

; In: A = a letter, bit 7 of E = whether to show it. Destroys: AF.
print_attribute:
        bit 7,e
        jp nz,print_char
        jp print_space

; In: HL = a name or type, B = its size. Out: HL = its end. Destroys: AF, B.
print_padded_field:
        ld a,(hl)
        and 7fh
        call print_char
        inc hl
        djnz print_padded_field
        ret

print_summary:
        ld hl,(file_count)
        ld c,0
        call print_number
        ld hl,(file_count)
        dec hl
        ld a,h
        or l
        ld hl,one_file_text
        jr z,print_free_space
        ld hl,files_text
print_free_space:
        call print_text
        call measure_free_space
        ld c,0
        call print_number
        ld hl,free_text
        call print_text
        ld a,(FIRST_FCB)
        add a,'A'-1
        call print_char
        ld a,':'
        call print_char
        jp print_new_line

; The CCP selects its own drive again afterwards.
; Out: HL = the free space, in K, on the drive of the first FCB.
measure_free_space:
        ld a,(FIRST_FCB)
        dec a
        ld e,a
        ld c,F_SELECT
        call system_call
        ld c,F_PARAMETERS
        call CALL_BDOS
        ld de,DPB_BLOCK_SHIFT
        add hl,de
        ld a,(hl)
        push af
        ld e,DPB_LAST_BLOCK-DPB_BLOCK_SHIFT
        add hl,de
        ld c,(hl)
        inc hl
        ld b,(hl)
        inc bc
        call count_free_blocks
        pop bc
double_for_block_size:
        ld a,b
        cp 3                    ; a shift of 3 is 1K
        ret z
        add hl,hl
        dec b
        jr double_for_block_size

; In: BC = the blocks of the current drive. Out: HL = how many are free.
count_free_blocks:
        push bc
        ld c,F_ALLOCATION
        call CALL_BDOS
        pop bc
        ex de,hl
        ld hl,0
        ld a,80h
count_block:
        push af
        ex de,hl
        and (hl)
        ex de,hl
        jr nz,next_block
        inc hl
next_block:
        dec bc
        ld a,b
        or c
        jr z,blocks_counted
        pop af
        rrca
        jr nc,count_block
        inc de
        jr count_block
blocks_counted:
        pop af
        ret

separator_text:
        db " | ",0
one_file_text:
        db " file, ",0
files_text:
        db " files, ",0
free_text:
        db "K free on ",0
usage_text:
        db "Usage: LS [pattern]",CR,LF
        db "Lists files with their sizes, and the free space.",CR,LF
        db "R marks a read-only file and S a system file.",0
free_memory:
