; Prints `blocks` times 1,024 bytes through function 9, in lines of 64.
        org 100h
        ld hl,blocks
next_block:
        ld b,16
next_line:
        push hl
        push bc
        ld de,line
        ld c,9
        call bdos
        pop bc
        pop hl
        djnz next_line
        dec hl
        ld a,h
        or l
        jr nz,next_block
        ret

line:   db 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789',13,10,'$'
