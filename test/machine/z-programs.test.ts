// Programs with a Z3ENV header, on systems without ZCPR 3.
import { describe, expect, test } from 'vitest';
import { watchForZPrograms } from '../../src/runtime/system-advice.js';
import { call, open, print } from '../promises/steps.js';
import { cpm, scratchFolder } from '../support/command.js';
import { everySystem } from '../support/every-system.js';
import { zProgram } from '../support/guest.js';
import { testMachine } from '../support/machine.js';

const BUFFERS = ' ret\nfcb: ds 36,0\nbuffer: ds 130,0';
const systems = everySystem.filter(({ system }) => system && !system.zcpr);

describe.each(systems.flatMap((each) => ['launched', 'typed'].map((how) => ({ ...each, how }))))(
  'on $name, a program that is $how',
  ({ system, how }) => {
    function start(code: Uint8Array) {
      const { machine, enter } = testMachine({ system, files: { 'T.COM': code } });
      const advice: string[] = [];
      watchForZPrograms(machine, (message) => advice.push(message));
      if (how === 'launched') machine.launch({ name: 'T.COM', code, args: [] });
      enter(how === 'typed' ? 'T\r' : '');
      machine.stopProgram();
      return { advice, hl: machine.cpu.hl };
    }

    test.each([
      ['loses an address with no environment', ' db 1\n dw 0fe00h', 0],
      ['keeps the address of an environment of its own', ' db 1\n dw 10bh\n db 0,0,0,"Z3ENV"', 0x10b],
      ['keeps the environment that is its header', ' db 2\n dw 0fe00h', 0xfe00],
    ])('%s', (_, header, address) => {
      expect(start(zProgram(' ld hl,(109h)\n halt', header)).hl).toBe(address);
    });

    test.each([
      ['refuses', print('ZCPR3 required'), undefined, 'may need'],
      ['does nothing', '', undefined, 'may need'],
      ['reads a file and crashes', `${open('T.COM')}${call(20)} halt\n`, undefined, 'may need'],
      ['must be loaded at 8000h', '', ' db 3\n dw 0,8000h', 'only the Z-System'],
    ])('is advised once if it %s', (_, steps, header, words) => {
      expect(start(zProgram(steps + BUFFERS, header)).advice).toEqual([expect.stringContaining(words)]);
    });

    test.each([
      ['reads a file', open('T.COM') + call(20)],
      ['prints its usage', print('x'.repeat(100)) + print('y'.repeat(100)) + print('z'.repeat(100))],
    ])('gets no advice if it %s', (_, steps) => {
      expect(start(zProgram(steps + BUFFERS)).advice).toEqual([]);
    });
  },
);

test('the advice is one line on standard error, which --quiet leaves out', () => {
  const cwd = scratchFolder({ 'T.COM': zProgram(' ret') });
  expect(cpm(['run', 't'], { cwd })).toEqual({
    status: 0,
    stdout: '',
    stderr: expect.stringMatching(/^cpm: .*--system z\n$/),
  });
  expect(cpm(['run', '--quiet', 't'], { cwd }).stderr).toBe('');
});
