; Reads the file in `source_fcb` from end to end. Gaps that random access has left in it read as zeros.

; Opens the file, or ends the program if it is not there.
; In: HL = its drive, name and type.
open_source:
        ld de,source_fcb
        ld bc,FCB_EXTENT
        ldir
        xor a
        ld (de),a
        ld de,source_fcb
        ld c,F_OPEN
        call system_call
        ex de,hl
        ld de,not_found_text
        jp m,fail_with_file
        ex de,hl
        ld c,F_FILE_SIZE
        call system_call
        ld hl,source_record
        ld de,source_size
        ld b,3
move_size_byte:
        ld a,(hl)
        ld (de),a
        ld (hl),0
        inc hl
        inc de
        djnz move_size_byte
        ret

; Reads the next record.
; In: DE = where to. Out: DE = just after it; carry at the end of the file.
read_source:
        ld hl,(source_record)
        ld bc,(source_size)
        or a
        sbc hl,bc
        jr nz,read_source_record
        ld a,(source_record+2)
        ld hl,source_size+2
        cp (hl)
        scf
        ret z
read_source_record:
        ld c,F_SET_DMA
        call system_call
        ex de,hl
        ld de,source_fcb
        ld c,F_READ_RANDOM
        call system_call
        ld bc,RECORD_SIZE
        jr z,step_over_record
zero_gap_byte:
        ld (hl),b
        inc hl
        dec c
        jr nz,zero_gap_byte
step_over_record:
        add hl,bc
        ex de,hl
        ld hl,source_record
count_record:
        inc (hl)
        inc hl
        jr z,count_record
        or a
        ret

source_fcb:
        ds FCB_RANDOM,0
source_record:
        ds 3,0
source_size:
        ds 3,0
