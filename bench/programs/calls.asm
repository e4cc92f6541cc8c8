; Calls an empty routine 65,536 times for each of `rounds`, and does little else.
        org 100h
        ld de,rounds
        ld bc,0
again:  call nothing
        dec bc
        ld a,b
        or c
        jr nz,again
        dec de
        ld a,d
        or e
        jr nz,again
nothing:
        ret
