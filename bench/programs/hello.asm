; Prints one line.
        org 100h
        ld de,message
        ld c,9
        jp bdos

message: db 'Hello, world',13,10,'$'
