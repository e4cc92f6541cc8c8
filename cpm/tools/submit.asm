; SUBMIT file [parameters]: runs the commands in a text file. It writes them to A:$$$.SUB, last line first,
; for the CCP to find after the warm boot. Commands already waiting there run afterwards, so one submit file
; can call another.

#include "../include/tool.asm"
#include "../include/failure.asm"
#include "../include/file-names.asm"
#include "../include/file-reader.asm"

MAX_LINES       equ 127         ; the CCP reads only the file's first extent
MAX_LINE_LENGTH equ 126         ; a record also holds the length and a closing zero

main:
        ld a,(FIRST_FCB+FCB_NAME)
        cp ' '
        jr z,show_usage
        ld hl,FIRST_FCB
        call test_wildcards
        jr z,show_usage
        ld de,FIRST_FCB+FCB_TYPE
        ld a,(de)
        cp ' '
        jr nz,open_script
        ld hl,queue_fcb+FCB_TYPE
        ld bc,3
        ldir
open_script:
        ld hl,FIRST_FCB
        call open_source
        call expand_script
        ld a,(line_count)
        or a
        ret z
        call write_queue
        jp WARM_BOOT

show_usage:
        ld hl,usage_text
        jp fail_with_text

; Turns the script into one record for each line, at `free_memory`. Lines may end in CR LF, LF or CR.
expand_script:
        call next_char
        ret c
        or a
        jp m,expand_script      ; a byte order mark
expand_line:
        push af
        call start_line
        pop af
expand_char:
        cp LF
        jr z,end_line
        cp CR
        jr z,end_line_at_cr
        cp '$'
        jr z,expand_dollar
        cp '^'
        jr z,expand_caret
        cp TAB
        jr nz,add_and_go_on
        ld a,' '
add_and_go_on:
        call add_to_line
go_on:
        call next_char
        ret c
        jr expand_char

end_line_at_cr:
        call next_char
        ret c
        cp LF
        jr nz,expand_line
end_line:
        call next_char
        ret c
        jr expand_line

; $0 is the script's name, $1 to $9 are parameters, and $$ is $.
expand_dollar:
        call next_char
        ld c,'$'
        jr c,end_with_literal
        cp c
        jr z,add_and_go_on
        ld b,a
        sub '0'
        cp 10
        jr nc,keep_literal
        call add_parameter
        jr go_on

; ^A to ^Z are control characters.
expand_caret:
        call next_char
        ld c,'^'
        jr c,end_with_literal
        ld b,a
        and 0dfh
        sub 'A'
        cp 26
        inc a
        jr c,add_and_go_on
; In: C = a $ or ^ that turned out to mean itself, B = the character after it.
keep_literal:
        ld a,c
        call add_to_line
        ld a,b
        jr expand_char
end_with_literal:
        ld a,c
        jr add_to_line

; Adds a word of the command tail to the line, or nothing if there are too few.
; In: A = its number, from 0.
add_parameter:
        ld b,a
        inc b
        ld hl,COMMAND_TAIL
skip_separator:
        inc hl
        ld a,(hl)
        or a
        ret z
        cp ' '
        jr z,skip_separator
        dec b
scan_parameter:
        ld a,(hl)
        or a
        ret z
        cp ' '
        jr z,skip_separator
        inc b
        dec b
        call z,add_to_line
        inc hl
        jr scan_parameter

; Starts an empty record.
start_line:
        ld hl,line_count
        inc (hl)
        ld a,(hl)
        cp MAX_LINES+1
        jr nc,report_too_many_lines
        ld hl,(current_line)
        ld bc,RECORD_SIZE
        add hl,bc
        ld (current_line),hl
clear_line_byte:
        ld (hl),b
        inc hl
        dec c
        jr nz,clear_line_byte
        ret

; In: A = a character. Destroys: AF, DE.
add_to_line:
        push hl
        ld hl,(current_line)
        inc (hl)
        ld e,(hl)
        ld d,0
        add hl,de
        ld (hl),a
        pop hl
        ld a,e
        cp MAX_LINE_LENGTH+1
        ret c
        ld de,long_line_text
        jr fail_with_script

report_too_many_lines:
        ld de,many_lines_text
fail_with_script:
        ld hl,FIRST_FCB
        jp fail_with_file

; Zeros are passed over, which also makes ASCII of UTF-16.
; Out: A = the script's next character; carry at its end.
next_char:
        ld hl,unread_count
        dec (hl)
        jp p,take_char
        ld (hl),RECORD_SIZE-1
        ld de,script_record
        ld (next_unread),de
        call read_source
        ret c
take_char:
        ld hl,(next_unread)
        ld a,(hl)
        inc hl
        ld (next_unread),hl
        cp CTRL_Z
        scf
        ret z
        or a
        jr z,next_char
        ret

; Adds the records to the end of $$$.SUB.
write_queue:
        ld de,queue_fcb
        call find_file
        ld c,F_OPEN
        jp p,open_queue
        ld c,F_MAKE
open_queue:
        call system_call
        jp m,report_no_room
        ld a,(line_count)
        ld b,a
        ld a,(queue_fcb+FCB_COUNT)
        ld (queue_fcb+FCB_RECORD),a
        add a,b
        cp MAX_LINES+1
        jr nc,report_too_many_lines
        ld hl,(current_line)
write_line:
        ex de,hl
        ld c,F_SET_DMA
        call system_call
        ld hl,-RECORD_SIZE
        add hl,de
        ld de,queue_fcb
        ld c,F_WRITE
        call system_call
        jr nz,discard_queue
        djnz write_line
        ld c,F_CLOSE
        call system_call
        ret p
; Half a script must not run.
discard_queue:
        ld c,F_CLOSE
        call system_call
        ld c,F_DELETE
        call system_call
report_no_room:
        ld hl,queue_fcb
        ld de,no_room_text
        jp fail_with_file

line_count:
        db 0
current_line:
        dw free_memory-RECORD_SIZE
unread_count:
        db 0
next_unread:
        dw 0
script_record:
        ds RECORD_SIZE,0
queue_fcb:
        db 1,"$$$     SUB"
        ds FCB_SIZE-FCB_EXTENT,0

long_line_text:
        db " has a line of more than 126 characters",0
many_lines_text:
        db " would leave more than 127 lines waiting",0
no_room_text:
        db " does not fit: the disk or its directory is full",0
usage_text:
        db "Usage: SUBMIT file [parameters]",CR,LF
        db "Runs the commands in file.SUB. In it, $1 to $9 are the parameters,",CR,LF
        db "$$ is a dollar sign, and ^A to ^Z are control characters.",0
free_memory:
