// npm run screenshot: loses a key in the real TUI, stops as the CCP is about to find it, and saves the screen.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { KEY, PseudoTerminal } from '../../test/support/pseudo-terminal.js';
import { screenAsSvg } from './svg.js';

const DESCRIPTION = "The TUI: CP/M's screen, the debugger, and a key stranded in the lookahead buffer";

const folder = mkdtempSync(join(tmpdir(), 'cpm-screenshot-'));
const terminal = new PseudoTerminal([process.execPath, resolve('dist/cpm.cjs')], {
  cwd: folder,
  columns: 161,
  rows: 41,
});
try {
  await terminal.shows('A>');
  await terminal.press('DIR P:\r', /MISSING +COM[^]*A>/);
  await terminal.press('MISSING\r', '.....');
  await terminal.press('x', 'lookahead: x');
  await terminal.press(`${KEY.f7}agetchar\r`, 'Breakpoints:');
  await terminal.press('c', 'Stopped at getchar');
  await terminal.press('s', 'Code at getchar+');
  writeFileSync('docs/screenshot.svg', screenAsSvg(terminal.model, DESCRIPTION));
} finally {
  await terminal.close();
  rmSync(folder, { recursive: true, force: true });
}
