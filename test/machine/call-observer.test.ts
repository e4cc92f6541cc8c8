import { expect, test, vi } from 'vitest';
import { isTopLevel, shortCallLabel } from '../../src/keys/console-calls.js';
import type { CallDetail } from '../../src/machine/events.js';
import type { Machine } from '../../src/machine/machine.js';
import { testMachine } from '../support/machine.js';

const PRINT = '\n ld c,9\n ld de,text\n call bdos';
const END = "\n ret\ntext: db 'ab$'";
const CHARACTER = ['BIOS CONST', 'return', 'BIOS CONOUT', 'return'];

/** The calls and returns from the program's first call on. */
function follow(machine: Machine, detail: CallDetail) {
  const seen: string[] = [];
  machine.on(
    ['call', 'return'],
    ({ type, call }) => {
      if (seen.length > 0 || isTopLevel(call)) seen.push(type === 'call' ? shortCallLabel(call) : type);
    },
    detail,
  );
  return seen;
}

function coarseRun(source: string, keys = '') {
  const { machine, launch, run, type } = testMachine();
  const seen = follow(machine, 'coarse');
  launch(source + END);
  type(keys);
  run();
  return seen;
}

test("a coarse listener is spared the BIOS calls of printing, but not the program's own", () => {
  expect(coarseRun(`${PRINT}\n call 0fa06h`)).toEqual(['BDOS 9', 'return', 'BIOS CONST', 'return']);
});

test("it gets the BDOS's other calls to the BIOS, without their returns", () => {
  expect(coarseRun(' ld c,11\n call bdos')).toEqual(['BDOS 11', 'BIOS CONST', 'return']);
});

test('it follows printing from the moment that a key is read', () => {
  expect(coarseRun(PRINT, 'A')).toEqual(['BDOS 9', 'BIOS CONIN', 'BIOS CONOUT', 'BIOS CONOUT', 'return']);
});

test('it follows printing while a program has hooked the jump table', () => {
  const hook = ` ld hl,(0fa0dh)\n ld (onward+1),hl\n ld hl,onward\n ld (0fa0dh),hl${PRINT}\n ret\nonward: jp 0`;
  expect(coarseRun(hook).filter((name) => name === 'BIOS CONOUT')).toHaveLength(2);
});

test('a listener that wants everything gets it at once, and costs nothing after it has left', () => {
  const { machine, launch, run } = testMachine();
  const seen = follow(machine, 'coarse');
  let leave: (() => void) | undefined;
  machine.on(['output'], () => (leave ??= machine.on(['call', 'return'], () => {})));
  machine.on(['return'], ({ call }) => call.layer === 'bdos' && leave?.(), 'coarse');
  launch(PRINT + PRINT + END);
  run();
  expect(seen).toEqual(['BDOS 9', ...CHARACTER, 'return', 'BDOS 9', 'return']);
});

test('a loop at a return address does not keep stopping the processor, and the next return there is still seen', () => {
  const { machine, launch, run } = testMachine();
  const seen = follow(machine, 'coarse');
  const runs = vi.spyOn(machine.cpu, 'run');
  const loop = '\nspin: dec ix\n ld a,ixh\n or ixl\n jr nz,spin';
  launch(` ld ix,0\n call twice\ntwice:${PRINT}${loop}${END}`);
  run();
  expect(seen).toEqual(['BDOS 9', 'return', 'BDOS 9', 'return']);
  expect(runs.mock.calls.length).toBeLessThan(5000);
});
