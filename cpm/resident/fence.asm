; The fence: the lowest page of whatever stays in memory below the CCP. The jump at 0005h leads here, so programs
; take this page for the top of their memory. The build defines FENCE and CCP. An 8080 can run it.
;
; The CCP does not look at 0006h, and would load a large program over this page. So the fence sends the records that
; do not fit to the default buffer. The CCP then reports a program that would have reached the CCP itself, and the
; fence reports one that ends before that.

#include "../include/cpm.inc"

        org FENCE
; It begins as a BDOS does. Whoever puts it in memory copies the serial number.
        ds 6,0
fence_entry:
        jp watch_loading
        ds 8,0                  ; the error vectors, which some programs write to

watch_loading:
        ld a,c
        cp F_READ
        jp z,watch_read
        cp F_SET_DMA
        jp nz,next_bdos
        ld hl,has_overflowed
        ld b,(hl)
        ld (hl),0
        ex (sp),hl
        ld a,h
        ex (sp),hl
        cp hi(CCP)
        jp c,next_bdos          ; the caller is a program
        ld a,d
        cp hi(CCP)
        jp nc,next_bdos
        sub hi(FENCE)
        jp c,next_bdos
        or e                    ; loading comes to the fence's first byte before any other
        jp z,overflow
        inc b
        dec b
        jp z,next_bdos
overflow:
        inc (hl)
        ld de,DEFAULT_DMA
; Whoever puts the fence in memory points this jump at the place where 0005h led before.
next_bdos:
        jp fence_entry

watch_read:
        ld a,(has_overflowed)
        or a
        jp z,next_bdos
        call next_bdos
        or a
        ret z
        xor a
        ld (has_overflowed),a
        ld de,bad_load_text
        ld c,F_PRINT_STRING
        call next_bdos
        jp WARM_BOOT

bad_load_text:
        db CR,LF,"BAD LOAD$"
has_overflowed:
        db 0
fence_end:
