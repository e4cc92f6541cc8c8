// Neither threads nor the timings that are not run again may change what a hunt reports.
import { expect, onTestFinished, test, vi } from 'vitest';
import { huntProgram } from '../../src/lab/hunt/hunt.js';
import { KeyboardWatch } from '../../src/lab/hunt/keyboard-watch.js';
import { runAlone, type RunWork } from '../../src/lab/tasks.js';
import { openParts } from '../../src/library/parts.js';
import { latin1Bytes } from '../../src/text.js';
import { comFile } from '../support/guest.js';
import { callBios } from '../support/programs.js';
import { eagerPool } from '../support/threads.js';

const print = (count: number) => "\n ld c,2\n ld e,'*'\n call bdos".repeat(count);
const POLL = '\n ld c,6\n ld e,0ffh\n call bdos';
const INPUT = '\n ld c,1\n call bdos';
const STRING = '\n ld c,9\n ld de,text\n call bdos';
const END = '\n ret\ntext: db "Ready$"\nfcb: db 0,"DATA       "\n ds 24,0';
/** It ends the program unless DATA begins with a D. */
const READ =
  '\n ld c,15\n ld de,fcb\n call bdos\n ld c,20\n ld de,fcb\n call bdos\n ld a,(80h)\n cp 44h\n ret nz';

function huntIn(source: string, runWork: RunWork, { patches = [] as string[], timings = 600 } = {}) {
  const { catalog, settings } = openParts({ patches, files: { DATA: 'DATA' } });
  const experiment = {
    ...settings,
    drives: settings.drives.map((base) => base && { base, readOnly: false }),
    steps: [],
    program: { name: 'T.COM', code: comFile(source + END), args: [] },
  };
  const report = huntProgram(experiment, catalog, { keys: latin1Bytes('AB'), budget: { timings }, runWork });
  return { ...report, coverage: { ...report.coverage, seconds: 0 } };
}

test('workers find what one thread finds, in a program that reads a file', { tags: 'slow' }, () => {
  const source = `${print(40)}${READ}${POLL}${INPUT}`;
  const { runWork, seen } = eagerPool();
  const report = huntIn(source, runWork);
  expect(report).toEqual(huntIn(source, runAlone));
  expect([report.coverage.timings, report.finding?.kind]).toEqual([600, 'reordered']);
  expect([seen.taken > 0, seen.restarts]).toEqual([true, 0]);
});

test(
  'a worker that needs a sector which has not been read leaves the search to this thread',
  { tags: 'slow' },
  () => {
    // Only a key that comes after the first 60 characters, and early, leads to the file.
    const status = '\n ld c,11\n call bdos\n or a';
    const source = `${print(60)}${status}\n ret nz${print(2)}${status}\n ret z${READ}${POLL}`;
    const { runWork, seen } = eagerPool();
    // This thread lists the timings slowly, so that the workers get there first.
    const slowly: RunWork = (work) =>
      runWork({
        ...work,
        *tasks() {
          for (const task of work.tasks()) {
            if (seen.restarts === 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
            yield task;
          }
        },
      });
    const options = { patches: ['pluperfect'], timings: 100 };
    expect(huntIn(source, slowly, options)).toEqual(huntIn(source, runAlone, options));
    expect(seen.restarts).toBe(1);
  },
);

test.each([
  ['function 6', `${print(4)}${POLL}${print(4)}${POLL}${print(2)}`, []],
  ['function 6 under a cure', `${STRING}${POLL}${STRING}${INPUT}`, ['pluperfect']],
  ['function 11', `${print(3)}\n ld c,11\n call bdos${print(3)}${INPUT}${print(3)}${POLL}`, ['pluperfect']],
  ['the BIOS', `${print(3)}${callBios(2)}\n or a\n ret nz${print(3)}${INPUT}${callBios(3)}`, []],
])(
  'timings that repeat are counted as if they were run, around %s',
  { tags: 'slow' },
  (_, source, patches) => {
    let repeats = 0;
    const counting: RunWork = function* (work) {
      for (const result of runAlone(work)) {
        if ((result as { outcome?: unknown }).outcome === 'repeat') repeats++;
        yield result;
      }
    };
    const report = huntIn(source, counting, { patches });
    expect(repeats).toBeGreaterThan(0);
    repeats = 0;
    const spy = vi.spyOn(KeyboardWatch.prototype, 'restart').mockImplementation(() => undefined);
    onTestFinished(() => spy.mockRestore());
    expect([huntIn(source, counting, { patches }), repeats]).toEqual([report, 0]);
  },
);
