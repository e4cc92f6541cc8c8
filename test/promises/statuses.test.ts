// What docs/commands.md promises about exit statuses, on every system, through the command and the library.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { createMachine } from '../../src/index.js';
import { TOOL_FILES } from '../../src/system/generated/tools.js';
import { corpusFile } from '../support/corpus.js';
import { everySystem } from '../support/every-system.js';
import { callBios } from '../support/programs.js';
import { everywhere } from './front-ends.js';
import { bdosError, call, erase, open, program, returnCode, user, waitForKey } from './steps.js';

const plusSubmit = corpusFile('d_cpm3/u0/SUBMIT.COM');
const QUEUE = 'A:$$$.SUB';
const readLine = ` ld a,20\n ld (buffer),a\n${call(10, 'buffer')}`;
const FILES = {
  'GOOD.COM': program(returnCode(0)),
  'BAD.COM': program(returnCode(0xff02)),
  'STOP.COM': program(' halt\n'),
  'GIVEUP.COM': program(erase(QUEUE)),
  'LOOKS.COM': program(open(QUEUE), erase(QUEUE)),
  'WILD.COM': program(erase('?$$.SUB')),
  'OTHER.COM': program(erase('B:$$$.SUB'), user(1), erase(QUEUE), user(0)),
  'SUBMIT.COM': TOOL_FILES['SUBMIT.COM'],
  'INNER.SUB': 'good\r\n',
};
const batch = (lines: string) => ({ ...FILES, 'JOB.SUB': `${lines}\n`.replaceAll('\n', '\r\n') });

everywhere(['folder', 'image', 'library'], ({ run, isCommand, kind, system }) => {
  const statusOf = (...steps: string[]) =>
    run({ command: 'T', files: { 'T.COM': program(...steps) }, maxCycles: 2e7 }).status;

  const testBatch = test.skipIf(!system.runsQueues);

  testBatch.for([
    ['good\ndir', 0, /^$|warm boot/],
    ['good\nsubmit inner\ngood', 0, /^$|warm boot/],
    ['bad\ngood', 1, /batch command 1 \(bad\): the program failed|warm boot/],
    ['good\nstop now\ngood', 3, /batch command 2 \(stop now\): HALT|^HALT/],
    ['giveup\ngood', 3, /batch command 1 \(giveup\): the program gave up/],
    ['good\ngiveup', 3, /batch command 2 \(giveup\): the program gave up/],
    ['looks\ngood', 3, /batch command 1 \(looks\): the program gave up/],
    ['wild\ngood', 3, /batch command 1 \(wild\): the rest of the batch never ran/],
    ['good\nnosuch x\ngood', 3, /batch command 2 \(nosuch x\): the CCP gave up/],
    ['dir\nnosuch', 3, /batch command 2 \(nosuch\): the CCP gave up/],
  ] as const)('the batch %j gives its status', ([lines, status, message]) => {
    const result = run({ command: 'submit job', files: batch(lines) });
    // CP/M Plus goes on after a faulty command.
    if (system.isPlus && lines.includes('nosuch')) expect(result.status).toBe(0);
    else expect([result.status, result.messages]).toEqual([status, expect.stringMatching(message)]);
  });

  testBatch.skipIf(!isCommand).each(['other\ngood', 'good\nother'])(
    'the batch %j, which deletes a $$$.SUB elsewhere, passes',
    (lines) => {
      expect(run({ command: 'submit job', files: batch(lines), options: ['--drive', 'B=.'] }).status).toBe(0);
    },
  );

  test.each([
    ['copy old new', 0],
    ['copy nosuch new', 1],
    ['copy old old', 1],
    ['copy', 1],
    ['p:dump old', 0],
    ['p:dump nosuch', 1],
    ['p:submit nosuch', 1],
    ['ls a b', 1],
  ])('our own %s gives status %i', (command, status) => {
    expect(run({ command, files: { OLD: 'text\r\n' } }).status).toBe(status);
  });

  test.runIf(system.isPlus && plusSubmit)(
    "a batch of CP/M Plus's own SUBMIT runs to its end, and its first failure counts",
    () => {
      const files = {
        ...batch('bad\ngood\ncopy old new'),
        'SUBMIT.COM': readFileSync(plusSubmit!),
        OLD: 'text\x01',
      };
      const result = run({ command: 'submit job', files });
      expect([result.status, Object.keys(result.files).sort()]).toEqual([1, ['NEW', 'OLD']]);
    },
  );

  // What follows does not touch the drive.
  if (kind === 'image') return;

  test.each([
    ['a warm boot', '', 0],
    ['a return', ' ret\n', 0],
    ['function 0', call(0), 0],
    ['a code below FF00h', returnCode(0xfeff), 0],
    ['a code of FF00h', returnCode(0xff00), 1],
    ['a code that is only asked for again', returnCode(0xfffe) + returnCode(0xffff), 1],
    ['a code that is taken back', returnCode(0xff01) + returnCode(0), 0],
    ['a BDOS error', bdosError, 3],
    ['HALT', ' halt\n', 3],
    ['too many cycles', ' jr $\n', 3],
    ['a wait for input that has ended', waitForKey, 3],
  ])('%s gives its status', (_, steps, status) => {
    expect(statusOf(steps)).toBe(status);
  });

  testBatch('at the prompt, the first failure counts, and a batch can be given up too', () => {
    const statuses = ['good\n', 'good\nbad\ngood\n', 'submit job\ngood\n'].map(
      (input) => run({ files: batch('giveup\ngood'), input }).status,
    );
    expect(statuses).toEqual([0, 1, 3]);
  });

  test('^C fails a program under CP/M Plus alone', () => {
    expect(run({ command: 'T', files: { 'T.COM': program(readLine) }, input: '\x03' }).status).toBe(
      system.isPlus ? 1 : 0,
    );
  });

  test.runIf(system.isPlus)('a code that is set with function 49 counts', () => {
    expect(statusOf(' ld hl,0fe10h\n ld (fcb),hl\n ld hl,0ff05h\n ld (fcb+2),hl\n', call(49))).toBe(1);
  });

  if (!isCommand) return;

  test('the last command needs no line end', () => {
    expect(run({ files: FILES, input: 'bad' }).status).toBe(1);
  });

  test('a program that is not there gives status 2', () => {
    expect(run({ command: 'nosuch' })).toMatchObject({
      status: 2,
      messages: expect.stringContaining('no such program'),
    });
  });

  testBatch('--json says the same as the status', () => {
    const { status, output } = run({
      command: 'submit job',
      files: batch('bad\ngiveup\ngood'),
      options: ['--json'],
    });
    expect([status, JSON.parse(output)]).toMatchObject([
      3,
      { exitStatus: 3, end: 'batch-abandoned', returnCode: 0xff02 },
    ]);
  });

  test("the BIOS's WRITE says that a drive is write-protected as the system expects", () => {
    const write = system.isPlus ? ` ld a,14\n ld (fcb),a\n${call(50)}` : `${callBios(14)}\n`;
    const files = { 'T.COM': program(open('T.COM'), write, ' ld e,a\n ld d,0\n ld c,108\n call bdos\n') };
    const { output } = run({ command: 'T', files, options: ['--json', '--read-only', 'A'] });
    expect(JSON.parse(output).returnCode).toBe(system.isPlus ? 2 : 1);
  });
});

describe.each(everySystem)('on $name, the library', ({ choice, runsQueues }) => {
  test.skipIf(!runsQueues)('forgets a return code and a batch from a future that it has left', () => {
    const files = {
      ...batch('ask\ngood'),
      'ASK.COM': program(waitForKey, " cp 'y'\n jp z,0\n", returnCode(0xff01), erase(QUEUE), waitForKey),
    };
    const machine = createMachine({ ...choice, files });
    machine.run('SUBMIT JOB');
    const asking = machine.snapshot();
    machine.type('n');
    const failing = machine.snapshot();
    machine.restore(asking);
    expect(machine.type('y')).toMatchObject({ state: 'ended', returnCode: 0 });
    machine.restore(failing);
    expect(machine.type('y')).toMatchObject({ state: 'failed', returnCode: 0xff01 });
    expect(machine.run('LS')).toEqual({
      state: 'ended',
      message: expect.any(String),
      output: expect.any(String),
    });
  });
});
