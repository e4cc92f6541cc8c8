; Blocks: the slots of a block map, and the current drive's allocation vector.
; A slot is one byte on a disk of up to 256 blocks, and a word on a larger one. Block 0 means a gap.

; Out: NZ if slots are words. Destroys: A.
test_wide_slots:
        ld a,(last_block+1)
        or a
        ret

; In: HL = a slot. Out: BC = its block, Z for a gap. Destroys: A.
read_slot:
        ld c,(hl)
        call test_wide_slots
        jr z,finish_slot
        inc hl
        ld a,(hl)
        dec hl
finish_slot:
        ld b,a
        or c
        ret

; In: HL = a slot, BC = a block. Destroys: AF.
write_slot:
        ld (hl),c
        call test_wide_slots
        ret z
        inc hl
        ld (hl),b
        dec hl
        ret

; In: HL = a slot. Out: HL = the one after it. Destroys: AF.
next_slot:
        inc hl
        call test_wide_slots
        ret z
        inc hl
        ret

; Frees every block but the directory's.
clear_allocation:
        ld bc,(last_block)
        call locate_block_bit
        ld de,(allocation_vector)
        or a
        sbc hl,de
        ld b,h
        ld c,l                  ; the vector's length, less one
        ld hl,(directory_blocks)
        ex de,hl
        ld (hl),e
clear_allocation_byte:
        ld a,b
        or c
        ret z
        inc hl
        ld (hl),d
        ld d,0
        dec bc
        jr clear_allocation_byte

; Takes or frees the blocks of the current directory entry. Numbers beyond the disk are passed over.
; In: E = FFh to take them, 0 to free them.
mark_entry_blocks:
        ld hl,(entry_address)
        ld bc,FCB_MAP
        add hl,bc
        ld a,l
        add a,ENTRY_SIZE-FCB_MAP
        ld d,a                  ; the low byte of the map's end
mark_slot:
        call read_slot
        jr z,mark_next_slot
        push hl
        call test_block_exists
        call nc,mark_block
        pop hl
mark_next_slot:
        call next_slot
        ld a,l
        cp d
        jr nz,mark_slot
        ret

; In: BC = a block, E = FFh to take it, 0 to free it. Destroys: AF, HL.
mark_block:
        call locate_block_bit
        push bc
        ld b,a
        ld a,(hl)
        xor e
        and b
        xor (hl)
        ld (hl),a
        pop bc
        ret

; In: BC = a block. Out: carry if it is beyond the disk. Destroys: HL.
test_block_exists:
        ld hl,(last_block)
        or a
        sbc hl,bc
        ret

; In: BC = a block. Out: HL = its byte of the allocation vector, A = its bit. Destroys: F.
locate_block_bit:
        push bc
        ld h,b
        ld a,c
        ld b,3
divide_block_by_8:
        srl h
        rra
        djnz divide_block_by_8
        ld l,a
        ld a,c
        ld bc,(allocation_vector)
        add hl,bc
        and 7
        ld b,a
        inc b
        ld a,1
rotate_block_bit:
        rrca
        djnz rotate_block_bit
        pop bc
        ret

; Takes the free block that is nearest to another, or the lower of two as near, to keep a file together.
; In: BC = the other block. Out: BC = the new block; carry if the disk is full.
allocate_block:
        ld d,b
        ld e,c
        inc de                  ; BC walks down from here, and DE up
        ld a,b
        or c
        call z,skip_full_bytes
try_lower_block:
        ld a,b
        or c
        jr z,try_higher_block
        dec bc
        call take_block_if_free
        ret z
try_higher_block:
        push bc
        ld b,d
        ld c,e
        call test_block_exists
        jr c,no_higher_block
        call take_block_if_free
        pop hl
        ret z
        ld b,h
        ld c,l
        inc de
        jr try_lower_block
no_higher_block:
        pop bc
        ld a,b
        or c
        jr nz,try_lower_block
        scf
        ret

; Passes over the full start of a disk eight blocks at a time.
; Out: DE = a block below which none is free. Destroys: AF, HL.
skip_full_bytes:
        push bc
        ld de,(allocation_vector)
        ld hl,0
        ld bc,8
skip_full_byte:
        ld a,(de)
        inc a
        jr nz,found_free_byte
        inc de
        add hl,bc
        jr skip_full_byte
found_free_byte:
        ex de,hl
        pop bc
        ret

; A damaged FCB can lead the search beyond the disk, where there is no bit to set.
; In: BC = a block. Out: Z and no carry if it was free, and is now taken. Destroys: A, HL.
take_block_if_free:
        call test_block_exists
        ret c
        call locate_block_bit
        push af
        and (hl)
        jr nz,block_is_taken
        pop af
        or (hl)
        ld (hl),a
        xor a
        ret
block_is_taken:
        pop hl
        ret
