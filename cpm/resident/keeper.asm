; What an exported patch keeps in memory in front of its own code. An 8080 can run it.
;
; A real warm boot would load the CCP and BDOS afresh, without the patch, and raise 0006h again. The fence protects
; both from programs, so they need no loading, and `warm_boot` takes the place of the BIOS's routine.
;
; A later copy of the installer reads this to remove the patch. Change the last byte of `signature` with the layout.

#include "fence.asm"

BIOS            equ CCP+1600h
BIOS_WBOOT      equ BIOS+03h
BIOS_SELDSK     equ BIOS+1bh
JP_OPCODE       equ 0c3h

signature:
        db "CPM-LAB",1
patch_name:
        ds 8,' '
; What `warm_boot` stores at 0006h. In the patch that was installed first, it is the entry of the latest one.
top:    dw fence_entry
warm_boot_address:
        dw warm_boot

warm_boot:
        ld sp,TPA
        ld a,JP_OPCODE
        ld (WARM_BOOT),a
        ld (CALL_BDOS),a
        ld hl,BIOS_WBOOT
        ld (WARM_BOOT+1),hl
        ld hl,(top)
        ld (TOP_OF_MEMORY),hl
; Many a BIOS leaves a drive that is not there, because the CCP would fail on it without end.
        ld a,(USER_AND_DRIVE)
        and 0fh
        ld c,a
        ld e,0
        call BIOS_SELDSK
        ld a,h
        or l
        ld hl,USER_AND_DRIVE
        ld a,(hl)
        jp nz,enter_ccp
        and 0f0h
        ld (hl),a
enter_ccp:
        ld c,a
        jp CCP+3

; Each swap is three words: a place in the system, a buffer up here, and a length. Exchanging the two installs that
; part of the patch. Exchanging them again, from the last swap to the first, removes it.
swaps_end_address:
        dw 0
boot_swap:
        dw BIOS_WBOOT+1,warm_boot_address,2
        dw TOP_OF_MEMORY,next_bdos+1,2
; The patch's own swaps follow.
