; The BDOS's data. A warm boot that reloads the BDOS puts all of it back to these values.

; The line editor's commands: a key and its routine.
editing_keys:
        db CR
        dw end_line
        db LF
        dw end_line
        db BACKSPACE
        dw erase_char
        db DEL
        dw rub_out_char
        db CTRL_E
        dw break_row
        db CTRL_P
        dw toggle_printer
        db CTRL_R
        dw retype_line
        db CTRL_U
        dw abandon_line
        db CTRL_X
        dw erase_line
        db 0

read_only_file_text:
        db "File "
read_only_text:
        db "R/O$"

; The call in progress.
argument:               dw 0            ; the caller's DE
result:                 dw 0
fcb:                    ds FCB_SIZE,0
writing:                db 0            ; READING, WRITING or WRITING_ZEROED
entry_action:           dw 0

; The console.
column:                 db 0
line_column:            db 0            ; where the line being edited starts
printer_echo:           db 0

; The disk system.
current_user:           db 0
current_drive:          db 0
drive_bit:              dw 1            ; the current drive's bit in the two vectors
login_vector:           dw 0
read_only_vector:       dw 0
dma_address:            dw DEFAULT_DMA
logging_in:             db 0
dollar_file_seen:       db 0
last_track:             dw 0            ; not counting reserved tracks
last_track_start:       dw 0            ; its first record

; The directory scan, which function 18 goes on with.
entry_number:           dw 0ffffh
entry_address:          dw 0
scan_limit:             dw 0
match_kind:             db 0
search_fcb:             dw FIRST_FCB

; A copy of the current drive's disk parameter header.
dph_address:            dw 0
dph:
skew_table:             dw 0            ; XLT
                        ds 6,0
directory_buffer:       dw 0            ; DIRBUF
dpb_address:            dw 0            ; DPB
checksum_vector:        dw 0            ; CSV
allocation_vector:      dw 0            ; ALV

; A copy of its disk parameter block.
dpb:
records_per_track:      dw 0            ; SPT
block_shift:            db 0            ; BSH
block_mask:             db 0            ; BLM
extent_mask:            db 0            ; EXM
last_block:             dw 0            ; DSM
last_entry:             dw 0            ; DRM
directory_blocks:       dw 0            ; AL0, AL1
checked_records:        dw 0            ; CKS
reserved_tracks:        dw 0            ; OFF
