; Cooked console I/O: the lookahead buffer, ^S, ^P, tabs and the column.
;
; Patches replace `getchar` and `lkahead`, so all cooked input goes through those two labels, and their
; callers assume only what the comments here promise.

; Takes the key in the lookahead buffer, or else waits for one.
; Out: A = the key.
        org BDOS+00fbh
getchar:
        ld hl,charbuf
        ld a,(hl)
        ld (hl),0
        or a
        ret nz
        jp BIOS_CONIN

; Function 1: reads a key, and echoes it unless it is a control character with no effect on paper.
console_input:
        call getchar
        call setretval
        ld c,a
        cp CR
        jr z,console_output
        cp ' '
        jr nc,console_output
        sub BACKSPACE
        cp LF+1-BACKSPACE       ; backspace, tab and line feed are neighbours
        jr c,console_output
        ret

; Looks for ^S. Any other key has left the BIOS by the time it is known, so it goes into `charbuf`, where
; function 6 does not look: this is the missing character. Patches check these bytes, so they cannot change.
; Out: A = 1 if a key is in the buffer, or else 0.
        org BDOS+0123h
lkahead:
        ld a,(charbuf)
        or a
        jp nz,key_is_buffered
        call BIOS_CONST
        and 1
        ret z
        call BIOS_CONIN
        cp CTRL_S
        jp nz,buffer_key
        call BIOS_CONIN
        cp CTRL_C
        jp z,WARM_BOOT
        xor a
        ret
buffer_key:
        ld (charbuf),a
key_is_buffered:
        ld a,1
        ret

; Function 2: prints a character, with a tab as spaces up to the next eighth column.
; In: C. Destroys: AF, C.
console_output:
        ld a,c
        cp TAB
        jr nz,put_char
        ld c,' '
pad_to_tab_stop:
        call put_char
        ld a,(column)
        and 7
        jr nz,pad_to_tab_stop
        ret

; Starts a new line.
; Destroys: AF, C.
put_new_line:
        ld c,CR
        call put_char
        ld c,LF
        ; falls through

; Looks ahead, prints a character, copies it to the printer after ^P, and follows the column.
; In: C. Destroys: AF.
put_char:
        push hl
        push de
        push bc
        call lkahead
        pop bc
        push bc
        call BIOS_CONOUT
        pop bc
        push bc
        ld a,(printer_echo)
        or a
        call nz,BIOS_LIST
        pop bc
        pop de
        ld hl,column
        call follow_column
        pop hl
        ret

; Moves the column as a character does. It is LF that resets it, and CR does not.
; In: C = the character, HL = column. Destroys: AF.
follow_column:
        ld a,c
        cp DEL
        ret z
        cp ' '
        jr c,follow_control
        inc (hl)
        ret
follow_control:
        cp LF
        jr z,reset_column
        cp BACKSPACE
        ret nz
        dec (hl)
        ld a,(hl)
        inc a
        ret nz
reset_column:
        ld (hl),0
        ret

; Function 9: prints up to a $.
; In: DE = the text.
print_string:
        ld a,(de)
        cp '$'
        ret z
        ld c,a
        call console_output
        inc de
        jr print_string

; Function 11: says whether a key is ready, by moving it into the lookahead buffer.
console_status:
        call lkahead
        jp setretval
