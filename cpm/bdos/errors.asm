; The four BDOS errors, as the error vectors find them: a message, a key, and then a warm boot.

; The only error that can be ignored: any key but ^C carries on.
report_bad_sector:
        ld de,bad_sector_text
        call report_error
        cp CTRL_C
        ret nz
        jr abort

report_select_error:
        ld de,select_text
        jr report_and_abort

report_read_only_disk:
        ld de,read_only_text
        jr report_and_abort

report_read_only_file:
        ld de,read_only_file_text
report_and_abort:
        call report_error
        jr abort

        org BDOS+00b7h
abort:
        jp WARM_BOOT

; Prints an error about the current drive and waits for a key.
; In: DE = its name, ended by $. Out: A = the key.
report_error:
        push de
        ld a,(current_drive)
        add a,'A'
        ld (error_drive),a
        ld de,error_text
        call print_string
        pop de
        call print_string
        jr getchar

error_text:
        db CR,LF,"Bdos Err On "
error_drive:
        db "A: $"
bad_sector_text:
        db "Bad Sector$"
select_text:
        db "Select$"
