; The six commands of the CCP itself. Each parses its own arguments and returns to `end_command`.

NAMES_PER_ROW   equ 4

; DIR [pattern]: lists the files that lack the system attribute. A key stops it.
dir_command:
        call parse_command_fcb
        ld hl,command_fcb+FCB_NAME
        ld a,(hl)
        cp ' '
        jr nz,list_files
        ld b,NAME_LENGTH
match_any_char:
        ld (hl),'?'
        inc hl
        djnz match_any_char
list_files:
        ld c,F_SEARCH_FIRST
        call call_with_command_fcb
        jp c,report_no_file
        ld b,0                  ; names listed
list_entry:
        rrca
        rrca
        rrca
        add a,DEFAULT_DMA+FCB_SYSTEM
        ld l,a
        ld h,0
        bit 7,(hl)
        jr nz,list_next_entry
        sub FCB_SYSTEM-FCB_NAME
        ld l,a
        call list_name
        inc b
list_next_entry:
        push bc
        call check_for_key
        pop bc
        ret nz
        push bc
        ld c,F_SEARCH_NEXT
        call call_with_command_fcb
        pop bc
        jr nc,list_entry
        ret

; In: HL = the name, B = how many came before it. Destroys: AF, C, HL.
list_name:
        ld a,b
        and NAMES_PER_ROW-1
        ld a,' '
        jr nz,print_separator
        call print_new_line
        call command_drive
        add a,'A'-1
print_separator:
        call print_char
        ld a,':'
        call print_char
        ld c,8
        call print_field
        ld c,3
        ; falls through

; Prints a space and a name or type, without attributes.
; In: HL = the field, C = its size. Out: HL = its end. Destroys: AF, C.
print_field:
        call print_space
print_field_char:
        ld a,(hl)
        and 7fh
        call print_char
        inc hl
        dec c
        jr nz,print_field_char
        ret

; Out: A = the drive that `command_fcb` means, 1 for A:. Destroys: F.
command_drive:
        ld a,(command_fcb)
        or a
        ret nz
        ld a,(prompt_drive)
        inc a
        ret

; ERA pattern: erases files, and asks first if the pattern is *.*.
era_command:
        call parse_command_fcb
        ld a,b
        cp NAME_LENGTH
        jr nz,erase_files
        ld hl,all_files_text
        call print_message
        call read_submitted_line
        call c,read_typed_line
        call prepare_line
        ld hl,(line_length)
        ld de,'Y'*256+1
        or a
        sbc hl,de
        jp nz,prompt
        ld hl,line_text+1
        ld (line_cursor),hl
erase_files:
        ld c,F_DELETE
        call call_with_command_fcb
        ret nc
report_no_file:
        ld hl,no_file_text
        jp print_message

; REN new=old: either name may give the drive.
ren_command:
        call parse_plain_name
        ld hl,command_fcb
        ld de,command_fcb+FCB_NEW_NAME
        ld bc,FCB_MAP
        ldir
        call skip_spaces
        cp '='
        jr z,parse_old_name
        cp '_'                  ; a left arrow, on a teletype
        jr nz,reject_argument
parse_old_name:
        inc hl
        ld (line_cursor),hl
        call parse_plain_name
        ld hl,command_fcb
        ld a,(command_fcb+FCB_NEW_NAME)
        or a
        jr z,check_new_name
        ld b,(hl)
        ld (hl),a
        inc b
        dec b
        jr z,check_new_name
        cp b
        jr nz,reject_argument
check_new_name:
        ld a,(hl)
        ld de,command_fcb+FCB_NEW_NAME
        ld (de),a
        inc de
        ld a,(de)
        dec de
        cp ' '
        jr z,reject_argument
        ld c,F_SEARCH_FIRST
        call call_file_function
        ld hl,file_exists_text
        jr nc,report_and_prompt
        ld c,F_RENAME
        call call_with_command_fcb
        ret nc
        jr report_no_file

; In: HL = a message, which ends the command.
report_and_prompt:
        call print_message
        jp prompt

reject_argument:
        jp reject_word

; USER n: changes to user area 0 to 15.
user_command:
        call parse_number
        cp 16
        jr nc,reject_argument
        jp set_user

; TYPE name: prints a file up to its ^Z. A key stops it.
type_command:
        call parse_plain_name
        call open_command_file
        jr c,reject_argument
        call print_new_line
type_record:
        ld c,F_READ
        call call_with_command_fcb
        ret nz
        ld hl,DEFAULT_DMA
type_char:
        ld a,(hl)
        cp CTRL_Z
        ret z
        call print_char
        push hl
        call check_for_key
        pop hl
        ret nz
        inc l
        jr nz,type_char
        jr type_record

; SAVE n name: writes n pages of 256 bytes, from 0100h on.
save_command:
        call parse_number
        push af
        call parse_plain_name
        ld a,(command_fcb+FCB_NAME)
        cp ' '
        jr z,reject_argument
        ld c,F_DELETE
        call call_with_command_fcb
        ld c,F_MAKE
        call call_with_command_fcb
        pop bc
        jr c,report_no_space
        xor a
        ld (command_fcb+FCB_RECORD),a
        inc b                   ; the page to stop at
        ld hl,TPA
save_record:
        ld a,h
        cp b
        jr z,close_saved_file
        push bc
        ld c,F_WRITE
        call transfer_record
        pop bc
        jr z,save_record
report_no_space:
        ld hl,no_space_text
        jp print_message
close_saved_file:
        ld c,F_CLOSE
        call call_with_command_fcb
        ret nc
        jr report_no_space

; Reads or writes the next record of `command_fcb`.
; In: C = the function, HL = the address. Out: HL = the next address; NZ on failure.
transfer_record:
        push hl
        push bc
        ex de,hl
        call use_dma
        pop bc
        call call_with_command_fcb
        pop hl
        ld de,RECORD_SIZE
        add hl,de
        ret

all_files_text:
        db "ALL (Y/N)?",0
no_file_text:
        db "NO FILE",0
file_exists_text:
        db "FILE EXISTS",0
no_space_text:
        db "NO SPACE",0
