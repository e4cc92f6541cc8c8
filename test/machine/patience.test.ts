// A patient key is handed over when the guest waits for one, and never to a mere check.
import { describe, expect, test } from 'vitest';
import { systems, testMachine } from '../support/machine.js';
import { PRINT_A, callBios } from '../support/programs.js';

const POLL = '\n ld c,6\n ld e,0ffh\n call bdos\n or a';
const STIR_32_BITS = `
        ld hl,(seed)
        ld de,(seed+2)
        ld b,3
shift:  add hl,hl
        rl e
        rl d
        jr nc,shifted
        ld a,l
        xor 0afh
        ld l,a
shifted: djnz shift
        ld (seed),hl
        ld (seed+2),de`;
const VARIABLES = '\nseed: dw 1234h,5678h\ncount: dw 0,0';

const WAITING_LOOPS = {
  'function 6': `again:${POLL}\n jr z,again`,
  'function 11': 'again: ld c,11\n call bdos\n or a\n jr z,again\n ld c,6\n ld e,0ffh\n call bdos\n ld a,4bh',
  CONST: `again:${callBios(2)}\n or a\n jr z,again${callBios(3)}`,
  'a 16-bit counter': `again: inc iy${POLL}\n jr z,again`,
  'a 32-bit counter': `again: ld hl,(count)\n inc hl\n ld (count),hl\n ld a,h\n or l\n jr nz,ask\n ld hl,(count+2)\n inc hl\n ld (count+2),hl\nask:${POLL}\n jr z,again`,
  'a poll in a subroutine': `again:${STIR_32_BITS}\n call ask\n or a\n jr z,again\n jr got\nask:${POLL}\n ret z\n and 7fh\n ret\ngot:`,
  'a 32-bit random number': `again:${STIR_32_BITS}${POLL}\n jr z,again`,
};

/** Each polls many times and then ends by itself; it prints "!" if a poll finds a key. */
const WORKING_LOOPS = {
  'a register': ` ld iy,5000\nagain:${POLL}\n jr nz,stolen\n dec iy\n push iy\n pop hl\n ld a,h\n or l\n jr nz,again`,
  'the high byte of a variable': `again: ld hl,(count)\n inc hl\n ld (count),hl${POLL}\n jr nz,stolen\n ld a,(count+1)\n cp 40\n jr nz,again`,
  'a slow high byte': `again: ld b,8\ninner: push bc${POLL}\n pop bc\n jr nz,stolen\n djnz inner\n inc iy\n ld a,iyh\n cp 10h\n jr nz,again`,
  'the top byte of three': `again: ld hl,(count)\n ld de,4\n add hl,de\n ld (count),hl\n ld a,(count+2)\n adc a,0\n ld (count+2),a${POLL}\n jr nz,stolen\n ld a,(count+2)\n cp 2\n jr nz,again`,
  'a timeout that shares the exit with the key': `again: dec iy\n ld a,iyh\n cp 0f0h\n ld b,0\n jr nz,ask\n inc b\nask: push bc${POLL}\n pop bc\n ld c,a\n or b\n jr z,again\n ld a,c\n or a\n jr nz,stolen`,
  'nested variables': `again:${POLL}\n jr nz,stolen\n ld hl,count\n dec (hl)\n jr nz,again\n inc hl\n dec (hl)\n jr nz,again`,
  'a random number': `again:${STIR_32_BITS}${POLL}\n jr nz,stolen\n ld hl,(seed+1)\n ld a,h\n and 3fh\n or l\n jr nz,again`,
};

describe.each(systems)('on the $name system', ({ system }) => {
  test.skipIf(!system).each(Object.entries(WAITING_LOOPS))(
    'a loop with %s waits, and gets its key',
    (_, loop) => {
      const { launch, run, enter, output } = testMachine({ system });
      launch(`${loop}${PRINT_A}\n ret${VARIABLES}`);
      expect(run()).toEqual({ reason: 'waiting', device: 'keyboard' });
      expect([enter('K').reason, output.console]).toEqual(['ended', 'K']);
    },
  );

  test.skipIf(!system).each(Object.entries(WORKING_LOOPS))(
    'a loop that counts with %s eats no key',
    (_, loop) => {
      const { launch, enter, output } = testMachine({ system });
      launch(`${loop}\n ld c,1\n jp bdos\nstolen: ld a,'!'${PRINT_A}\n ret${VARIABLES}`);
      expect([enter('K').reason, output.console]).toEqual(['ended', 'K']);
    },
  );
});

test('a loop of timed reads waits too', () => {
  const { launch, run, enter, output } = testMachine();
  launch(`again: ld hl,9\n ld bc,1${callBios(17)}\n jr c,again${PRINT_A}\n ret`);
  expect(run()).toEqual({ reason: 'waiting', device: 'keyboard' });
  expect([enter('K').reason, output.console]).toEqual(['ended', 'K']);
});

test('printing takes no patient key into the lookahead buffer', () => {
  const { machine, launch, enter } = testMachine();
  launch(' ld c,9\n ld de,text\n jp bdos\ntext: db "hello$"');
  enter('abc');
  expect([machine.lookahead, machine.io.keyboard.patient.length]).toEqual([0, 3]);
});

test('a one-byte buffer loses timed keys but not patient ones', () => {
  const { run, type, enter, output } = testMachine({ buffers: 'uart' });
  run();
  type('xyz');
  enter('abc');
  expect(output.console).toMatch(/A>xabc$/);
});
