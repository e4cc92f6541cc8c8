; The program that `cpm patch export` writes. It installs one patch under CP/M 2.2, or with OFF removes it.
; An 8080 can run it. The build defines KEEPER_x as the offset of each label x in keeper.asm.
;
; The patch follows the code, as if the CCP and the keeper were both at address 0. src/patch/export.ts adds it, and
; fills in the words from `checks` on.
;
; A routine destroys AF, BC, DE and HL unless its comment says otherwise.

#include "../include/cpm.inc"

F_VERSION       equ 12
SYSTEM_PAGES    equ 16h                 ; of the CCP and BDOS together
CCP_PAGES       equ 8
SERIAL_SIZE     equ 6
SIGNATURE_SIZE  equ 8
NAME_SIZE       equ 8
SWAP_SIZE       equ 6

        org TPA
        ld sp,stack
        ld c,F_VERSION
        call CALL_BDOS
        ld a,l
        and 0f0h
        sub 20h
        or h
        ld de,wrong_system_text
        jp nz,finish
        ld a,(WARM_BOOT+2)
        sub SYSTEM_PAGES
        ld (ccp_page),a
        call find_keepers
        ld a,(FIRST_FCB+FCB_NAME)
        cp ' '
        jp z,install
        ld hl,FIRST_FCB+FCB_NAME
        ld de,off_word
        ld bc,4
        call compare
        ld de,usage_text
        jp nz,finish

remove:
        ld a,(own_page)
        or a
        ld de,not_installed_text
        jp z,finish
        ld hl,TOP_OF_MEMORY+1
        cp (hl)
        ld de,not_latest_text
        jp nz,finish
        call find_swaps_end
remove_swap:
        ld de,-SWAP_SIZE
        add hl,de
        call swap
        ld a,(own_page)
        cp h
        jp nz,remove_swap
        ld a,l
        cp KEEPER_boot_swap
        jp nz,remove_swap
        ld de,removed_text
        jp finish

install:
        ld a,(own_page)
        or a
        ld de,installed_already_text
        jp nz,finish
        ld a,(needs_z80)
        or a
        jp z,choose_place
        sub a                           ; an 8080 finds even parity, and a Z80 no overflow
        ld de,needs_z80_text
        jp pe,finish
choose_place:
        ld a,(first_page)
        or a
        ld a,(ccp_page)
        jp z,place_below
        ld a,(TOP_OF_MEMORY+1)
place_below:
        ld hl,keeper_pages
        sub (hl)
        ld (own_page),a
        ld de,no_room_text
        jp c,finish
        ld hl,program_pages
        cp (hl)
        jp c,finish
        ld hl,(keeper_bytes)
        call relocate
        ld a,(ccp_page)
        ld hl,(system_bytes)
        call relocate
        call check_system
        call copy_keeper
        call find_swaps_end
        ex de,hl
        ld a,(own_page)
        ld h,a
        ld l,KEEPER_boot_swap
install_swap:
        push de
        call swap
        ld de,SWAP_SIZE
        add hl,de
        pop de
        ld a,l
        cp e
        jp nz,install_swap
        ld a,h
        cp d
        jp nz,install_swap
        ld de,installed_text

; Prints the patch's name and a text, and ends with a warm boot, since the patch may have changed the CCP.
; In: DE = the text.
finish:
        push de
        ld de,name_text
        ld c,F_PRINT_STRING
        call CALL_BDOS
        pop de
        ld c,F_PRINT_STRING
        call CALL_BDOS
        jp WARM_BOOT

; Follows the jumps from 0005h to the BDOS, and sets `first_page` and `own_page`. Any other resident program ends the run.
find_keepers:
        ld hl,(TOP_OF_MEMORY)
next_keeper:
        ld a,l
        cp KEEPER_fence_entry
        jp nz,refuse_resident
        ld a,(ccp_page)
        add a,CCP_PAGES
        cp h
        ret z
        ld a,h
        ld (first_page),a
        ld bc,SIGNATURE_SIZE
        call compare_keeper
        jp nz,refuse_resident
        ld bc,SIGNATURE_SIZE+NAME_SIZE
        call compare_keeper
        jp nz,follow_jump
        ld a,h
        ld (own_page),a
follow_jump:
        ld l,KEEPER_next_bdos+1
        call read_word
        ex de,hl
        jp next_keeper
refuse_resident:
        ld de,other_resident_text
        jp finish

; Compares a keeper in memory with ours, from the signature on.
; In: H = its page, BC = how many bytes. Out: Z if they are equal. Destroys: AF, BC, DE.
compare_keeper:
        push hl
        ld l,KEEPER_signature
        push hl
        ld hl,(keeper)
        ld de,KEEPER_signature
        add hl,de
        pop de
        call compare
        pop hl
        ret

; Adds a page to some bytes.
; In: A = the page, HL = the addresses of the bytes, ended by 0.
relocate:
        ld b,a
relocate_byte:
        call read_word
        ld a,d
        or a
        ret z
        ld a,(de)
        add a,b
        ld (de),a
        jp relocate_byte

; Ends the run unless the system has the code that the patch expects. A check is a length, an address and the bytes.
check_system:
        ld hl,(checks)
next_check:
        call read_word
        ld a,d
        or e
        ret z
        ld b,d
        ld c,e
        call read_word
        call compare
        jp z,next_check
        ld de,mismatch_text
        jp finish

; Copies the keeper and the patch to their place. If another keeper answers warm boots, this one only tells it the new top.
copy_keeper:
        ld hl,(keeper_size)
        ld b,h
        ld c,l
        ld hl,(keeper)
        call copy_to_own_page
        ld a,(ccp_page)
        add a,CCP_PAGES
        ld h,a
        ld l,0
        ld bc,SERIAL_SIZE
        call copy_to_own_page
        ld a,(first_page)
        or a
        ret z
        ld h,d
        ld l,KEEPER_boot_swap
        ld (hl),KEEPER_top
        inc hl
        ld (hl),a
        inc hl
        ld (hl),KEEPER_top
        ret

; In: HL = some bytes, BC = how many. Out: DE = the address after the copy.
copy_to_own_page:
        ld a,(own_page)
        ld d,a
        ld e,0
copy_byte:
        ld a,(hl)
        ld (de),a
        call count_byte
        jp nz,copy_byte
        ret

; Out: HL = the address after the last swap of the keeper at `own_page`.
find_swaps_end:
        ld a,(own_page)
        ld h,a
        ld l,KEEPER_swaps_end_address
        call read_word
        ex de,hl
        ret

; Exchanges a place in the system with its buffer.
; In: HL = a swap, as keeper.asm describes it. Destroys: AF, BC, DE.
swap:   push hl
        call read_word
        push de
        call read_word
        ld c,(hl)
        inc hl
        ld b,(hl)
        pop hl
swap_byte:
        push bc
        ld a,(de)
        ld b,(hl)
        ld (hl),a
        ld a,b
        ld (de),a
        pop bc
        call count_byte
        jp nz,swap_byte
        pop hl
        ret

; In: HL, DE = two places, BC = how many bytes. Out: Z if they are equal, and then HL and DE are past them.
compare:
        ld a,(de)
        cp (hl)
        ret nz
        call count_byte
        jp nz,compare
        ret

; Moves HL and DE on, and counts BC down. Out: Z if BC is 0. Destroys: A.
count_byte:
        inc hl
        inc de
        dec bc
        ld a,b
        or c
        ret

; In: HL = a word's address. Out: DE = the word, HL = the address after it. Destroys: nothing else.
read_word:
        ld e,(hl)
        inc hl
        ld d,(hl)
        inc hl
        ret

off_word:               db "OFF "
usage_text:             db " installs a patch. Add OFF to the command to remove it.$"
installed_text:         db " is installed.$"
removed_text:           db " is removed.$"
installed_already_text: db " is installed already. Add OFF to the command to remove it.$"
not_installed_text:     db " is not installed.$"
not_latest_text:        db " stays. First remove the patches that were installed after it.$"
wrong_system_text:      db " needs CP/M 2.2. Nothing was changed.$"
needs_z80_text:         db " needs a Z80. Nothing was changed.$"
no_room_text:           db " does not fit in memory. Nothing was changed.$"
mismatch_text:          db " was made for another CCP or BDOS. Nothing was changed.$"
other_resident_text:    db " cannot run under another resident program, such as XSUB or DDT,",CR,LF
                        db "or with a BDOS of unusual size. Nothing was changed.$"

ccp_page:       db 0
first_page:     db 0                    ; of the keeper that was installed first, or 0
own_page:       db 0                    ; of this patch's keeper, or 0
        ds 48,0
stack:

checks:         dw 0
keeper:         dw 0                    ; with the patch's own code behind it
keeper_size:    dw 0
system_bytes:   dw 0                    ; lists for `relocate`
keeper_bytes:   dw 0
keeper_pages:   db 0
program_pages:  db 0                    ; the page after this program's last
needs_z80:      db 0
name_text:      ds NAME_SIZE+1,'$'
