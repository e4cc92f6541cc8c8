; Moves extents between `fcb` and the directory. An extent is 16K of a file; a directory entry holds one or,
; with an extent mask, several, and its EX and RC describe the last of them.

UNWRITTEN       equ 7           ; the bit of the FCB's S2 that says that there is nothing to close

; Fills the FCB from the entry that holds its extent.
; Out: carry if there is none.
open_extent:
        ld a,MATCH_EXTENT
        call find_first_entry
        ret c
        ld a,(fcb+FCB_EXTENT)
        ld de,fcb
        ld bc,ENTRY_SIZE
        ldir
        ld hl,fcb+FCB_EXTENT
        cp (hl)
        ld (hl),a
        jr z,mark_unwritten
        ld a,EXTENT_RECORDS     ; an extent before the entry's last is full
        jr c,set_record_count
        xor a                   ; and one after it is empty
set_record_count:
        ld (fcb+FCB_COUNT),a
        ; falls through

; Out: no carry. Destroys: HL.
mark_unwritten:
        ld hl,fcb+FCB_MODULE
        set UNWRITTEN,(hl)
        or a
        ret

; Opens the FCB's extent, and makes it if a write needs it.
; Out: carry if it does not exist and is not made.
reach_extent:
        call open_extent
        ret nc
        ld a,(writing)
        or a
        scf
        ret z
        ; falls through

; Gives the FCB's extent a new, empty entry.
; Out: carry if the directory is full.
make_extent:
        call require_writable_disk
        call find_unused_entry
        ret c
        xor a
        ld (fcb+FCB_EXTENT+1),a
        ld hl,fcb+FCB_COUNT
        ld b,ENTRY_SIZE-FCB_COUNT
clear_fcb_byte:
        ld (hl),a
        inc hl
        djnz clear_fcb_byte
        call note_entry_in_use
        ld hl,fcb
        ld bc,ENTRY_SIZE
        call write_entry
        jr mark_unwritten

; Replaces the start of the current entry, on disk.
; In: HL = the new bytes, BC = how many.
write_entry:
        ld de,(entry_address)
        ldir
        jp write_directory_record

; Records the FCB's blocks and length in the directory, if they have changed and the drive can take them.
; Out: A = the result of function 16; carry if the entry is gone.
close_extent:
        call test_write_protection
        ld a,0
        ret nz
        ld hl,fcb+FCB_MODULE
        bit UNWRITTEN,(hl)
        ret nz
        ld a,MATCH_EXTENT
        call find_first_entry
        jr c,entry_result
        ld de,FCB_MAP
        add hl,de
        ld de,fcb+FCB_MAP
merge_next_slot:
        call merge_slot
        jr nz,report_conflict
        call next_slot
        ex de,hl
        call next_slot
        ex de,hl
        ld a,e
        cp lo(fcb+ENTRY_SIZE)
        jr nz,merge_next_slot
        ld hl,(entry_address)
        ld de,FCB_EXTENT
        add hl,de
        ld a,(fcb+FCB_EXTENT)
        cp (hl)
        jr c,write_merged_entry
        ld (hl),a               ; the FCB is at the entry's last extent, so its length counts, even if shorter
        inc hl
        inc hl
        inc hl
        ld a,(fcb+FCB_COUNT)
        ld (hl),a
write_merged_entry:
        call write_directory_record
        ; falls through

; In: carry for failure. Out: A = FFh then, or else the current entry's place in its record, 0 to 3.
; Destroys: nothing else but flags, of which carry stays.
entry_result:
        sbc a,a
        ret c
        ld a,(entry_number)
        and 3
        ret

; The entry has other blocks in the same slots, and stays as it is. CP/M 2.2 answers with one less than the
; entry's place, which looks like success three times in four.
report_conflict:
        or a
        call entry_result
        dec a
        ret

; Fills a gap in either of two slots from the other, since two FCBs may have written the same file.
; In: HL, DE = the slots. Out: Z if they now agree. Destroys: A, BC.
merge_slot:
        call fill_gap
        ex de,hl
        call fill_gap
        call read_slot
        ex de,hl
        push hl
        push bc
        call read_slot
        pop hl
        or a
        sbc hl,bc
        pop hl
        ret

; In: HL = a slot, DE = the one to copy if it is a gap. Destroys: AF, BC.
fill_gap:
        call read_slot
        ret nz
        ex de,hl
        call read_slot
        ex de,hl
        jp write_slot

; Closes the FCB's extent and goes to the start of the next.
; Out: carry if that fails.
advance_extent:
        call close_extent
        ret c
        ld hl,fcb+FCB_EXTENT
        ld a,(hl)
        inc a
        and 1fh
        ld (hl),a
        jr nz,enter_next_extent
        ld hl,fcb+FCB_MODULE
        inc (hl)
        ld a,(hl)
        and 0fh
        jr z,no_next_extent     ; a file ends at 8 MB
enter_next_extent:
        call reach_extent
        jr c,no_next_extent
        xor a
        ld (fcb+FCB_RECORD),a
        ret
no_next_extent:
        call mark_unwritten
        scf
        ret
