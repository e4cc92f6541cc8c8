// Real editors, driven with the host's keys.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { mountDrive } from '../../src/disk/mount.js';
import { OverlayDrive } from '../../src/disk/overlay-drive.js';
import { corpusFile } from '../support/corpus.js';
import { KEY } from '../support/pseudo-terminal.js';
import { testDesk } from './support.js';

function corpusFiles(...names: string[]) {
  const paths = names.map(corpusFile);
  if (paths.includes(undefined)) return undefined;
  return Object.fromEntries(paths.map((path) => [basename(path!), readFileSync(path!)]));
}

const wordStar = corpusFiles('E/WS.COM', 'E/WSMSGS.OVR', 'E/WSOVLY1.OVR');
const turbo = corpusFiles('P/TURBO.COM', 'P/TURBO.MSG');
const vt52Disk = corpusFile('WordStar_VT52.dsk');

test.skipIf(!wordStar)('WordStar edits with the cursor keys, and saves', () => {
  const { press, view } = testDesk({ files: wordStar });
  press('WS NEW.TXT\r', 'first\rseconx', '\x7f', 'd!', KEY.left, KEY.delete, KEY.up, KEY.home, '>');
  expect(view()).toMatch(/\n>first +<\nsecond +\./);
  press('\x0b', 'x', 'TYPE NEW.TXT\r');
  expect(view()).toContain('A>TYPE NEW.TXT\n>first\nsecond\n');
});

test.skipIf(!turbo)('Turbo Pascal edits, compiles and runs', () => {
  const { press, view } = testDesk({ files: turbo });
  press('TURBO\r', 'y', 'e', 'NEW\r', 'begin\rwriteln(6*7)\rend.', KEY.up, KEY.end, KEY.left, '\x7f', '8');
  press('\x0b', '\x04', 'r');
  expect(view()).toContain('Running\n48\n');
});

test.skipIf(!vt52Disk)('WordStar for the VT52 draws its screen', () => {
  const drive = new OverlayDrive(mountDrive(vt52Disk!, { readOnly: true, onNotice: () => undefined }));
  const { press, view } = testDesk({ drives: [drive], tui: { terminal: 'vt52' } });
  press('WS NEW.TXT\r', 'one\rtwo', KEY.up, '!');
  expect(view()).toMatch(/^ +A:NEW.TXT +PAGE 1 LINE 1 COL 05\nL----.*R\none! +<\ntwo +\./);
});
