; Never waits. With `prints` set it prints numbered lines and keeps the printer busy; without, it only computes.
        org 100h
forever:
        inc hl
        ld a,prints
        or a
        jr z,forever
        push hl
        ld a,l
        and 3fh
        add a,'0'
        ld (line),a
        ld e,a
        ld c,5
        call bdos
        ld de,line
        ld c,9
        call bdos
        pop hl
        jr forever

line:   db '? The quick brown fox jumps over the lazy dog, 0123456789 times.',13,10,'$'
