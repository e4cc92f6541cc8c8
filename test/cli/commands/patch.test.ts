/** @module-tag slow */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadPatch } from '../../../src/patch/catalog.js';
import { placePatch } from '../../../src/patch/mismatch.js';
import { builtinSystem } from '../../../src/system/builtin.js';
import { inspectSystem } from '../../../src/system/host/open.js';
import { relocated } from '../../../src/system/relocation.js';
import { systemFromCode } from '../../../src/system/system.js';
import { cpm, scratchFolder } from '../../support/command.js';
import { corpusFile, driSystemDisk } from '../../support/corpus.js';
import { comFile } from '../../support/guest.js';
import { hexFile } from '../../support/hex.js';
import { PRINT_THEN_POLL } from '../../support/programs.js';

const OUR_DISK = Buffer.alloc(256_256, 0xe5).fill(builtinSystem().code, 0x80, 0x1680);
const RUBOUT_HEX = ':03EE1B00C307EE3C\r\n:00000001FF\r\n';
const rebuiltDisk = corpusFile('cpm22-1.dsk');

function workshop(disk: Uint8Array) {
  const cwd = scratchFolder({
    'boot.dsk': disk,
    'poll.com': comFile(PRINT_THEN_POLL),
    'fix.hex': RUBOUT_HEX,
  });
  return {
    cwd,
    run: (line: string) => cpm(line.split(' '), { cwd }),
    read: (name: string) => readFileSync(join(cwd, name)),
  };
}

describe.each([
  { name: 'our', disk: OUR_DISK },
  { name: "DRI's", disk: driSystemDisk ? readFileSync(driSystemDisk) : undefined! },
])('a disk with $name system', ({ disk }) => {
  test.skipIf(!disk)('boots patched after apply, and revert restores every byte', () => {
    const { run, read } = workshop(disk);
    expect(run('patch check pluperfect boot.dsk').stdout).toBe('pluperfect on boot.dsk: applies\n');
    expect(run('patch apply pluperfect boot.dsk').status).toBe(0);
    expect(read('boot.dsk').equals(disk)).toBe(true);
    expect(run('run --system boot-patched.dsk --type-ahead A poll').stdout).toBe('GOA');
    expect(run('run --system boot-patched.dsk --patch pluperfect --type-ahead A poll').stdout).toBe('GOA');
    expect(JSON.parse(run('system info --json boot-patched.dsk').stdout)).toMatchObject({
      bdosBase: 0xec00,
      layout: 'stock',
      patches: { pluperfect: 'applied', peek: 'mismatch', rubout: 'applies' },
    });
    expect(run('patch revert pluperfect boot-patched.dsk --in-place').status).toBe(0);
    expect(read('boot-patched.dsk').equals(disk)).toBe(true);
  });
});

test('a HEX patch is reverted through its undo file', () => {
  const { run, read } = workshop(OUR_DISK);
  expect(run('patch revert fix.hex boot.dsk').stderr).toMatch(
    /boot.dsk.fix.hex.undo, which apply wrote, is missing/,
  );
  run('patch apply fix.hex boot.dsk --in-place');
  expect(run('patch check rubout boot.dsk').stdout).toContain('already applied');
  run('patch revert fix.hex boot.dsk --out back.dsk');
  expect(read('back.dsk').equals(OUR_DISK)).toBe(true);
});

test('apply warns that peek needs our BIOS, and overwrites nothing', () => {
  const { cwd, run, read } = workshop(OUR_DISK);
  expect(run('patch apply peek boot.dsk -o new.dsk')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("needs cpm-lab's BIOS"),
  });
  const written = read('new.dsk');
  expect(run('patch apply rubout boot.dsk -o new.dsk')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('already exists'),
  });
  expect(run('patch apply pluperfect new.dsk')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('at BDOS+0123h'),
  });
  expect(run('patch check pluperfect new.dsk')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('does not match: at BDOS+0123h'),
  });
  expect([read('new.dsk').equals(written), existsSync(join(cwd, 'new-patched.dsk'))]).toEqual([true, false]);
});

test('a patch that would hide the system from revert is not written', () => {
  const { cwd, run, read } = workshop(OUR_DISK);
  writeFileSync(join(cwd, 'vector.hex'), ':02EC0900000009\n:00000001FF\n');
  expect(run('patch apply vector.hex boot.dsk --in-place')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('changes the signature'),
  });
  expect(read('boot.dsk').equals(OUR_DISK)).toBe(true);
});

test('list and show', () => {
  expect(
    JSON.parse(cpm(['patch', 'list', '--json']).stdout).map(({ name }: { name: string }) => name),
  ).toEqual(['peek', 'pluperfect', 'pluperfect-as-printed', 'plus-calls', 'portable', 'rubout']);
  expect(cpm(['patch', 'show', 'pluperfect']).stdout).toMatch(
    /ED23 3A 0E EF lkahead: +ld a,\(charbuf\) +\| ED23 CD 37 ED lkahead: +call ckstat/,
  );
});

test.skipIf(!rebuiltDisk)('pluperfect is refused on a rebuilt BDOS', () => {
  const { status, stderr } = cpm(['--system', rebuiltDisk!, '--patch', 'pluperfect']);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/does not match .*at BDOS\+02D4h/)]);
});

describe('HEX for a 63K system', () => {
  const smaller = systemFromCode('63K', relocated(inspectSystem().relocatable!, 0xe000), 0xe800);
  const hex = hexFile(...placePatch(loadPatch('pluperfect'), smaller).hunks);
  const WARNING = /warning: fix.hex looks made for a 63K system.*cpm patch import fix.hex/;
  const shop = () => {
    const made = workshop(OUR_DISK);
    writeFileSync(join(made.cwd, 'fix.hex'), hex);
    return made;
  };

  test('is written to a 64K disk only by force', () => {
    const { cwd, run } = shop();
    expect(run('patch check fix.hex boot.dsk').stderr).toMatch(WARNING);
    expect(run('patch apply fix.hex boot.dsk')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--force'),
    });
    expect(existsSync(join(cwd, 'boot-patched.dsk'))).toBe(false);
    expect(run('patch apply fix.hex boot.dsk --force')).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(WARNING),
    });
  });

  test('draws a warning in a run, and works once it is imported', () => {
    const { run } = shop();
    expect(run('run --patch fix.hex poll').stderr).toMatch(WARNING);
    expect(run('patch import fix.hex builtin').stdout).toBe(
      'fix.hex is for a 63K system with the CCP at E000h: wrote fix.patch\n',
    );
    expect(run('run --quiet --patch fix.patch --type-ahead A poll')).toEqual({
      status: 0,
      stdout: 'GOA',
      stderr: '',
    });
    expect(run('patch import fix.hex builtin').stderr).toContain('fix.patch: it already exists');
  });
});

test('a patch with a resident part is not written to a disk', () => {
  expect(workshop(OUR_DISK).run('patch apply plus-calls boot.dsk')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('has a resident part'),
  });
});
