// What a script learns of a run: its exit status, its messages and its JSON.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { SignalGuard } from '../../../src/cli/host/signals.js';
import { cpm, cpmCommand, scratchFolder } from '../../support/command.js';
import { corpusFile } from '../../support/corpus.js';
import { comFile } from '../../support/guest.js';
import { PRINT_A, callBios } from '../../support/programs.js';

const returning = (...codes: number[]) =>
  comFile(`${codes.map((code) => ` ld c,108\n ld de,${code}\n call bdos\n`).join('')} jp 0`);
const PRINT_FOR_EVER = comFile('again: ld c,9\n ld de,text\n call bdos\n jr again\ntext: db "0123456789$"');

describe('a return code', () => {
  test.each([
    [[0xff00], 1, 0xff00],
    [[0xfffe], 1, 0xfffe],
    [[0xfeff], 0, 0xfeff],
    [[0xff01, 0xffff], 1, 0xff01],
    [[0xff01, 0], 0, 0],
    [[0xffff], 0, null],
  ])('set to %j gives status %i', (codes, exitStatus, returnCode) => {
    const { status, stdout, stderr } = cpm(['run', '--json', 't'], {
      cwd: scratchFolder({ 'T.COM': returning(...codes) }),
    });
    expect([status, JSON.parse(stdout)]).toMatchObject([exitStatus, { exitStatus, returnCode }]);
    expect(stderr).toMatch(exitStatus ? /T.COM: the program failed, with return code FF..h/ : /^$/);
  });

  test('that fails is not wiped out by the next command', () => {
    const cwd = scratchFolder({ 'BAD.COM': returning(0xff02), 'GOOD.COM': returning(0) });
    expect(cpm([], { cwd, input: 'good\nbad\ngood\n' })).toMatchObject({
      status: 1,
      stderr: 'cpm: a program failed, with return code FF02h\n',
    });
  });

  const compiler = corpusFile('hisoft hi-tech c v3.09/C309-17.COM');
  test.skipIf(!compiler)("is what HI-TECH C's exit is given, but not what main leaves behind", () => {
    const folder = dirname(compiler!);
    const names = readdirSync(folder).filter((name) => /\.(COM|LIB|OBJ)$/.test(name));
    const cwd = scratchFolder({
      ...Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name))])),
      'T.C': 'main(argc) { if (argc > 1) exit(argc - 2); printf("none"); }\r\n',
    });
    expect(cpm(['run', 'c309-17', 't.c'], { cwd }).status).toBe(0);
    const codes = [[], ['a'], ['a', 'b']].map((args) => cpm(['run', 't', ...args], { cwd }).status);
    expect(codes).toEqual([0, 0, 1]);
  });
});

describe('--eof', () => {
  test.each([
    ['function 1', `again: ld c,1\n call bdos\n cp 1ah\n jr nz,again\n ret`],
    [
      'function 10',
      `again: ld c,10\n ld de,line\n call bdos\n ld a,(line+2)\n cp 1ah\n jr nz,again\n ret\nline: db 20\n ds 22`,
    ],
  ])('ends a filter that reads with %s', (_, source) => {
    const given = { cwd: scratchFolder({ 'T.COM': comFile(source) }), input: 'one\ntwo\n' };
    expect(cpm(['run', 't'], given)).toMatchObject({ status: 3, stderr: expect.stringContaining('--eof') });
    expect(cpm(['run', '--eof', 't'], given)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('two'),
    });
  });
});

describe('our messages', () => {
  const asking = (call: string) =>
    comFile(` ld b,3\nagain: push bc\n${call}\n call bdos\n pop bc\n djnz again\n ret`);

  test.each([' ld c,6\n ld e,0fdh', ' ld c,105\n ld de,80h'])(
    'name the cure for %j once, unless --quiet',
    (call) => {
      const cwd = scratchFolder({ 'T.COM': asking(call) });
      expect(cpm(['run', 't'], { cwd }).stderr).toMatch(/^cpm: .*--patch plus-calls.*\n$/);
      expect(cpm(['run', '--quiet', 't'], { cwd }).stderr).toBe('');
    },
  );

  test.skipIf(process.platform === 'win32')(
    'start on a fresh line where they share one with the guest',
    () => {
      const cwd = scratchFolder({ 'T.COM': comFile(` ld a,'x'${PRINT_A}\n halt`) });
      const merged = spawnSync('sh', ['-c', '"$0" "$1" run --quiet t 2>&1', process.execPath, cpmCommand], {
        cwd,
      });
      expect(merged.stdout.toString()).toMatch(/^x\ncpm: T.COM: HALT/);
      expect(cpm(['run', 't'], { cwd })).toMatchObject({
        stdout: 'x',
        stderr: expect.stringMatching(/^cpm/),
      });
    },
  );
});

describe('the date', () => {
  const printDate = comFile(
    ` ld de,80h\n ld l,66h${callBios(17)}\n ld hl,80h\nnext: push hl\n ld c,(hl)${callBios(4)}\n pop hl\n inc l\n ld a,l\n cp 85h\n jr nz,next\n ret`,
  );
  const read = (args: string[], epoch = '', cwd = scratchFolder({ 'T.COM': printDate })) =>
    Buffer.from(
      cpm(['run', ...args, 't'], { cwd, env: { SOURCE_DATE_EPOCH: epoch } }).stdout,
      'latin1',
    ).toString('hex');

  test('is fixed by the option, or else by SOURCE_DATE_EPOCH', () => {
    expect(read(['--date', '1978-01-02T23:59:58'], '0')).toBe('0200235958');
    expect(read([], String(Date.UTC(1978, 0, 10, 1, 2, 3) / 1000))).toBe('0a00010203');
    expect(cpm(['--date', '1984-02-30'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--date takes'),
    });
  });

  test('is part of a recording', () => {
    const cwd = scratchFolder({ 'T.COM': printDate });
    const today = read(['--record', 'r.keys'], '', cwd);
    expect(Buffer.from(today, 'hex').readUInt16LE()).toBeGreaterThan(17_000);
    expect(read(['--keys', 'r.keys', '--date', '1999-01-01'], '', cwd)).toBe(today);
  });
});

describe('--json', () => {
  test.skipIf(process.platform === 'win32')('is whole after SIGTERM, however long', async () => {
    const source = ` ld hl,20000\nagain: push hl\n ld c,9\n ld de,text\n call bdos\n pop hl\n dec hl\n ld a,h\n or l\n jr nz,again
      ld c,105\n call bdos\n ld c,11\n call bdos\n jr $\ntext: db "0123456789$"`;
    const cwd = scratchFolder({ 'T.COM': comFile(source) });
    const child = spawn(process.execPath, [cpmCommand, 'run', '--json', 't'], { cwd });
    // The notice about function 105 shows that the printing is over.
    await once(child.stderr, 'data');
    child.kill('SIGTERM');
    const [chunks, [, signal]] = await Promise.all([child.stdout.toArray(), once(child, 'exit')]);
    expect([signal, JSON.parse(Buffer.concat(chunks).toString()).console.length]).toEqual([
      'SIGTERM',
      200_000,
    ]);
  });

  test('stops an endless printer at its limit', { tags: 'slow' }, () => {
    const { status, stdout, stderr } = cpm(['run', '--json', 't'], {
      cwd: scratchFolder({ 'T.COM': PRINT_FOR_EVER }),
    });
    const { end, console } = JSON.parse(stdout);
    expect([status, end, console.length]).toEqual([3, 'output-limit', 64 << 20]);
    expect(stderr).toContain('64 MB');
  });
});

test('a signal that cannot be sent again, as SIGHUP on Windows, becomes an exit status', () => {
  vi.spyOn(process, 'kill').mockImplementation(() => {
    throw new Error('ENOSYS');
  });
  const exit = vi.spyOn(process, 'exit').mockImplementation(() => undefined as never);
  const guard = new SignalGuard(() => undefined);
  process.listeners('SIGHUP').at(-1)!('SIGHUP');
  guard.lift();
  guard.raise();
  expect(exit).toHaveBeenCalledWith(129);
  vi.restoreAllMocks();
});
