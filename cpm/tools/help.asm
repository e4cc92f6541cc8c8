; HELP: names the CCP's commands and the programs on P:.

#include "../include/tool.asm"

main:
        ld hl,help_text
        jp print_text

help_text:
        db "To run a program, type its name without .COM. To change drives, type B:",CR,LF
        db CR,LF
        db "Commands:",CR,LF
        db "  DIR [pattern]     list files        TYPE file      show a text file",CR,LF
        db "  REN new=old       rename a file     ERA pattern    erase files",CR,LF
        db "  USER n            change user area",CR,LF
        db CR,LF
        db "Tools on drive P: (if a name alone is not found, put P: before it):",CR,LF
        db "  LS [pattern]      list with sizes   COPY from to   copy files",CR,LF
        db "  DUMP file         show in hex       SUBMIT file    run file.SUB",CR,LF
        db "  BUFFERS           the BIOS buffers  MISSING        show the lost key",CR,LF
        db "  EXIT              leave the emulator",CR,LF,0
