; COPY source destination: copies files. The destination is a drive, a name or a pattern.
; Each copy is made under a temporary name, so a full disk leaves an older file of that name as it was.

#include "../include/tool.asm"
#include "../include/failure.asm"
#include "../include/file-names.asm"
#include "../include/file-reader.asm"
#include "../include/file-list.asm"

main:
        call read_arguments
        call list_files
        ld hl,(file_count)
        ld a,h
        or l
        ld de,not_found_text
        jr z,fail_with_source_pattern
        dec hl
        ld a,h
        or l
        jr z,copy_listed_files
        ld hl,target_pattern
        call test_wildcards
        ld de,several_files_text
        jr nz,fail_with_source_pattern
copy_listed_files:
        ld hl,free_memory
copy_next_file:
        push hl
        call copy_file
        pop hl
        ld de,ITEM_SIZE
        add hl,de
        ld de,(list_end)
        sbc hl,de
        add hl,de
        jr nz,copy_next_file
        ret

fail_with_source_pattern:
        ld hl,FIRST_FCB
        jp fail_with_file

; Checks the command line, and fills `target_pattern`. Both it and the first FCB get a drive.
read_arguments:
        ld hl,COMMAND_TAIL
        ld c,(hl)
        ld b,0
        inc bc
        inc hl
        ld a,'='                ; PIP's way round would copy in the wrong direction
        cpir
        jr z,show_usage
        ld a,(FIRST_FCB+FCB_NAME)
        cp ' '
        jr z,show_usage
        ld hl,SECOND_FCB
        ld bc,FCB_EXTENT
        ld a,(SECOND_FCB+FCB_NAME)
        cp ' '
        jr nz,keep_target
        ld a,(hl)
        or a
        jr z,show_usage
        ld c,1                  ; a drive alone keeps the names
keep_target:
        ld de,target_pattern
        ldir
        ld hl,target_pattern
        call name_drive
        ld hl,FIRST_FCB
        jp name_drive

show_usage:
        ld hl,usage_text
        jp fail_with_text

; In: HL = an item of the list.
copy_file:
        ld de,FIRST_FCB+FCB_NAME
        call copy_plain_name
        call name_target
        ld hl,FIRST_FCB
        call open_source
        call check_target
        call write_temporary_file
        ld de,target_fcb
        ld c,F_DELETE
        call system_call
        ld hl,target_fcb
        ld de,temporary_fcb+FCB_NEW_NAME
        ld bc,FCB_EXTENT
        ldir
        ld c,F_RENAME
        call call_with_temporary_fcb
        ld hl,FIRST_FCB
        call print_file_name
        ld hl,arrow_text
        call print_text
        ld hl,target_fcb
        call print_file_name
        jp print_new_line

; Copies a name and type without attributes.
; In: HL = from, DE = to.
copy_plain_name:
        ld b,NAME_LENGTH
copy_name_char:
        ld a,(hl)
        and 7fh
        ld (de),a
        inc hl
        inc de
        djnz copy_name_char
        ret

; Fills `target_fcb` from the pattern, in which a wildcard stands for the source's character.
name_target:
        ld hl,target_pattern
        ld de,target_fcb
        ld bc,FCB_EXTENT
        ldir
        ld hl,target_fcb
        ld a,(hl)
        ld (temporary_fcb),a
        ld de,FIRST_FCB
        ld b,NAME_LENGTH
name_target_char:
        inc hl
        inc de
        ld a,(hl)
        cp '?'
        jr nz,keep_target_char
        ld a,(de)
        ld (hl),a
keep_target_char:
        djnz name_target_char
        ret

; Ends the program if the copy would destroy its source or a read-only file.
check_target:
        ld hl,target_fcb
        ld de,FIRST_FCB
        call compare_names
        ld de,same_file_text
        jr z,fail_with_target
        ld hl,temporary_fcb
        ld de,FIRST_FCB
        call compare_names
        jr z,report_reserved_name
        ld hl,temporary_fcb
        ld de,target_fcb
        call compare_names
        jr z,report_reserved_name
        ld de,target_fcb
        call find_file
        ret m
        ld bc,FCB_READ_ONLY
        add hl,bc
        bit 7,(hl)
        ret z
        ld de,read_only_text
        jr fail_with_target

report_reserved_name:
        ld hl,temporary_fcb
        ld de,reserved_name_text
        jp fail_with_file

fail_with_target:
        ld hl,target_fcb
        jp fail_with_file

; In: HL, DE = two FCBs. Out: Z if they have the same drive, name and type.
compare_names:
        ld b,FCB_EXTENT
compare_fcb_byte:
        ld a,(de)
        cp (hl)
        ret nz
        inc hl
        inc de
        djnz compare_fcb_byte
        ret

; Copies the open source to the temporary file, through the memory above the list.
write_temporary_file:
        ld c,F_DELETE
        call call_with_temporary_fcb
        xor a
        ld (temporary_fcb+FCB_EXTENT),a
        ld (temporary_fcb+FCB_RECORD),a
        ld c,F_MAKE
        call call_with_temporary_fcb
        jp m,report_no_room
copy_bufferful:
        ld de,(list_end)
fill_buffer:
        call read_source
        jr c,write_last_bufferful
        call last_free_page
        cp d
        jr nz,fill_buffer
        call write_buffer
        jr copy_bufferful
write_last_bufferful:
        call write_buffer
        ld c,F_CLOSE
        call call_with_temporary_fcb
        ret p
report_no_room:
        ld c,F_CLOSE            ; only blocks that are in the directory are freed by deleting
        call call_with_temporary_fcb
        ld c,F_DELETE
        call call_with_temporary_fcb
        ld de,no_room_text
        jr fail_with_target

; In: DE = the end of the records, which start at `list_end`.
write_buffer:
        ld hl,(list_end)
write_next_record:
        or a
        sbc hl,de
        ret z
        add hl,de
        push de
        ld d,h
        ld e,l
        ld c,F_SET_DMA
        call system_call
        ld c,F_WRITE
        call call_with_temporary_fcb
        jr nz,report_no_room
        ld de,RECORD_SIZE
        add hl,de
        pop de
        jr write_next_record

; In: C = the function. Out: as `system_call`. Destroys: DE.
call_with_temporary_fcb:
        ld de,temporary_fcb
        jp system_call

target_pattern:
        db 0,"???????????"
target_fcb:
        ds FCB_SIZE,0
temporary_fcb:
        db 0,"COPY-TMP$$$"
        ds FCB_SIZE-FCB_EXTENT,0

arrow_text:
        db " -> ",0
same_file_text:
        db " cannot be copied onto itself",0
several_files_text:
        db " is several files: copy them to a drive or a pattern",0
read_only_text:
        db " is read-only",0
reserved_name_text:
        db " is COPY's own work file: rename it",0
no_room_text:
        db " does not fit: the disk or its directory is full",0
usage_text:
        db "Usage: COPY source destination",CR,LF
        db "  COPY OLD.TXT NEW.TXT",CR,LF
        db "  COPY *.COM B:",CR,LF
        db "  COPY *.TXT *.BAK",0
free_memory:
