// Small guest programs that several tests share.

/** Prints, then asks function 6 once, and prints the key or a dash: the missing character in brief. */
export const PRINT_THEN_POLL = `
        ld c,9
        ld de,text
        call bdos
        ld c,6
        ld e,0ffh
        call bdos
        or a
        jr nz,show
        ld a,'-'
show:   ld e,a
        ld c,6
        call bdos
        jp 0
text:   db "GO$"`;

/** Copies keys to the console with function 1's echo, until a full stop. */
export const ECHO_UNTIL_STOP = `
again:  ld c,1
        call bdos
        cp '.'
        jr nz,again
        ret`;

/** Assembly that calls a BIOS entry, counted from 0, through the jump table. It keeps AF, BC and DE on the way in. */
export function callBios(entry: number) {
  return `
        ld ix,(1)
        push bc
        ld bc,${3 * (entry - 1)}
        add ix,bc
        pop bc
        call $+5
        jr $+4
        jp (ix)`;
}

/** Assembly that prints A with function 6, which does no lookahead. */
export const PRINT_A = `
        ld e,a
        ld c,6
        call bdos`;
