; Prints `blocks` times 1,024 bytes through function 2, a call for each, in lines of 64.
        org 100h
        ld hl,blocks*16
next_line:
        push hl
        ld hl,line
next_letter:
        ld e,(hl)
        push hl
        ld c,2
        call bdos
        pop hl
        ld a,(hl)
        inc hl
        cp 10
        jr nz,next_letter
        pop hl
        dec hl
        ld a,h
        or l
        jr nz,next_line
        ret

line:   db 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789',13,10
