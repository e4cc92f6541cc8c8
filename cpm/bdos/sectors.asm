; Moves records through the BIOS. A record's number counts from the start of the directory.

; What WRITE is told in C, so that a BIOS with large sectors knows when to read first and when to flush.
WRITE_DATA      equ 0
WRITE_DIRECTORY equ 1
WRITE_NEW_BLOCK equ 2

; Function 26.
set_dma_address:
        ld (dma_address),de
        ; falls through

; Points the BIOS at the program's buffer, which is where it points between calls.
use_program_buffer:
        ld bc,(dma_address)
        jp BIOS_SETDMA

; Points the BIOS at the directory buffer.
use_directory_buffer:
        ld bc,(directory_buffer)
        jp BIOS_SETDMA

; In: HL = the record.
read_sector:
        call seek_record
        call BIOS_READ
        jr check_transfer

; In: HL = the record, C = the kind of write.
write_sector:
        push bc
        call seek_record
        pop bc
        call BIOS_WRITE
check_transfer:
        or a
        ret z
        ld hl,(bad_sector_vector)
        jp (hl)

; Gives the BIOS a record's track and sector. Most records are on the same track as the one before, which
; saves the division.
; In: HL = the record.
seek_record:
        push hl
        ld de,(last_track_start)
        or a
        sbc hl,de
        ld de,(records_per_track)
        jr c,find_track
        ld a,l
        sub e
        ld a,h
        sbc a,d
        jr c,seek_on_track
find_track:
        pop bc
        push bc
        call divide
        ld (last_track),bc
        ex de,hl
        pop hl
        push hl
        or a
        sbc hl,de
        ld (last_track_start),hl
        ex de,hl
seek_on_track:
        ex (sp),hl              ; the sector takes the record's place on the stack
        ld hl,(last_track)
        ld bc,(reserved_tracks)
        add hl,bc
        ld b,h
        ld c,l
        call BIOS_SETTRK
        pop bc
        ld de,(skew_table)
        call BIOS_SECTRAN
        ld b,h
        ld c,l
        jp BIOS_SETSEC

; In: BC = dividend, DE = divisor, at most 8000h. Out: BC = quotient, HL = remainder. Destroys: AF.
divide:
        ld hl,0
        ld a,b
        ld b,16
divide_bit:
        sla c
        rla
        adc hl,hl
        inc c
        sbc hl,de
        jr nc,divide_next
        add hl,de
        dec c
divide_next:
        djnz divide_bit
        ld b,a
        ret
