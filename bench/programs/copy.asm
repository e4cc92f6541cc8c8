; Copies FROM.DAT to TO.DAT, a record at a time.
        org 100h
        ld de,source
        ld c,15                 ; open
        call bdos
        ld de,target
        ld c,22                 ; make
        call bdos
next_record:
        ld de,source
        ld c,20                 ; read
        call bdos
        or a
        jr nz,finish
        ld de,target
        ld c,21                 ; write
        call bdos
        or a
        jr z,next_record
finish: ld de,target
        ld c,16                 ; close
        jp bdos

source: db 0,'FROM    DAT'
        ds 24,0
target: db 0,'TO      DAT'
        ds 24,0
