; File names in the FCBs of the programs on P:.

; Gives an FCB the current drive, if it names none.
; In: HL = the FCB. Destroys: AF, C.
name_drive:
        ld a,(hl)
        or a
        ret nz
        ld c,F_CURRENT_DRIVE
        call system_call
        inc a
        ld (hl),a
        ret

; In: HL = an FCB. Out: Z if its name or type has a wildcard. Destroys: A, BC, HL.
test_wildcards:
        inc hl
        ld bc,NAME_LENGTH
        ld a,'?'
        cpir
        ret

; Looks for a file on its own drive alone. Opening it would not do: a BDOS with a search path looks on other
; drives too, and changes the FCB to the drive where it finds one.
; In: DE = the FCB. Out: M if there is no such file; otherwise HL = its directory entry. Destroys: AF, BC.
find_file:
        push de
        ld de,DEFAULT_DMA
        ld c,F_SET_DMA
        call system_call
        pop de
        ld c,F_SEARCH_FIRST
        call system_call
        ret m
        rrca
        rrca
        rrca
        add a,DEFAULT_DMA
        ld l,a
        xor a
        ld h,a
        ret

; Fails with a line about a file.
; In: HL = its FCB, DE = the rest of the line, ended by a zero.
fail_with_file:
        call print_file_name
        ex de,hl
        jp fail_with_text

; Prints D:NAME.TYP.
; In: HL = the FCB. Destroys: AF, BC, HL.
print_file_name:
        call name_drive
        ld a,(hl)
        add a,'A'-1
        call print_char
        ld a,':'
        call print_char
        inc hl
        ld b,8
        call print_name_field
        ld a,(hl)
        and 7fh
        cp ' '
        ret z
        ld a,'.'
        call print_char
        ld b,3
print_name_field:
        ld a,(hl)
        and 7fh
        cp ' '
        call nz,print_char
        inc hl
        djnz print_name_field
        ret

not_found_text:
        db " not found",0
