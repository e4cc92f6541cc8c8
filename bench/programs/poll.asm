; Waits for a key in a polling loop, as an editor does.
        org 100h
        ld de,greeting
        ld c,9
        call bdos
poll:   ld c,11
        call bdos
        or a
        jr z,poll
        ret

greeting:
        db 'polling$'
