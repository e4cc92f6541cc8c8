; The names of CP/M 2.2's interface: characters, page zero, BDOS functions and the file control block.

CTRL_C          equ 03h
CTRL_E          equ 05h
BACKSPACE       equ 08h
TAB             equ 09h
LF              equ 0ah
CR              equ 0dh
CTRL_P          equ 10h
CTRL_R          equ 12h
CTRL_S          equ 13h
CTRL_U          equ 15h
CTRL_X          equ 18h
CTRL_Z          equ 1ah
DEL             equ 7fh

WARM_BOOT       equ 0000h
IOBYTE          equ 0003h
USER_AND_DRIVE  equ 0004h       ; the CCP's user area (high half) and drive (low half)
CALL_BDOS       equ 0005h
TOP_OF_MEMORY   equ 0006h
FIRST_FCB       equ 005ch
SECOND_FCB      equ 006ch
DEFAULT_DMA     equ 0080h
COMMAND_TAIL    equ 0080h       ; a length, the text, and a zero
TPA             equ 0100h

F_READ_KEY      equ 1
F_PRINT_CHAR    equ 2
F_DIRECT_IO     equ 6
F_PRINT_STRING  equ 9
F_READ_LINE     equ 10
F_KEY_READY     equ 11
F_RESET_DISKS   equ 13
F_SELECT        equ 14
F_OPEN          equ 15
F_CLOSE         equ 16
F_SEARCH_FIRST  equ 17
F_SEARCH_NEXT   equ 18
F_DELETE        equ 19
F_READ          equ 20
F_WRITE         equ 21
F_MAKE          equ 22
F_RENAME        equ 23
F_CURRENT_DRIVE equ 25
F_SET_DMA       equ 26
F_ALLOCATION    equ 27
F_PARAMETERS    equ 31
F_USER          equ 32
F_READ_RANDOM   equ 33
F_FILE_SIZE     equ 35
F_WRITE_ZEROED  equ 40

RECORD_SIZE     equ 128
EXTENT_RECORDS  equ 128
ENTRY_SIZE      equ 32          ; a directory entry is the first 32 bytes of an FCB
NAME_LENGTH     equ 11          ; name and type

; Offsets in an FCB. Byte 0 is the drive; in a directory entry it is the user area.
FCB_NAME        equ 1
FCB_TYPE        equ 9
FCB_READ_ONLY   equ 9           ; bit 7
FCB_SYSTEM      equ 10          ; bit 7
FCB_EXTENT      equ 12          ; EX: which 16K of the module
FCB_MODULE      equ 14          ; S2: which 512K of the file
FCB_COUNT       equ 15          ; RC: records in the extent
FCB_MAP         equ 16          ; the blocks, as 16 bytes or 8 words
FCB_NEW_NAME    equ 16          ; for renaming
FCB_RECORD      equ 32          ; CR: the next record of the extent
FCB_RANDOM      equ 33          ; R0, R1, R2
FCB_SIZE        equ 36
