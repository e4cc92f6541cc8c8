import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { InputError, createMachine } from '../../src/index.js';
import { projectRoot } from '../support/command.js';
import { comFile } from '../support/guest.js';
import { ECHO_UNTIL_STOP, PRINT_THEN_POLL } from '../support/programs.js';

const files = {
  'ECHO.COM': comFile(ECHO_UNTIL_STOP),
  'poll.com': comFile(PRINT_THEN_POLL),
  'HALT.COM': comFile(' halt'),
  'LOOP.COM': comFile('again: jr again'),
};

test('the built library exports these names, and loads neither blessed nor yargs', () => {
  const script = `
    import { register } from 'node:module';
    register('data:text/javascript,' + encodeURIComponent(
      'export function resolve(name, context, next) { if (/blessed|yargs/.test(name)) throw new Error(name); return next(name, context); }'));
    const library = await import('cpm-lab');
    library.createMachine({ cpu: 'z80js' }).run('MISSING');
    console.log(Object.keys(library).join());`;
  const names = execFileSync(process.execPath, ['--input-type=module', '-e', script], {
    cwd: projectRoot,
    encoding: 'utf8',
  });
  expect(names).toBe('InputError,checkPatches,compare,createMachine,hunt,verify\n');
});

test('the exported types are the pinned ones', async () => {
  const types = readFileSync(join(projectRoot, 'dist/index.d.ts'), 'utf8');
  // The order of the declarations follows the imports, and means nothing.
  const declarations = types
    .replace(/^\s*\/\*\*[^]*?\*\/\n/gm, '')
    .trim()
    .split(/\n+(?=[a-z])/);
  await expect(`${declarations.sort().join('\n')}\n`).toMatchFileSnapshot('fixtures/public-types.txt');
});

test('a program runs, waits, and is typed at', () => {
  const machine = createMachine({ files });
  expect(machine.run('echo')).toEqual({ state: 'waiting', message: 'waits for input', output: '' });
  expect(machine.type('hi\nthere.')).toEqual({
    state: 'ended',
    message: 'returned to the CCP',
    output: 'hi\rthere.',
  });
  expect([machine.waitFor('i'), machine.waitFor(/t.e/), machine.screen()[0]]).toEqual([
    'hi',
    '\rthe',
    'there.',
  ]);
  expect(machine.run().state).toBe('prompt');
});

test('failures are results, and a wait in vain says why', () => {
  const machine = createMachine({ files, maxCycles: 1e6 });
  expect(machine.run('halt')).toMatchObject({ state: 'failed', message: 'HALT at 0100h' });
  expect(machine.run('loop')).toMatchObject({
    state: 'failed',
    message: expect.stringContaining('still running'),
  });
  machine.start('poll');
  expect(() => machine.waitFor('GOA')).toThrow(
    '"GOA" never appeared (ended with a warm boot); the latest output is "GO-"',
  );
});

test('files pass both ways, also at the prompt', () => {
  const machine = createMachine({ files: { 'ONE.TXT': 'one\n' } });
  machine.run();
  machine.writeFile('two.txt', 'two\n');
  machine.type('SAVE 9 OTHER\nCOPY TWO.TXT THREE.TXT\n');
  expect(machine.listFiles().sort()).toEqual(['ONE.TXT', 'OTHER', 'THREE.TXT', 'TWO.TXT']);
  expect([machine.readText('three.txt'), machine.readFile('one.txt').length]).toEqual(['two\n', 128]);
});

test('snapshots go back and forward, with patches, output and files', () => {
  const machine = createMachine({ files });
  machine.start('poll');
  machine.press('A');
  const before = machine.snapshot();
  machine.run();
  machine.writeFile('NEW', 'x');
  const after = machine.snapshot();
  machine.restore(before);
  machine.setPatches(['pluperfect']);
  machine.run();
  expect([machine.output, machine.lookahead, machine.listFiles().includes('NEW')]).toEqual(['GOA', 0, false]);
  machine.restore(after);
  expect([machine.output, machine.lookahead, machine.listFiles().includes('NEW')]).toEqual(['GO-', 65, true]);
});

test('a hook hears of insertion and removal until it is taken off', () => {
  const machine = createMachine({ files, buffers: 'uart' });
  const heard: string[] = [];
  const unhook = machine.onBuffer(({ buffer, change, byte }) => heard.push(`${buffer} ${change} ${byte}`));
  machine.press('AB');
  machine.run('echo');
  unhook();
  machine.type('.');
  expect(heard).toEqual(['keyboard insert 65', 'keyboard overrun 66', 'keyboard remove 65']);
});

test('a printer that is off line holds the guest up', () => {
  const print = " ld c,5\n ld e,'x'\n call bdos\n";
  const machine = createMachine({ files: { 'LIST.COM': comFile(`${print}${print} ret`) }, buffers: 'uart' });
  machine.setPrinterOnline(false);
  expect(machine.run('list')).toMatchObject({
    state: 'waiting',
    message: expect.stringContaining('printer'),
  });
  machine.setPrinterOnline(true);
  expect([machine.run().state, machine.printer]).toEqual(['ended', 'xx']);
});

test('many machines live side by side', () => {
  const machines = Array.from({ length: 100 }, () => createMachine({ files }));
  machines.forEach((machine) => machine.run('echo'));
  expect(machines.map((machine, index) => machine.type(`${index}.`).output)).toEqual(
    machines.map((_, index) => `${index}.`),
  );
});

test.each([
  ['a missing program', () => createMachine().run('nothing')],
  ['a missing file', () => createMachine().readFile('nothing')],
  ['a long file name', () => createMachine({ files: { 'far too long a name': '' } })],
  ['an unknown patch', () => createMachine({ patches: ['nothing'] })],
  ['an unknown core', () => createMachine({ cpu: '6502' as never })],
  ['a key beyond Latin-1', () => createMachine().type('€')],
  ["another machine's snapshot", () => createMachine().restore(createMachine().snapshot())],
])('%s is an InputError', (_, action) => {
  expect(action).toThrow(InputError);
});

test("a run gives its program's return code, and no later run does", () => {
  const machine = createMachine({ files: { 'T.COM': comFile(' ld c,108\n ld de,0ff07h\n jp bdos') } });
  expect(machine.run('T')).toMatchObject({ state: 'ended', returnCode: 0xff07 });
  expect(machine.run('LS')).not.toHaveProperty('returnCode');
  expect(() => createMachine({ date: 'today' })).toThrow('date takes a date from 1978');
});
