; A sorted list, at `free_memory`, of the files that match the first FCB. An item is a name and type, with
; attributes, and then the file's length in K as a word.

ITEM_SIZE       equ NAME_LENGTH+2
CCP_PAGES       equ 8

; Makes the list in one pass over the directory.
; Out: `file_count` and `list_end`.
list_files:
        ld a,'?'
        ld (FIRST_FCB+FCB_EXTENT),a
        ld (FIRST_FCB+FCB_MODULE),a
        ld c,F_SEARCH_FIRST
list_next_entry:
        ld de,FIRST_FCB
        call system_call
        ret m
        rrca
        rrca
        rrca
        add a,DEFAULT_DMA+FCB_NAME
        ld l,a
        ld h,0
        ld de,new_item
        ld bc,NAME_LENGTH
        ldir
        call measure_entry
        ld (new_item+NAME_LENGTH),hl
        call add_item
        ld c,F_SEARCH_NEXT
        jr list_next_entry

; In: HL = the EX byte of a directory entry. Out: HL = how far into the file the entry reaches, in K.
measure_entry:
        ld a,(hl)
        and 1fh
        ld c,a
        inc hl
        inc hl
        ld a,(hl)
        inc hl
        ld e,(hl)
        and 0fh
        ld l,a
        ld h,0
        ld d,h
        ld b,5
module_to_extents:
        add hl,hl
        djnz module_to_extents
        add hl,bc
        ld b,4
extents_to_k:
        add hl,hl
        djnz extents_to_k
        ld a,e
        add a,7
        rra
        rra
        rra
        and 1fh
        ld e,a
        add hl,de
        ret

; Puts `new_item` in its place, or lengthens the item of the same name. The search runs backwards, because
; directories are often in order already.
add_item:
        ld hl,(list_end)
find_place:
        ld de,free_memory
        or a
        sbc hl,de
        add hl,de
        jr z,insert_item
        push hl
        ld de,-ITEM_SIZE
        add hl,de
        push hl
        call compare_with_new_item
        jr z,lengthen_item
        pop de
        pop hl
        jr nc,insert_item
        ex de,hl
        jr find_place

lengthen_item:
        pop de
        pop de
        ld de,(new_item+NAME_LENGTH)
        ld a,e
        sub (hl)
        inc hl
        ld a,d
        sbc a,(hl)
        ret c
        ld (hl),d
        dec hl
        ld (hl),e
        ret

; In: HL = where the item goes.
insert_item:
        push hl
        ex de,hl
        ld hl,(list_end)
        push hl
        or a
        sbc hl,de
        ld b,h
        ld c,l                  ; the bytes to move up
        pop de
        ld hl,ITEM_SIZE
        add hl,de
        ld (list_end),hl
        call last_free_page
        cp h
        jr z,report_too_many
        ex de,hl
        dec hl
        dec de
        ld a,b
        or c
        jr z,store_item
        lddr
store_item:
        pop de
        ld hl,new_item
        ld bc,ITEM_SIZE
        ldir
        ld hl,(file_count)
        inc hl
        ld (file_count),hl
        ret

report_too_many:
        ld hl,too_many_text
        jp fail_with_text

; Out: A = the last page below the CCP. Destroys: F.
last_free_page:
        ld a,(TOP_OF_MEMORY+1)
        sub CCP_PAGES+1
        ret

; In: HL = an item. Out: Z, and HL = its length, if it has the new item's name; carry if that sorts before it.
compare_with_new_item:
        ld de,new_item
        ld b,NAME_LENGTH
compare_name_char:
        ld c,(hl)
        res 7,c
        ld a,(de)
        and 7fh
        cp c
        ret nz
        inc hl
        inc de
        djnz compare_name_char
        ret

too_many_text:
        db "Too many files: use a narrower pattern",0
new_item:
        ds ITEM_SIZE,0
file_count:
        dw 0
list_end:
        dw free_memory
