; Prints HL in hexadecimal.
; Destroys everything.
print_word:
        push hl
        ld a,h
        call print_byte
        pop hl
        ld a,l
print_byte:
        push af
        rrca
        rrca
        rrca
        rrca
        call print_digit
        pop af
print_digit:
        and 0fh
        add a,90h
        daa
        adc a,40h
        daa
        ld e,a
        ld c,2
        jp bdos
