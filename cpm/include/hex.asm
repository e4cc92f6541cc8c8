; Prints a byte as two hexadecimal digits.
; In: A. Destroys: AF.
print_hex:
        push af
        rrca
        rrca
        rrca
        rrca
        call print_hex_digit
        pop af
print_hex_digit:
        and 0fh
        cp 10
        jr c,print_decimal_digit
        add a,'A'-'0'-10
print_decimal_digit:
        add a,'0'
        jp print_char
