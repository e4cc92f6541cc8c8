import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { KeyLedger } from '../../src/keys/ledger.js';
import { reportKeys, summariseKey } from '../../src/keys/story.js';
import { openPatchCatalog } from '../../src/runtime/host/open-patches.js';
import { systems, testMachine } from '../support/machine.js';
import { PRINT_THEN_POLL, callBios } from '../support/programs.js';

const CODE: Record<string, string> = {
  print: "\n ld c,2\n ld e,'*'\n call bdos",
  direct: '\n ld c,6\n ld e,0ffh\n call bdos',
  input: '\n ld c,1\n call bdos',
  status: '\n ld c,11\n call bdos',
  line: '\n ld c,10\n ld de,line\n call bdos',
  conin: callBios(3),
  const: callBios(2),
  purge: `\n ld hl,0fh${callBios(17)}`,
  boot: '\n jp 0',
  lastDirect: '\n ld c,6\n ld e,0ffh\n jp bdos',
};

describe.each(systems)('on the $name system', ({ system }) => {
  test.skipIf(!system).each([
    ['stock', 'A', 'direct', ['delivered']],
    ['stock', 'A', 'print input', ['held delivered']],
    ['stock', 'A', 'print direct direct boot', ['held missed destroyed']],
    ['stock', 'A', 'status direct', ['held missed left-for-next delivered']],
    ['stock', 'AB', 'print direct input', ['held overtaken delivered', 'delivered']],
    ['stock', 'AB', 'input boot', ['delivered', 'held destroyed']],
    ['stock', 'A', 'boot', ['left-for-next held delivered']],
    ['stock', '\x13Q', 'print status', ['flow-control', 'flow-control']],
    ['stock', '\x13', 'input', ['delivered']],
    ['stock', '\0', 'print boot', ['dropped']],
    ['stock', 'A', 'print lastDirect', ['held missed left-for-next delivered']],
    ['stock', 'A', 'purge', ['purged']],
    ['pluperfect', 'AB', 'print print direct direct', ['held delivered', 'delivered']],
    ['pluperfect', 'A', 'print const boot', ['held missed destroyed']],
    ['pluperfect', 'A', 'print conin', ['held missed']],
    ['pluperfect-as-printed', 'AB', 'print print input', ['held overwritten overtaken', 'held delivered']],
    ['peek', 'A\x13Q', 'print conin', ['delivered', 'flow-control', 'flow-control']],
  ])('%s, keys %j, calls %s', (patch, keys, calls, fates) => {
    const { machine, launch, type, run } = testMachine({ system, patch: [patch] });
    const ledger = new KeyLedger(machine);
    launch(
      `${calls
        .split(' ')
        .map((call) => CODE[call])
        .join('')}\n ret`,
    );
    type(keys);
    run();
    run();
    const stories = reportKeys(ledger.entries).map(({ steps }) =>
      steps
        .map(({ fate }) => fate)
        .filter((fate) => fate !== 'typed' && fate !== 'read')
        .join(' '),
    );
    expect(stories).toEqual(fates);
  });
});

test('the story names the calls and their callers, and an overrun', () => {
  const { machine, launch, type, run } = testMachine({ buffers: 'uart' });
  const ledger = new KeyLedger(machine);
  launch(PRINT_THEN_POLL);
  type('AB');
  run();
  expect(ledger.isStranded).toBe(true);
  expect(reportKeys(ledger.entries).map(summariseKey)).toEqual([
    'held in the lookahead buffer by BDOS 9 (print string) from 0105h, then missed by BDOS 6 (direct console I/O) from 010Ch',
    "lost to an overrun: the BIOS's buffer was full",
  ]);
});

describe.each(systems)(
  'with the place of the lookahead buffer unknown, on the $name system',
  ({ system }) => {
    function fates(charbuf: number | undefined, patch: string, keys: string, calls: string[]) {
      const { machine, launch, type, run } = testMachine({
        system: { ...system, charbuf },
        patches: placed(patch),
      });
      const ledger = new KeyLedger(machine);
      launch(`${calls.map((call) => CODE[call]).join('')}\n jp 0\nline: db 2,0,0,0`);
      type(keys);
      run();
      if (ledger.isStopped) {
        type('Q');
        run();
      }
      // Whether a line's key passed through the buffer on its way is not to be seen from outside.
      return reportKeys(ledger.entries).map(({ steps }) =>
        steps.filter(({ fate }) => fate !== 'held').map(({ fate, caller }) => `${fate} ${caller}`),
      );
    }
    const placed = (patch: string) => openPatchCatalog(system).choose([patch]);

    test.skipIf(!system)('the calls alone tell the same story', () => {
      const calls = fc.array(fc.constantFrom('print', 'direct', 'input', 'status', 'line', 'conin', 'const'));
      const keys = fc.shuffledSubarray(['A', 'B', 'C', 'D', '\r', '\x13']).map((each) => each.join(''));
      fc.assert(
        fc.property(fc.constantFrom('stock', 'pluperfect', 'peek'), keys, calls, (...run) => {
          expect(fates(undefined, ...run)).toEqual(fates(system.charbuf, ...run));
        }),
        { seed: 1, numRuns: Number(process.env.CPM_LEDGER_RUNS ?? 60) },
      );
    });
  },
);
