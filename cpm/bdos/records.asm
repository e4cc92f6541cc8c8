; Reads and writes the records of a file, in sequence or at random.

NO_DATA         equ 1           ; reading: the end of the file, or a gap
NO_EXTENT       equ 1           ; writing in sequence: the directory was full
DISK_FULL       equ 2
CANNOT_CLOSE    equ 3
UNWRITTEN_EXTENT equ 4
DIRECTORY_FULL  equ 5
BEYOND_8_MB     equ 6

NO_MODULE       equ 0c0h        ; an S2 that no record has and that needs no closing

; Values of `writing`.
READING         equ 0
WRITING         equ 1
WRITING_ZEROED  equ 2           ; a new block is filled with zeros first

; Function 20.
read_sequential:
        call on_open_file
        xor a
        ld (writing),a
        ld a,(fcb+FCB_RECORD)
        ld hl,fcb+FCB_COUNT
        cp (hl)
        jr c,read_and_advance
        cp EXTENT_RECORDS
        jr nz,report_no_data
        call advance_extent
        jr c,report_no_data
        ld a,EXTENT_RECORDS
read_and_advance:
        ld b,a
        push bc
        call read_record
        pop bc
        ld hl,fcb+FCB_RECORD
        inc (hl)
        ret nc
        ld (hl),b               ; a failed read leaves CR as it came
        ret

; Function 33. Sequential access would go on with the same record.
read_random:
        call on_open_file
        ld a,READING
        call seek_random_record
        ret c
        ld a,(fcb+FCB_RECORD)
        ld hl,fcb+FCB_COUNT
        cp (hl)
        jr nc,report_no_data
        ; falls through

; Reads the FCB's current record.
; Out: carry, and the result set, if it has no block.
read_record:
        call locate_slot
        call read_slot
        jr z,report_no_data
        call locate_record
        call read_sector
        or a
        ret

report_no_data:
        ld a,NO_DATA
; In: A = the result. Out: carry.
report_failure:
        scf
        jp setretval

; Function 21. The next extent is made as soon as this one is full; if it cannot be, the next write fails.
write_sequential:
        call on_open_file
        ld a,WRITING
        ld (writing),a
        call write_record
        ret c
        ld hl,fcb+FCB_RECORD
        inc (hl)
        ret p
        jp advance_extent

; Function 40.
write_zero_filled:
        call on_open_file
        ld a,WRITING_ZEROED
        jr seek_and_write

; Function 34. Sequential access would go on with the same record.
write_random:
        call on_open_file
        ld a,WRITING
seek_and_write:
        call seek_random_record
        ret c
        ; falls through

; Writes the FCB's current record.
; Out: carry, and the result set, if that fails.
write_record:
        call require_writable_disk
        ld hl,fcb
        call require_writable_file
        ld a,(fcb+FCB_RECORD)
        cp EXTENT_RECORDS
        ld a,NO_EXTENT
        jr nc,report_failure
        call locate_slot
        call read_slot
        ld e,WRITE_DATA
        call z,fill_slot
        ld a,DISK_FULL
        jr c,report_failure
        call locate_record
        ld c,e
        call write_sector
        ld hl,fcb+FCB_COUNT
        ld a,(fcb+FCB_RECORD)
        cp (hl)
        ccf
        ret nc
        inc a
        ld (hl),a               ; the extent has grown
        ; falls through

; Notes that the FCB now differs from its directory entry.
; Out: no carry. Destroys: HL.
mark_written:
        ld hl,fcb+FCB_MODULE
        res UNWRITTEN,(hl)
        or a
        ret

; Gives a slot of the FCB a block, near the one in the slot before.
; In: HL = the slot. Out: BC = the block, E = the kind of write for its first record; carry if the disk is full.
fill_slot:
        push hl
        ld bc,0
        ld a,l
        cp lo(fcb+FCB_MAP)
        jr z,allocate_for_slot
        dec hl
        call test_wide_slots
        jr z,read_slot_before
        dec hl
read_slot_before:
        call read_slot
allocate_for_slot:
        call allocate_block
        pop hl
        ret c
        call write_slot
        ld a,(writing)
        cp WRITING_ZEROED
        push bc
        call z,zero_block
        pop bc
        ld e,WRITE_NEW_BLOCK
        jr mark_written

; In: BC = a new block.
zero_block:
        push bc
        ld hl,(directory_buffer)
        ld b,RECORD_SIZE
zero_buffer_byte:
        ld (hl),0
        inc hl
        djnz zero_buffer_byte
        call use_directory_buffer
        pop bc
        call locate_block
        ld a,(block_mask)
        ld b,a
        inc b
        ld c,WRITE_NEW_BLOCK
zero_record:
        push bc
        push hl
        call write_sector
        pop hl
        pop bc
        inc hl
        ld c,WRITE_DATA
        djnz zero_record
        jp use_program_buffer

; Out: HL = the FCB's slot for its current record. Destroys: AF, BC.
locate_slot:
        ld a,(extent_mask)
        ld hl,fcb+FCB_EXTENT
        and (hl)
        ld h,a
        ld a,(fcb+FCB_RECORD)
        add a,a
        ld l,a                  ; twice the record's place in the entry, so H counts 16K blocks
        ld a,(block_shift)
halve_block_size:
        cp 7
        jr nc,index_map
        add hl,hl
        inc a
        jr halve_block_size
index_map:
        ld c,h
        ld b,0
        ld hl,fcb+FCB_MAP
        add hl,bc
        call test_wide_slots
        ret z
        add hl,bc
        ret

; In: BC = the block of the FCB's current record. Out: HL = the record on the disk. Destroys: AF, B.
locate_record:
        call locate_block
        ld a,(block_mask)
        ld b,a
        ld a,(fcb+FCB_RECORD)
        and b
        or l
        ld l,a
        ret

; In: BC = a block. Out: HL = its first record on the disk. Destroys: AF, B.
locate_block:
        ld h,b
        ld l,c
        ld a,(block_shift)
        ld b,a
double_block:
        add hl,hl
        djnz double_block
        ret

; Makes the FCB's random record its current record, changing extents if need be.
; In: A = a value for `writing`. Out: carry, and the result set, if that fails.
seek_random_record:
        ld (writing),a
        ld a,(fcb+FCB_RANDOM+2)
        or a
        jr nz,report_beyond_8_mb
        ld hl,(fcb+FCB_RANDOM)
        ld a,l
        and 7fh
        ld (fcb+FCB_RECORD),a
        ld a,h
        rrca
        rrca
        rrca
        rrca
        and 0fh
        ld d,a                  ; the module
        add hl,hl
        ld a,h
        and 1fh
        ld e,a                  ; the extent
        ld a,(fcb+FCB_EXTENT)
        cp e
        jr nz,change_extent
        ld a,(fcb+FCB_MODULE)
        xor d
        and 7fh
        ret z
change_extent:
        push de
        call close_extent
        pop de
        inc a
        ld a,CANNOT_CLOSE
        jr z,report_no_extent
        ld hl,fcb+FCB_EXTENT
        ld (hl),e
        inc hl
        inc hl
        ld (hl),d
        call reach_extent
        ret nc
        ld a,(writing)
        or a
        ld a,UNWRITTEN_EXTENT
        jr z,report_no_extent
        ld a,DIRECTORY_FULL
report_no_extent:
        ld hl,fcb+FCB_MODULE
        ld (hl),NO_MODULE
        jp report_failure
report_beyond_8_mb:
        call mark_unwritten
        ld a,BEYOND_8_MB
        jp report_failure
