// The parts that every program for a finding has. They print through the BIOS, so that the BDOS sees only the
// calls that are being shown, and they suit an 8080 unless the finding is about a Z80's registers.
import { hexWord } from '../../../hex.js';
import { FILL_STEP, WORK_END } from '../scenarios/scenario.js';

/** The first page, which SAVE can make a program of, and then the room for FCBs, buffers and the stack. */
export const PROGRAM_HEAD = `BIOS_CONST      equ 06h
BIOS_CONIN      equ 09h
BIOS_CONOUT     equ 0Ch

        org 0100h
        jp main

; Without that jump, this page prints the FCBs and the command tail that it is given.
        ld hl,005Ch
        ld b,33
        call print_bytes
        ld hl,0080h
        ld b,(hl)
        inc b
        ; falls through

; In: HL = some bytes, B = how many. Destroys: AF, B, HL.
print_bytes:
        ld a,13
        call print_char
        ld a,10
        call print_char
print_next_byte:
        ld a,(hl)
        call print_byte
        inc hl
        dec b
        jp nz,print_next_byte
        ret

; In: A. Destroys: AF.
print_byte:
        push af
        rrca
        rrca
        rrca
        rrca
        call print_digit
        pop af
print_digit:
        and 0Fh
        add a,90h
        daa
        adc a,40h
        daa
print_char:
        push bc
        push de
        push hl
        ld c,a
        ld a,BIOS_CONOUT
        call call_bios
        pop hl
        pop de
        pop bc
        ret

; In: A = the entry's offset. Destroys: all.
call_bios:
        ld hl,(0001h)
        ld l,a
        jp (hl)

        ds 0${hexWord(WORK_END)}h-$,0
`;

export const PROGRAM_ROUTINES = `; In: HL = text that ends in 0. Destroys: AF, HL.
print_text:
        ld a,(hl)
        or a
        ret z
        call print_char
        inc hl
        jp print_text

; Prints A, HL and DE. Destroys: AF, DE, HL.
print_result:
        push hl
        push af
        ld hl,result_text
        call print_text
        pop af
        call print_byte
        pop hl
        call print_word
        ex de,hl
print_word:
        ld a,' '
        call print_char
        ld a,h
        call print_byte
        ld a,l
        jp print_byte

; Prints IX and IY, and so needs a Z80. Destroys: AF, HL.
print_z80_registers:
        ld hl,index_text
        call print_text
        push ix
        pop hl
        call print_word
        push iy
        pop hl
        jp print_word

; Ends the program unless Y is typed. Destroys: all.
confirm:
        ld a,BIOS_CONIN
        call call_bios
        and 5Fh
        cp 'Y'
        ret z
        jp 0

; Waits until the BIOS has a key, and then a moment for any others. In: A = how many. Destroys: all.
keys_wanted:
        or a
        ret z
        push af
wait_for_key:
        ld a,BIOS_CONST
        call call_bios
        or a
        jp z,wait_for_key
        pop bc
pause_for_key:
        dec b
        ret z
        ld c,4
        ld hl,0
pause:
        dec hl
        ld a,h
        or l
        jp nz,pause
        dec c
        jp nz,pause
        jp pause_for_key

; In: HL = the source, DE = the destination, B = the length. Destroys: AF, B, DE, HL.
copy:
        ld a,(hl)
        ld (de),a
        inc hl
        inc de
        dec b
        jp nz,copy
        ret

; In: HL = the DMA buffer, A = its first byte. Destroys: AF, B, HL.
fill_buffer:
        ld b,128
fill_next:
        ld (hl),a
        add a,${FILL_STEP}
        inc hl
        dec b
        jp nz,fill_next
        ret

; After a call that is repeated. In: A = its result. Out: NZ to make it again. Destroys: BC.
count_down:
        or a
        jp z,count_one
        cp a
        ret
count_one:
        push hl
        ld hl,(times_left)
        dec hl
        ld (times_left),hl
        ld a,h
        or l
        ld a,0
        pop hl
        ret

times_left:
        dw 0
result_text:
        db 13,10,"A HL DE = ",0
index_text:
        db ", IX IY =",0`;
