// The cursor keys and Tab while function 10 reads a line.
import { describe, expect, test } from 'vitest';
import { createMemoryDrive } from '../../src/disk/memory-drive.js';
import { compose } from '../../src/tui/view/compose.js';
import { everySystem } from '../support/every-system.js';
import { comFile } from '../support/guest.js';
import { KEY } from '../support/pseudo-terminal.js';
import { SHOW_KEYS, cpmOnTerminal, printing, testDesk } from './support.js';

const TEXT = Uint8Array.of(0x1a);
/** Reads a line of up to 20 characters, and then lines of up to 5, for ever. */
const ASK = comFile(`
again: ld de,prompt
       ld c,9
       call bdos
       ld de,buffer
       ld c,10
       call bdos
       ld a,5
       ld (buffer),a
       jr again
prompt: db 13,10,'? $'
buffer: db 20`);
const FILES = { 'ASK.COM': ASK, 'ASK.TXT': TEXT, 'REPORT1.TXT': TEXT, 'REPORT2.TXT': TEXT };

describe.each(everySystem)('on $name', ({ name, system, args }) => {
  const check = test.skipIf(!system);
  const started = () => {
    const tui = testDesk({ system, files: FILES });
    tui.machine.mount(1, createMemoryDrive('B', { 'OTHER.DOC': TEXT }));
    tui.settle();
    const { model } = tui.bench.screen;
    // The Z-System's prompt shows user 0 too.
    const row = () => model.lines()[model.cursor.row].padEnd(model.cursor.column).replace(/^A0>/, 'A>');
    return { ...tui, after: (...keys: string[]) => (tui.press(...keys), row()) };
  };

  check('Up and Down go through the commands, and back to the line that was begun', () => {
    const { after } = started();
    expect(after(KEY.up)).toBe('A>');
    after('dir a*.*\r', 'dir r*.*\r', '\r', 'dir r*.*\r', 'ty');
    expect([KEY.up, KEY.up, KEY.up, KEY.down, KEY.down, KEY.down].map((key) => after(key))).toEqual(
      ['dir r*.*', 'dir a*.*', 'dir a*.*', 'dir r*.*', 'ty', 'ty'].map((line) => `A>${line}`),
    );
  });

  check.each([
    [['dir ak.txt', KEY.home, ...Array(5).fill(KEY.right), 's'], 'dir ask.txt'],
    [['xdir r\r', KEY.up, KEY.home, KEY.delete, KEY.end, '*.*'], 'dir r*.*'],
    [['dir abc', KEY.left, '\x7f', KEY.left, '\x1b[200~xy\x1b[201~'], 'dir xyac'],
    [['as x', KEY.left, KEY.left, 'k', KEY.home, KEY.left, '\x7f', 'dir '], 'dir ask x'],
    [['dir r1', KEY.left, '\t'], 'dir report1'],
    [['irx', KEY.delete, '\x12', KEY.home, 'd'], 'dir'],
  ])('%j enters %j', (keys, line) => {
    expect(started().after(...keys, '\r', KEY.up)).toBe(`A>${line}`);
  });

  check('Up recalls lines with --no-tui, where nobody else listens to calls', async () => {
    const tui = cpmOnTerminal(['--no-tui', ...args], { files: FILES });
    await tui.shows(/A0?>/);
    await tui.press('dir a*.*\r', /ASK[^]*A0?>\s*$/);
    await tui.press('dir r*.*\r', /REPORT2[^]*A0?>\s*$/);
    await tui.press(`type something${KEY.up}`, /A0?>dir r\*\.\*\s*$/);
    await tui.press(KEY.up, /A0?>dir a\*\.\*\s*$/);
  });

  check('what is recalled is the line as it was entered, however it was edited', () => {
    const { after } = started();
    // ZPM3 does not drop a line at ^U.
    expect(after(name === 'ZPM3' ? '' : 'junk\x15', 'dix', KEY.delete, 'r\x12', '\r', KEY.up)).toBe('A>dir');
  });

  check("a program's lines are kept apart, and one that would fill its buffer is passed over", () => {
    const { after } = started();
    after('ask\r', 'too long\r', 'yes\r');
    expect([after(KEY.up), after(KEY.up)]).toEqual(['? yes', '? yes']);
    expect(after('\b\b\b', '\x03', KEY.up)).toBe('A>ask');
  });

  check.each([
    [['a'], 'A>ask '],
    [['TYPE A'], 'A>TYPE ASK.'],
    [['type r', '\t', '2'], 'A>type report2.txt'],
    [['pip x=b:'], 'A>pip x=b:other.doc'],
    [['b:\r', 'type '], 'B>type other.doc'],
    [['p:du'], 'A>p:dump '],
    [[system?.zcpr ? '3:\r' : 'user 3\r', 'type r'], 'A>type r'],
    [['type z'], 'A>type z'],
    [['type f:'], 'A>type f:'],
    [['type rx', '\x7f'], 'A>type report'],
  ])('Tab after %j gives %j', (keys, expected) => {
    expect(
      started()
        .after(...keys, '\t')
        .replace(/^\d+|(?<=^[AB])\d+/, ''),
    ).toBe(expected);
  });

  check('Tab is not misled by the echo of a rubbed-out character', () => {
    expect(started().after('type rx', KEY.delete, '\t')).toMatch(/type r(xx)?eport$/);
  });

  check('Tab knows of a key that the BDOS held from before the prompt', () => {
    const tui = testDesk({ system, files: FILES });
    tui.press('a', '\t');
    expect(tui.view()).toMatch(/A0?>ask\n/);
  });
});

test('the choices are shown, and the tools on P: are among the commands', () => {
  const tui = testDesk({ files: FILES });
  tui.settle();
  tui.press('mis\t', 'r\t');
  expect(tui.view()).toMatch(/A>missing report\n[^]*REPORT1.TXT +REPORT2.TXT/);
});

test('the cursor is shown where the user has moved it', () => {
  const { desk, press } = testDesk();
  press('', 'dir', KEY.left, KEY.left);
  expect(compose(desk, { width: 80, height: 24 }).cursor?.left).toBe(3);
});

test('a program that reads keys gets them as before, and so does pasted text', () => {
  const tui = testDesk({ source: printing('', SHOW_KEYS) });
  tui.press(KEY.up, '\t');
  expect(tui.view()).toMatch(/^\^E\^I\n/);
  const prompt = testDesk({ files: FILES });
  prompt.press('\x1b[200~a\tb\x1b[201~');
  expect(prompt.view()).toMatch(/A>a +b\n/);
});
