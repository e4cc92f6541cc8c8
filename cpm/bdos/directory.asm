; Scans the directory of the current drive. Nothing read from it is trusted beyond the end of a call, because
; the host may change a folder's directory at any prompt.

; What an entry must share with the FCB to be found.
MATCH_ANYTHING  equ 0
MATCH_NAME      equ 1           ; user area, name and type
MATCH_EXTENT    equ 2           ; those, and it holds the FCB's extent

; The first scratch word of a drive's DPH is one more than the last entry in use, so searches can stop there.
; Out: DE = that count, HL = the address of its high byte. Destroys: nothing else.
get_entries_in_use:
        ld hl,(dph_address)
        inc hl
        inc hl
        ld e,(hl)
        inc hl
        ld d,(hl)
        ret

; Out: HL = the current entry's number plus one; carry if it is beyond those in use. Destroys: A, DE.
test_entry_in_use:
        call get_entries_in_use
        ld hl,(entry_number)
        inc hl
        ld a,e
        sub l
        ld a,d
        sbc a,h
        ret

; Counts the current entry among those in use.
; Destroys: AF, DE, HL.
note_entry_in_use:
        call test_entry_in_use
        ret nc
        ; falls through

; In: HL = the count. Destroys: DE, HL.
set_entries_in_use:
        push hl
        call get_entries_in_use
        pop de
        ld (hl),d
        dec hl
        ld (hl),e
        ret

; Starts a scan of every entry, in use or not.
scan_whole_directory:
        ld hl,(last_entry)
        inc hl
        ld (scan_limit),hl
rewind_directory:
        call BIOS_HOME
end_scan:
        ld hl,0ffffh
        ld (entry_number),hl
        scf
        ret

; Makes a scan stop after the last entry in use.
; Destroys: DE, HL.
limit_scan:
        call get_entries_in_use
        ld (scan_limit),de
        ret

; Steps to the next entry.
; Out: HL = the entry, in the directory buffer; carry if there are no more.
next_entry:
        ld hl,(entry_number)
        inc hl
        ld de,(scan_limit)
        ld a,l
        sub e
        ld a,h
        sbc a,d
        jr nc,end_scan
        ld (entry_number),hl
        ld a,l
        and 3
        jr nz,locate_entry
        call read_directory_record
        xor a
locate_entry:
        rrca
        rrca
        rrca
        ld e,a
        ld d,0
        ld hl,(directory_buffer)
        add hl,de
        ld (entry_address),hl
        ret

; Finds the first entry that matches the FCB, in which ? matches anything. Attributes play no part.
; In: A = one of MATCH_. Out: HL = the entry; carry if there is none.
find_first_entry:
        ld (match_kind),a
        ld hl,(argument)
        ld (search_fcb),hl
        call limit_scan
        call rewind_directory
        ; falls through

; Finds the next one. Out: as above.
find_next_entry:
        call next_entry
        ret c
        ld a,(match_kind)
        or a
        ret z
        ld c,a
        ld de,fcb
        ld b,FCB_EXTENT
match_name_byte:
        ld a,(de)
        xor (hl)
        add a,a
        jr z,name_byte_matches
        ld a,(de)
        cp '?'
        jr nz,find_next_entry
name_byte_matches:
        inc de
        inc hl
        djnz match_name_byte
        dec c
        jr z,entry_matches
        ld a,(de)
        cp '?'
        jr z,match_module
        xor (hl)
        ld c,a
        ld a,(extent_mask)      ; one entry holds all the extents that differ only in these bits
        cpl
        and c
        and 1fh
        jr nz,find_next_entry
match_module:
        ld a,(fcb+FCB_MODULE)
        cp '?'
        jr z,entry_matches
        inc hl
        inc hl
        xor (hl)
        add a,a
        jr nz,find_next_entry
entry_matches:
        ld hl,(entry_address)
        or a
        ret

; Finds the first unused entry.
; Out: HL = the entry; carry if the directory is full.
find_unused_entry:
        call scan_whole_directory
try_next_entry:
        call next_entry
        ret c
        ld a,(hl)
        cp UNUSED_ENTRY
        jr nz,try_next_entry
        ret

; Reads the record that holds the current entry. If the entry is among those in use and the checksum is not
; what it was, someone has changed the disk, and it is write-protected.
read_directory_record:
        call use_directory_buffer
        call directory_record
        call read_sector
        call use_program_buffer
        ld a,(logging_in)
        or a
        jr nz,store_checksum
        call compute_checksum
        ret nc
        cp (hl)
        ret z
        call test_entry_in_use
        ret c
        jp write_protect_disk

; Writes the record that holds the current entry.
; Out: no carry.
write_directory_record:
        call use_directory_buffer
        call directory_record
        ld c,WRITE_DIRECTORY
        call write_sector
        call use_program_buffer
store_checksum:
        call compute_checksum
        ret nc
        ld (hl),a
        or a
        ret

; Out: carry if the drive keeps a checksum of this record, and then A = the sum, HL = where it is kept.
compute_checksum:
        call directory_record
        ld de,(checked_records)
        or a
        sbc hl,de
        ret nc
        add hl,de
        ld de,(checksum_vector)
        add hl,de
        ex de,hl
        ld hl,(directory_buffer)
        ld b,RECORD_SIZE
        xor a
add_to_checksum:
        add a,(hl)
        inc hl
        djnz add_to_checksum
        ex de,hl
        scf
        ret

; Out: HL = the record that holds the current entry. Destroys: F.
directory_record:
        ld hl,(entry_number)
        srl h
        rr l
        srl h
        rr l
        ret
