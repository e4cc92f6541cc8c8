; Console output for the CCP and the programs on P:.

; Destroys: AF.
print_new_line:
        ld a,CR
        call print_char
        ld a,LF
        jr print_char

; Destroys: AF.
print_space:
        ld a,' '
        ; falls through

; In: A. Destroys: AF.
print_char:
        push bc
        push de
        push hl
        ld e,a
        ld c,F_PRINT_CHAR
        call CALL_BDOS
        pop hl
        pop de
        pop bc
        ret

; In: HL = a text, ended by a zero. Out: HL = that zero. Destroys: AF.
print_text:
        ld a,(hl)
        or a
        ret z
        call print_char
        inc hl
        jr print_text
