; Prints a number of up to five digits.
; In: HL = the number, C = what to print for a leading zero, or 0 for nothing.
print_number:
        ld de,10000
        call print_digit
        ld de,1000
        call print_digit
        ld de,100
        call print_digit
        ld de,10
        call print_digit
        ld a,l
        add a,'0'
        jp print_char

; In: HL = a number, DE = a power of ten, C = what to print for a zero. Out: HL = the remainder, C updated.
print_digit:
        xor a
subtract_power:
        inc a
        sbc hl,de
        jr nc,subtract_power
        add hl,de
        dec a
        jr z,print_zero
        ld c,'0'
        add a,c
        jp print_char
print_zero:
        or c
        ret z
        jp print_char
