; Takes the command line apart, from `line_cursor` on.

; Puts the line in upper case, ends it with a zero, and sets the cursor to its start.
prepare_line:
        ld hl,line_text
        ld (line_cursor),hl
        ld a,(line_length)
        and LINE_SIZE
        ld b,a
        inc b
        jr next_line_char
upper_case_char:
        ld a,(hl)
        sub 'a'
        cp 26
        jr nc,keep_line_char
        res 5,(hl)
keep_line_char:
        inc hl
next_line_char:
        djnz upper_case_char
        ld (hl),b
        ret

; Out: HL = the first character from the cursor on that is not a space, A = that character. Destroys: F.
skip_spaces:
        ld hl,(line_cursor)
skip_space:
        ld a,(hl)
        cp ' '
        ret nz
        inc hl
        jr skip_space

; Parses a file name into `command_fcb`. A drive that is not a letter rejects the word.
; Out: as `parse_fcb`.
parse_command_fcb:
        ld de,command_fcb
        call parse_fcb
        ld a,(command_fcb)
        cp 26+1
        jp nc,reject_word
        ld a,b
        or a
        ret

; Parses [D:]NAME[.TYP] into the first 16 bytes of an FCB. What is missing is 0 or spaces.
; In: DE = the FCB. Out: B = how many wildcards it has; NZ if any.
parse_fcb:
        call skip_spaces
        ld (word_start),hl
        ld c,0
        or a
        jr z,store_drive
        inc hl
        ld a,(hl)
        dec hl
        cp ':'
        jr nz,store_drive
        ld a,(hl)
        sub 'A'-1
        ld c,a
        inc hl
        inc hl
store_drive:
        ld a,c
        ld (de),a
        inc de
        ld bc,0800h
        call parse_field
        ld b,3
        ld a,(hl)
        cp '.'
        jr nz,parse_type
        inc hl
parse_type:
        call parse_field
        ld (line_cursor),hl
        xor a
        ld b,FCB_MAP-FCB_EXTENT
clear_extent_byte:
        ld (de),a
        inc de
        djnz clear_extent_byte
        ld b,c
        or c
        ret

; Parses a name or a type. A * fills the rest with ?, and what does not fit is passed over.
; In: HL = the text, DE = the field, B = its size, C = wildcards so far.
; Out: HL = the delimiter, DE = the field's end, C = wildcards so far.
parse_field:
        call test_delimiter
        ld a,' '
        jr z,store_field_char
        ld a,(hl)
        cp '*'
        ld a,'?'
        jr z,count_wildcard
        ld a,(hl)
        inc hl
        cp '?'
        jr nz,store_field_char
count_wildcard:
        inc c
store_field_char:
        ld (de),a
        inc de
        djnz parse_field
skip_to_delimiter:
        call test_delimiter
        ret z
        inc hl
        jr skip_to_delimiter

; A control character rejects the word.
; In: HL = a character. Out: Z if it ends a name. Destroys: A.
test_delimiter:
        ld a,(hl)
        or a
        ret z
        cp ' '
        jp c,reject_word
        push hl
        push bc
        ld hl,delimiters
        ld bc,DELIMITER_COUNT
        cpir
        pop bc
        pop hl
        ret

DELIMITER_COUNT equ 8
delimiters:
        db " =_.:",3bh,"<>"

; Parses a file name without wildcards into `command_fcb`, or rejects the word.
parse_plain_name:
        call parse_command_fcb
        ret z
        jp reject_word

; Parses a decimal number up to 255, or rejects the word.
; Out: A = the number.
parse_number:
        call parse_command_fcb
        ld hl,command_fcb
        ld a,(hl)
        or a
        jr nz,reject_number
        inc hl
        ld a,(hl)
        cp ' '
        jr z,reject_number
        ld de,0
parse_digit:
        ld a,(hl)
        cp ' '
        jr z,end_number
        sub '0'
        cp 10
        jr nc,reject_number
        push hl
        ld l,a
        ld h,d
        ld b,10
add_tens:
        add hl,de
        djnz add_tens
        ex de,hl
        pop hl
        inc hl
        ld a,d
        or a
        jr z,parse_digit
reject_number:
        jp reject_word
end_number:
        ld a,(command_fcb+FCB_TYPE)
        cp ' '
        jr nz,reject_number
        ld a,e
        ret
