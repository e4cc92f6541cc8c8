// The programs on P:, which must work on either system.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { TOOL_FILES } from '../../src/system/generated/tools.js';
import { comFile } from '../support/guest.js';
import { systems } from '../support/machine.js';
import { bootShell, patternedBytes } from './support/shell.js';

/** Sets the read-only and system attributes of its argument. */
const PROTECT = comFile(' ld hl,65h\n set 7,(hl)\n inc hl\n set 7,(hl)\n ld de,5ch\n ld c,30\n jp bdos');
/** Makes its argument with only record 300 in it, which holds this program. */
const SPARSE = comFile(`
 ld de,5ch\n ld c,22\n call bdos
 ld de,100h\n ld c,26\n call bdos
 ld hl,300\n ld (7dh),hl\n xor a\n ld (7fh),a
 ld de,5ch\n ld c,40\n call bdos
 ld de,5ch\n ld c,16\n jp bdos`);
/** Spoils the BIOS extension's signature. */
const NO_EXTENSION = comFile(' ld hl,(1)\n ld l,36h\n ld (hl),0\n ret');

describe.each(systems)('on the $name system', ({ system }) => {
  const boot = (files: Parameters<typeof bootShell>[0] = {}, options = {}) =>
    bootShell(files, { system, ...options });
  const suite = describe.skipIf(!system);

  suite('misuse', () => {
    test.each([
      ...[
        'buffers purge',
        'buffers purge x',
        'buffers all',
        'copy',
        'copy a',
        'copy b:=a',
        'copy b: a',
        'dump',
      ],
      ...['dump *.*', 'dump a b', 'exit now', 'ls a b', 'ls /?', 'submit', 'submit *'],
    ])('%s prints its usage', (line) => {
      expect(boot().command(`p:${line}`)).toMatch(new RegExp(`^Usage: ${line.split(' ')[0].toUpperCase()}`));
    });

    test.each([
      ['copy x.y b:', 'A:X.Y'],
      ['dump b:x', 'B:X'],
      ['submit x', 'A:X.SUB'],
    ])('%s names the missing file', (line, name) =>
      expect(boot().command(`p:${line}`)).toBe(`${name} not found`),
    );

    test.each([
      ['exit', 'This BIOS cannot switch the machine off'],
      ['buffers', 'This BIOS has no buffer extension'],
    ])('%s on a BIOS without the extension', (line, shown) => {
      const { command } = boot({ 'SPOIL.COM': NO_EXTENSION });
      command('spoil');
      expect(command(`p:${line}`)).toBe(shown);
    });
  });

  suite('EXIT', () => {
    test('switches off', () =>
      expect(boot().enter('p:exit\r')).toEqual({ reason: 'ended', cause: 'power-off' }));
  });

  suite('HELP', () => {
    test('names every other program on P:', () => {
      const { enter, output } = boot();
      enter('p:help\r');
      const others = Object.keys(TOOL_FILES).filter((name) => /(?<!HELP)\.COM$/.test(name));
      for (const name of others) expect(output.console).toContain(` ${name.slice(0, -4)} `);
    });
  });

  suite('BUFFERS', () => {
    const rows = (line: string) => {
      const { type, run, output } = boot({}, { buffers: 'bbc' });
      type(`${line}\rxabc`); // the BDOS looks ahead, and takes the x
      run();
      return output.console.split('\r\n').slice(-7, -2);
    };

    test('shows the counts', () => {
      expect(rows('p:buffers')).toEqual([
        'Buffer   Used  Free',
        'KEYBOARD    3    29 ',
        'RECEIVE     0    32 ',
        'TRANSMIT    0    32 ',
        'PRINTER     0    64 ',
      ]);
    });

    test.each([
      ['keyboard', 0],
      ['all', 0],
      ['printer', 3],
    ])('PURGE %s leaves %i keys', (name, left) => {
      expect(rows(`p:buffers purge ${name}`)[1]).toMatch(new RegExp(`^KEYBOARD +${left} `));
    });

    test('marks a count that has stopped', () =>
      expect(boot().command('p:buffers')).toContain('KEYBOARD    0   255+'));
  });

  suite('COPY', () => {
    test.each([0, 128, 16384, 200 * 1024, 600 * 1024])('copies %i bytes exactly', (size) => {
      const { command, disk } = boot({ OLD: patternedBytes(size), 'NEW.DAT': 'to be replaced' });
      expect(command('p:copy old new.dat')).toBe('A:OLD -> A:NEW.DAT');
      expect(Buffer.compare(disk().read('NEW.DAT')!, patternedBytes(size))).toBe(0);
      expect(disk().list()).toHaveLength(2);
    });

    test.each([
      ['*.txt b:', 'B', ['X.TXT', 'Y.TXT']],
      ['*.txt b:*.bak', 'B', ['X.BAK', 'Y.BAK']],
      ['z.* b:single', 'B', ['SINGLE']],
      ['*.* ?2.*', 'A', ['X.TXT', 'X2.TXT', 'Y.TXT', 'Y2.TXT', 'Z.DAT', 'Z2.DAT']],
    ])('%s', (words, drive, expected) => {
      const { command, names } = boot({ 'Y.TXT': 'y', 'X.TXT': 'x', 'Z.DAT': 'z' });
      command(`p:copy ${words}`);
      expect(names(drive)).toEqual(expected);
    });

    test('copies the whole of a file with gaps', () => {
      const { command, disk } = boot({ 'SPARSE.COM': SPARSE });
      ['sparse old', 'p:copy old new'].forEach(command);
      const copy = disk().read('NEW')!;
      expect(copy).toHaveLength(301 * 128);
      expect(copy.subarray(0, 300 * 128 + SPARSE.length)).toEqual(
        Uint8Array.of(...new Uint8Array(300 * 128), ...SPARSE),
      );
    });

    test.each([
      ['x a:x', 'A:X cannot be copied onto itself'],
      ['? one', 'A:? is several files: copy them to a drive or a pattern'],
      ['x y', 'A:Y is read-only'],
      ['copy-tmp.$$$ z', "A:COPY-TMP.$$$ is COPY's own work file: rename it"],
    ])('%s is refused', (words, shown) => {
      const { command, disk } = boot({ X: 'x', Y: 'y', 'COPY-TMP.$$$': 't', 'PROTECT.COM': PROTECT });
      command('protect y');
      const before = disk().list();
      expect([command(`p:copy ${words}`), disk().list()]).toEqual([shown, before]);
    });

    test('a full disk keeps the old file and its free space', () => {
      const { command, disk } = boot({ SMALL: patternedBytes(128), BIG: patternedBytes(30_000) });
      command('p:copy small b:x');
      expect(command('p:copy big b:x')).toBe('B:X does not fit: the disk or its directory is full');
      expect(disk('B').read('X')).toEqual(patternedBytes(128));
      expect(command('p:ls b:')).toMatch(/1 file, 17K free on B:$/);
    });
  });

  suite('DUMP', () => {
    test('shows offsets, bytes and text', () => {
      const rows = boot({ X: patternedBytes(66_000) })
        .command('p:dump x')
        .split('\n');
      expect(rows).toHaveLength(4128);
      expect(rows[7]).toBe('000070  70 71 72 73 74 75 76 77 78 79 7A 7B 7C 7D 7E 7F  pqrstuvwxyz{|}~.');
      expect(rows[4096]).toBe('010000  02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F 10 11  ................');
    });

    test('stops at a key', () => {
      const { type, run, output } = boot({ X: patternedBytes(1000) });
      type('p:dump x\rq');
      run();
      expect(output.console).toMatch(/000000 [^\n]*\nq\r\nA>$/);
    });
  });

  suite('LS', () => {
    test('sorts, and shows sizes, attributes and free space', () => {
      const { command } = boot({
        Z: '',
        'BIG.DAT': patternedBytes(1100 * 1024 + 1),
        M: 'm',
        'PROTECT.COM': PROTECT,
      });
      command('protect m');
      expect(command('p:ls').split('\n')).toEqual([
        'BIG      DAT 1101K    | M               1K RS | PROTECT  COM    1K',
        'Z               0K',
        '4 files, 7048K free on A:',
      ]);
      expect(command('p:ls *.com')).toBe('PROTECT  COM    1K\n1 file, 7048K free on A:');
      expect(command('p:ls b:')).toBe('0 files, 18K free on B:');
    });
  });

  suite('SUBMIT', () => {
    /** The lines that the CCP showed after its prompts. They are remarks, so it does nothing else. */
    const submitted = (script: string | Uint8Array, words = '') =>
      boot({ 'JOB.SUB': script }).command(`p:submit job ${words}`).replaceAll('A>', '').split('\n');

    test('fills in parameters', () => {
      expect(submitted('; $0 $2-$1-$3 $$1 $x 2^3\t$', 'one  two')).toEqual(['; JOB TWO-ONE- $1 $x 2^3 $']);
    });

    test('turns ^A into a control character', () => expect(submitted('; a ^a^B')).toEqual(['; a \x01\x02']));

    test.each([
      ['CR LF', '; a\r\n\r\n; b\r\n'],
      ['LF', '; a\n\n; b\n'],
      ['CR', '; a\r\r; b'],
      ['a BOM', '\xef\xbb\xbf; a\n\n; b\x1a; c'],
      ['UTF-16', Buffer.from('\ufeff; a\r\n\r\n; b\r\n', 'utf16le')],
    ])('reads a file with %s', (_, script) => expect(submitted(script)).toEqual(['; a', '', '; b']));

    test('takes 127 lines of 126 characters', () => {
      const lines = Array.from({ length: 127 }, (_, index) => `; ${index} `.padEnd(126, 'X'));
      expect(submitted(lines.join('\n'))).toEqual(lines);
    });

    test.each([
      [';\n'.repeat(128), 'A:JOB.SUB would leave more than 127 lines waiting'],
      ['x'.repeat(127), 'A:JOB.SUB has a line of more than 126 characters'],
      ['', ''],
    ])('runs nothing of script %#', (script, shown) => {
      const { command, names } = boot({ 'JOB.SUB': script });
      expect([command('p:submit job'), names()]).toEqual([shown, ['JOB.SUB']]);
    });

    test('any script ends at the prompt, with nothing left waiting', () => {
      const unit = fc.constantFrom(...'$$^^;;019aZ \t\r\n\0\xff'.split(''));
      fc.assert(
        fc.property(fc.string({ unit, size: 'large' }), (script) => {
          const { machine, command, names } = boot({ 'JOB.SUB': script });
          command('p:submit job one two');
          expect([machine.atPrompt, names()]).toEqual([true, ['JOB.SUB']]);
        }),
        { seed: 1, numRuns: 40 },
      );
    });

    test('works from another drive, and one script can call another', () => {
      const { command, names } = boot({
        'OUTER.SUB': 'p:submit a:inner.txt 1\nsave 0 after',
        'INNER.TXT': 'save 0 in$1',
      });
      ['b:', 'p:submit a:outer'].forEach(command);
      expect([names('B'), names()]).toEqual([
        ['AFTER', 'IN1'],
        ['INNER.TXT', 'OUTER.SUB'],
      ]);
    });
  });

  suite('MISSING', () => {
    function pressDuringDots(key: string, patch: string[]) {
      const { machine, type, run, output } = boot({}, { patch });
      const stop = machine.on(['output'], () => output.console.endsWith('.....') && (stop(), type(key)));
      type('p:missing\r');
      run();
      return output.console;
    }

    test('loses the key to the prompt', () => expect(pressDuringDots('k', [])).toMatch(/got no key[^]*A>k$/));

    test.each([
      ['k', 'k'],
      ['\r', '0Dh'],
    ])('gets %j once patched', (key, shown) => {
      expect(pressDuringDots(key, ['pluperfect'])).toMatch(new RegExp(`got your key: ${shown}\r\n\r\nA>$`));
    });

    test('takes three seconds of the clock', () => {
      const { machine, command } = boot();
      const start = machine.tstates;
      command('p:missing');
      expect(Math.floor((machine.tstates - start) / machine.clockHz)).toBe(3);
    });
  });
});
