// What a folder keeps when a program replaces a file, under a real BDOS.
import * as fs from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { Directory } from '../../../src/disk/directory.js';
import { RunFiles } from '../../../src/disk/folder/run-files.js';
import { scratchFolder } from '../../support/command.js';
import { everySystem } from '../../support/every-system.js';
import { hostFiles, makeImage, mount, mountFolder, noise } from '../support.js';
import { fillHostDisk, puppet, stamped } from './support.js';

vi.mock('node:fs', { spy: true });

const onUnix = it.skipIf(process.platform === 'win32');
const OLD = { 'x.txt': 'old', 'x.bak': 'older' };

function start(
  files: Record<string, string | Uint8Array>,
  prepare?: (at: (name: string) => string) => void,
  system = {},
) {
  const folder = scratchFolder(files);
  const at = (name: string) => `${folder}/${name}`;
  prepare?.(at);
  const runFiles = new RunFiles();
  const mounted = mount(folder, { holdsOwnFiles: true, runFiles });
  const guest = puppet(mounted.drive, system);
  const save = (name: string, stamp = 'new', records = 1) => {
    guest.erase(name);
    guest.make(name);
    guest.write(stamp, records);
    guest.close();
  };
  const saveAsEditor = () => {
    guest.erase('X.BAK');
    save('X.$$$');
    guest.rename('X.TXT', 'X.BAK');
    guest.rename('X.$$$', 'X.TXT');
  };
  return { ...mounted, folder, at, runFiles, guest, save, saveAsEditor, onHost: () => hostFiles(folder) };
}

describe.each(everySystem)('a rewrite that does not finish, on $name,', ({ system }) => {
  const test = it.skipIf(!system);

  test.each([0, 3, 300])('keeps the old file if the program exits with %i records unclosed', (records) => {
    const { guest, onHost, notices } = start(OLD, undefined, { system });
    guest.erase('X.BAK');
    guest.rename('X.TXT', 'X.BAK');
    guest.make('X.TXT');
    if (records > 0) guest.write('new', records);
    guest.exit();
    expect(onHost()).toEqual(OLD);
    expect(notices).toEqual([expect.stringMatching(/x.txt was being rewritten and was not closed/)]);
    guest.open('X.TXT');
    expect(guest.read()).toMatch(/^old\x1a/);
  });

  test('keeps the old file if the new one was closed only while it was empty', () => {
    const { guest, onHost } = start(OLD, undefined, { system });
    guest.erase('X.TXT');
    guest.make('X.TXT');
    guest.close();
    guest.write('new');
    guest.exit();
    expect(onHost()).toEqual(OLD);
    guest.erase('X.TXT');
    guest.make('X.TXT');
    guest.close();
    guest.exit();
    expect(onHost()['x.txt']).toBe('');
  });

  test.each(['closes', 'erases'])(
    'keeps the old file if the drive fills and the program %s the rest',
    (how) => {
      const { guest, at, save, notices } = start({ ...OLD, big: Buffer.alloc(7000 << 10) }, undefined, {
        system,
      });
      save('X.TXT', 'new', 20_000);
      if (how === 'erases') guest.erase('X.TXT');
      guest.exit();
      expect(fs.readFileSync(at('x.txt'), 'latin1').slice(0, 9)).toBe('old');
      expect(notices).toEqual([expect.stringMatching(/x.txt.*(ran out of room|did not finish)/)]);
    },
  );

  test("keeps both an editor's files while the host disk is full, and saves once there is room", () => {
    const { guest, saveAsEditor, onHost } = start(OLD, undefined, { system });
    const makeRoom = fillHostDisk();
    saveAsEditor();
    guest.exit();
    makeRoom();
    expect(onHost()).toEqual(OLD);
    expect(guest.errors[0]).toMatch(/x.txt: the host disk is full; the old one is kept/);
    guest.exit();
    expect(onHost()).toEqual({ 'x.txt': stamped('new', 1), 'x.bak': 'old' });
  });
});

describe('a program that is stopped', () => {
  it('erases nothing, not even its own first save', () => {
    const { drive, guest, save, onHost, notices } = start(OLD);
    save('Y');
    guest.erase('X.TXT');
    guest.erase('Y');
    drive.close();
    expect(onHost()).toEqual({ ...OLD, Y: stamped('new', 1) });
    expect(notices).toEqual([expect.stringMatching(/^kept .*x.txt, .*Y, erased or renamed/)]);
  });

  it('leaves what it was updating in place beside the old file', () => {
    const { drive, guest, onHost, notices } = start({ db: stamped('old', 2) });
    guest.open('DB');
    guest.write('new');
    drive.close();
    expect(onHost()).toEqual({ db: stamped('old', 2), 'DB~1': stamped('new', 1) + stamped('old', 1) });
    expect(notices).toEqual([expect.stringContaining('was still being written')]);
  });
});

describe('a file that is replaced', () => {
  onUnix.each([0o664, 0o600, 0o755])('keeps mode %i through an editor', (mode) => {
    const { at, saveAsEditor } = start(OLD, (at) => fs.chmodSync(at('x.txt'), mode));
    saveAsEditor();
    expect(['x.txt', 'x.bak'].map((name) => fs.statSync(at(name)).mode & 0o777)).toEqual([mode, mode]);
  });

  it.each(['save', 'saveAsEditor'] as const)('is said to have had hard links, by %s', (how) => {
    const run = start(OLD, (at) => fs.linkSync(at('x.txt'), at('twin')));
    run[how]('X.TXT');
    run.guest.erase('TWIN');
    expect(run.onHost().twin).toBe('old');
    run.guest.exit();
    expect(run.onHost().twin).toBeUndefined();
    expect(run.notices).toEqual([expect.stringContaining('x.txt had other hard links')]);
  });

  it('is not one that the host has edited within its size and time', async () => {
    const { drive, at, save, onHost } = start(OLD, (at) => fs.utimesSync(at('x.txt'), 1e9, 1e9));
    await new Promise((resolve) => setTimeout(resolve, 25));
    fs.writeFileSync(at('x.txt'), 'OLD');
    fs.utimesSync(at('x.txt'), 1e9, 1e9);
    save('X.TXT');
    drive.close();
    expect(onHost()).toMatchObject({ 'x.txt': 'OLD', 'X~1.TXT': stamped('new', 1) });
  });

  onUnix('is not one that has been write-protected meanwhile', () => {
    const { drive, guest, at, save, onHost, notices } = start(OLD);
    guest.open('X.TXT');
    guest.read();
    fs.chmodSync(at('x.txt'), 0o444);
    save('X.TXT');
    drive.close();
    expect(onHost()).toMatchObject({ 'x.txt': 'old', 'X~1.TXT': stamped('new', 1) });
    expect(notices).toEqual([expect.stringContaining('x.txt is write-protected; both are kept')]);
  });

  it('by the same bytes is marked as new, for make', () => {
    const { at, save } = start({ out: stamped('new', 1) }, (at) => fs.utimesSync(at('out'), 1e9, 1e9));
    save('OUT');
    expect(fs.statSync(at('out')).mtimeMs).toBeGreaterThan(1e12);
  });
});

describe('two runs', () => {
  it('each read back their own file of one name, and leave nothing behind', () => {
    const first = start({});
    const other = mount(first.folder, { holdsOwnFiles: true });
    const second = puppet(other.drive);
    first.save('PASS.TMP', 'first');
    second.make('PASS.TMP');
    second.write('second');
    second.close();
    for (const [guest, stamp] of [
      [first.guest, 'first'],
      [second, 'second'],
    ] as const) {
      guest.exit();
      guest.open('PASS.TMP');
      expect(guest.read()).toBe(stamped(stamp, 1));
      guest.erase('PASS.TMP');
      guest.exit();
    }
    for (const { drive } of [first, other]) drive.close();
    expect([first.onHost(), first.notices, other.notices]).toEqual([{}, [], []]);
  });

  it("see the host's edit of their own file once a key has been typed", () => {
    const { drive, guest, at, save } = start({});
    save('A');
    fs.writeFileSync(at('A'), stamped('edited', 1));
    drive.noteAttention!('keys');
    guest.resetDisks();
    guest.open('A');
    expect(guest.read()).toBe(stamped('edited', 1));
  });
});

describe('an image in the folder', () => {
  const image = () => fs.readFileSync(makeImage('ibm-3740', { A: noise(1) }));

  it('is out of reach once it is mounted, though the guest has seen it', () => {
    const { guest, at, runFiles, onHost, names } = start({ 'b.dsk': image(), a: 'a' });
    mount(at('b.dsk'), { runFiles });
    guest.erase('????????.???');
    guest.exit();
    expect([Object.keys(onHost()).filter((name) => name[0] !== '.'), names()]).toEqual([['b.dsk'], []]);
  });

  it('is out of reach while another run has it', () => {
    const { names } = mountFolder({ 'b.dsk': image(), [`.b.dsk.lock-${process.ppid}`]: '', a: 'a' });
    expect(names()).toEqual(['A']);
  });
});

it.each([
  [
    '8.3 MB',
    Object.fromEntries(Array.from({ length: 8 }, (_, n) => [`img${n}.jpg`, Buffer.alloc(1020 << 10)])),
  ],
  ['1,024 files', Object.fromEntries(Array.from({ length: 1024 }, (_, n) => [`f${n}`, '']))],
])('a folder of %s, which would just fit, keeps room, and says so only in a listing', (_, files) => {
  const { drive, save, notices } = start(files);
  const directory = Directory.of(drive);
  expect([directory.freeBlocks().length >= 256, directory.freeSlots().length >= 128]).toEqual([true, true]);
  save('PROG.BAS');
  expect(notices).toEqual([]);
  drive.noteLookup!('?'.repeat(11));
  expect(notices).toEqual([expect.stringContaining('(no room)')]);
});
