// A scene's calls as a real program. It reports through the BIOS, whose printing takes no key.
import { PROBE_CALLS, type Move } from '../../../lab/console/probe.js';
import { BDOS_CALL, TPA } from '../../../machine/memory.js';
import type { Program } from '../../../machine/supervision/program.js';
import { assemble } from '../../../patch/assembler.js';
import type { System } from '../../../system/system.js';
import { BIOS } from '../../../keys/console-calls.js';

const ROUTINES = `
; Prints the key in A, or that there was none.
; Destroys: all.
report_key:
        ld c,a
        or a
        jp nz,CONOUT
        ld hl,nothing_text
; Prints the text at HL, up to a 0.
; Destroys: all.
print_text:
        ld a,(hl)
        or a
        ret z
        ld c,a
        push hl
        call CONOUT
        pop hl
        inc hl
        jr print_text
nothing_text:
        db "nothing",0
`;

/** The program, and for each count of moves the address that it has reached once it has made them. */
export function sceneProgram(moves: readonly Move[], system: System): { program: Program; marks: number[] } {
  const entry = (number: number): number => system.biosBase + 3 * number;
  const code = moves.map((move, index) => {
    if (typeof move === 'number') return `after${index}:`;
    const { layer, number, de, answer } = PROBE_CALLS[move];
    return `
        ld hl,text${index}
        call print_text
        ld c,${number}
        ld de,${de}
        call ${layer === 'bdos' ? BDOS_CALL : entry(number)}
        ${answer === 'key' && move !== 'input' ? 'call report_key' : ''}
after${index}:`;
  });
  const texts = moves.flatMap((move, index) => {
    if (typeof move === 'number') return [];
    const { layer, number, answer } = PROBE_CALLS[move];
    const words = `${layer === 'bdos' ? `Function ${number}` : 'The BIOS'} ${answer === 'key' ? 'gives' : 'prints'}: `;
    return `text${index}: db 13,10,"${words}",0`;
  });
  const source = [` org ${TPA}`, ...code, ' halt', ...texts, ROUTINES].join('\n');
  const { bytes, symbols } = assemble(source, { file: 'scene.asm', symbols: { CONOUT: entry(BIOS.output) } });
  return {
    program: { name: 'SCENE.COM', code: bytes, args: [] },
    marks: [TPA, ...moves.map((_, index) => symbols[`after${index}`])],
  };
}
