; Takes commands from A:$$$.SUB. Each record is a length and a line, and the last record is the next
; command. The file is opened afresh for each line, because XSUB and SUBMIT change it in between.

; Moves the next command into the line buffer and shows it. A key stops the submit file.
; Out: carry if there is no command.
read_submitted_line:
        ld a,(submitting)
        or a
        scf
        ret z
        ld c,F_OPEN
        call call_with_submit_fcb
        jr c,forget_submit_file
        ld de,line_length
        call use_dma
        ld a,(submit_fcb+FCB_COUNT)
        dec a
        ld (submit_fcb+FCB_RECORD),a
        ld c,F_READ
        call call_with_submit_fcb
        push af
        call use_default_dma
        pop af
        jr nz,stop_submitting
        ld hl,submit_fcb+FCB_MODULE
        ld (hl),0               ; marks the FCB as written, so that closing records the shorter length
        inc hl
        dec (hl)
        ld c,F_CLOSE
        call call_with_submit_fcb
        jr c,stop_submitting
        ld a,(line_length)
        and LINE_SIZE
        ld e,a
        ld d,0
        ld hl,line_text
        ex de,hl
        add hl,de
        ld (hl),0
        ex de,hl
        call print_text
        call check_for_key
        ret z
        call stop_submitting
        jp prompt

; Deletes the submit file, if one is running.
; Out: carry.
stop_submitting:
        ld a,(submitting)
        or a
        ld c,F_DELETE
        call nz,call_with_submit_fcb
forget_submit_file:
        xor a
        ld (submitting),a
        scf
        ret

; In: C = the function. Out: as `call_file_function`.
call_with_submit_fcb:
        ld de,submit_fcb
        jp call_file_function

submitting:
        db 0
submit_fcb:
        db 1,"$$$     SUB"
        ds FCB_RANDOM-FCB_EXTENT,0
