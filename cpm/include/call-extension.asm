; Calls the BIOS extension. On another machine's BIOS it returns with carry set.
; Resident programs such as XSUB point 0001h at themselves, so the BIOS is sought from there upwards.
; In and out: as biosext.inc says.
call_extension:
        push hl
        push de
        push bc
        push af
        ld hl,(WARM_BOOT+1)
try_bios_page:
        ld l,EXT_SIGNATURE
        ld de,extension_signature
        ld b,SIGNATURE_LENGTH
compare_signature:
        ld a,(de)
        cp (hl)
        jr nz,next_bios_page
        inc hl
        inc de
        djnz compare_signature
        ld l,EXT_ENTRY
        pop af
        pop bc
        pop de
        ex (sp),hl
        ret
next_bios_page:
        inc h
        jr nz,try_bios_page
        pop af
        pop bc
        pop de
        pop hl
        scf
        ret

SIGNATURE_LENGTH equ 5
extension_signature:
        db "BIOSX"
