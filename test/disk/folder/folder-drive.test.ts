import * as fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { Directory, READ_ONLY, SYSTEM } from '../../../src/disk/directory.js';
import type { Drive } from '../../../src/disk/drive.js';
import { hostName } from '../../../src/disk/folder/host-names.js';
import { writeRecords } from '../../../src/disk/layout.js';
import { padName } from '../../../src/disk/names.js';
import { scratchFolder } from '../../support/command.js';
import {
  editEntry,
  expectOrderlyEnd,
  fileSizes,
  hostFiles,
  mount,
  mountFolder,
  noise,
  padded,
  textOf,
} from '../support.js';
import { fillHostDisk } from './support.js';

vi.mock('node:fs', { spy: true });

const isWindows = process.platform === 'win32';
const bytes = (text: string) => Buffer.from(text);
const blocksOf = (drive: Drive, name: string) =>
  Directory.of(drive)
    .files()
    .get(`0:${padName(name)}`)!.blocks;
const rename = (drive: Drive, from: string, to: string) =>
  drive.commitFile!(editEntry(drive, from, { name: padName(to) }));
const modeOf = (path: string) => fs.statSync(path).mode & 0o777;
const identity = (path: string) => [fs.statSync(path).ino, fs.statSync(path).mtimeMs];

describe('what the guest sees', () => {
  it('is every 8.3 file, in upper case and padded with ^Z, with user areas in numbered folders', () => {
    const { files, names, notices } = mountFolder({
      'Read.me': 'hi',
      empty: '',
      '15/x.y': 'z',
      'src/a.c': '',
      '.git': '',
    });
    expect(names()).toEqual(['EMPTY', 'READ.ME', '15:X.Y']);
    expect(textOf(files.read('READ.ME'))).toBe(padded('hi'));
    expect(notices).toEqual([]);
  });

  it('leaves out what it must for the whole run, and says so once, when the guest looks', () => {
    const folder = scratchFolder({
      'a.txt': '1',
      'package.json': '',
      'two words': '',
      'x.y.z': '',
      'cpm-lab.snapshot': '',
      huge: '',
    });
    fs.truncateSync(join(folder, 'huge'), 9 << 20);
    const { drive, names, notices } = mount(folder);
    fs.writeFileSync(join(folder, 'a.txt~'), '');
    expect([drive.refresh(), names()]).toEqual([false, ['A.TXT']]);
    for (const name of ['A.TXT', 'MISSING', '????????.COM']) drive.noteLookup!(padName(name));
    expect(notices).toEqual([]);
    for (const name of ['PACKAGE.JSO', '????????.???', '????????.???']) drive.noteLookup!(padName(name));
    expect(notices).toEqual([
      `left out of ${folder}: package.json (not 8.3)`,
      `left out of ${folder}: two words, x.y.z (not 8.3); huge (too large)`,
    ]);
    fs.truncateSync(join(folder, 'huge'), 9);
    expect([drive.refresh(), names()]).toEqual([false, ['A.TXT']]);
  });

  it('is one of two names that differ only in case, and the other is never touched', (test) => {
    const { folder, drive, files, notices } = mountFolder({ 'A.TXT': 'upper', 'a.txt': 'lower' });
    if (fs.readdirSync(folder).length === 1) test.skip();
    rename(drive, 'A.TXT', 'A.BAK');
    files.write('A.TXT', bytes('new'));
    expect(hostFiles(folder)).toEqual({ 'A.BAK': 'upper', 'A.TXT': padded('new'), 'a.txt': 'lower' });
    drive.noteLookup!(padName('A.TXT'));
    expect(notices).toEqual([expect.stringContaining('a.txt (same name as another)')]);
    files.remove('A.TXT');
    drive.flush();
    drive.refresh();
    expect(files.read('A.TXT')).toBeUndefined();
  });

  it('in a crowded folder is the program, then commands, with room to write, and erasing reaches no others', () => {
    const crowd = Object.fromEntries(Array.from({ length: 1100 }, (_, index) => [`f${index}.txt`, 'x']));
    const folder = scratchFolder({ ...crowd, 'z.com': 'c', 'zz.bin': noise(7 << 20) });
    const { drive, files, names, notices } = mount(folder, { program: join(folder, 'zz.bin') });
    const seen = names();
    expect(seen).toContain('ZZ.BIN');

    const other = mount(folder);
    expect(other.names()).toContain('Z.COM');
    expect(Directory.of(other.drive).freeSlots()).toHaveLength(512);
    expect(other.names()).not.toContain('F999.TXT');
    expect(mount(folder, { programArguments: ['B:X=f999[V]'] }).names()).toContain('F999.TXT');

    for (const name of seen) files.remove(name);
    drive.flush();
    expect([drive.refresh(), names()]).toEqual([false, []]);
    expect(fs.readdirSync(folder)).toHaveLength(1102 - seen.length);
    drive.noteLookup!(padName('F999.TXT'));
    expect(notices).toEqual([`left out of ${folder}: f999.txt (no room)`]);
  });

  it('is read from the host only when the guest reads it', () => {
    const folder = scratchFolder({ a: 'a', b: 'b' });
    vi.mocked(fs.openSync).mockClear();
    const { drive, files } = mount(folder);
    drive.refresh();
    files.list();
    files.read('B');
    expect(vi.mocked(fs.openSync).mock.calls).toEqual([[join(folder, 'b'), 'r']]);
  });
});

describe('what the guest does', () => {
  it('reaches the host file by file, as each is closed', () => {
    const { folder, drive, files } = mountFolder({ 'old.txt': 'old', cut: noise(512) });
    writeRecords(drive, blocksOf(drive, 'OLD.TXT')[0] * 32, noise(128));
    editEntry(drive, 'CUT', { records: 3 });
    files.write('NEW', bytes('new'), 7);
    expect(hostFiles(folder)).toEqual({ 'old.txt': 'old', cut: textOf(noise(512)), '7/NEW': padded('new') });
    drive.commitFile!(padName('OLD.TXT'));
    expect(hostFiles(folder)).toMatchObject({ 'old.txt': textOf(noise(128)), cut: textOf(noise(512)) });
    drive.flush();
    expect(hostFiles(folder).cut).toBe(textOf(noise(384)));
  });

  it('keeps an erased file until its successor is closed or the program ends', () => {
    const { folder, drive, files, names } = mountFolder({ 'a.txt': 'old', 'b.txt': 'old' });
    files.remove('A.TXT');
    files.remove('B.TXT');
    drive.refresh();
    expect([names(), hostFiles(folder)]).toEqual([[], { 'a.txt': 'old', 'b.txt': 'old' }]);
    files.write('A.TXT', bytes('new'));
    drive.flush();
    expect(hostFiles(folder)).toEqual({ 'a.txt': padded('new') });
  });

  it('never rewrites a file that is renamed, or written with what it held', () => {
    const { at, drive, files } = mountFolder({ same: 'text', moved: noise(70_000), empty: '' });
    const before = ['same', 'moved', 'empty'].map(at).map(identity);
    files.write('SAME', files.read('SAME')!);
    rename(drive, 'MOVED', 'THERE');
    rename(drive, 'EMPTY', 'VOID');
    drive.flush();
    expect(['same', 'THERE', 'VOID'].map(at).map(identity)).toEqual(before);
    expect(textOf(files.read('THERE'))).toBe(padded(noise(70_000)));
  });

  it.skipIf(isWindows)("keeps spelling and permissions through an editor's save", () => {
    const folder = scratchFolder({ 'Notes.txt': 'first', 'notes.bak': 'older' });
    fs.chmodSync(join(folder, 'Notes.txt'), 0o600);
    const { drive, files, notices } = mount(folder);
    files.write('NOTES.$$$', bytes('second'));
    files.remove('NOTES.BAK');
    rename(drive, 'NOTES.TXT', 'NOTES.BAK');
    rename(drive, 'NOTES.$$$', 'NOTES.TXT');
    expect(hostFiles(folder)).toEqual({ 'Notes.txt': padded('second'), 'notes.bak': 'first' });
    expect(['Notes.txt', 'notes.bak'].map((name) => modeOf(join(folder, name)))).toEqual([0o600, 0o600]);
    expect([drive.refresh(), notices]).toEqual([false, []]);
  });

  it('can swap two names by editing the directory', () => {
    const { folder, drive } = mountFolder({ a: 'was a', b: 'was b' });
    for (const [from, to] of ['AT', 'BA', 'TB']) editEntry(drive, from, { name: padName(to) });
    drive.flush();
    expect(hostFiles(folder)).toEqual({ a: padded('was b'), b: padded('was a') });
  });

  it('sets attributes that the next mount sees, and leaves no trace when they are cleared', () => {
    const { folder, at, drive } = mountFolder({ 'a.com': 'a' });
    drive.commitFile!(editEntry(drive, 'A.COM', { attributes: READ_ONLY | SYSTEM | 1 }));
    expect(modeOf(at('a.com')) & 0o222).toBe(0);
    expect(JSON.parse(hostFiles(folder)['.cpm-drive.json'])).toEqual({
      version: 1,
      files: { 'a.com': { attributes: ['f1', 'system'] } },
    });
    drive.commitFile!(editEntry(drive, 'A.COM', { attributes: SYSTEM }));
    rename(drive, 'A.COM', 'B.COM');
    drive.flush();
    const next = mount(folder);
    expect(next.files.list()).toMatchObject([{ name: 'B.COM', readOnly: false, system: true }]);
    next.drive.commitFile!(editEntry(next.drive, 'B.COM', { attributes: 0 }));
    expect([hostFiles(folder), modeOf(at('B.COM')) & 0o200]).toEqual([{ 'B.COM': 'a' }, 0o200]);
  });

  it.each(['{', 'null', '{"version":2}', '{"version":1,"files":{"a":{"name":"../x"}}}'])(
    'goes on beside notes that read %s, and leaves them alone',
    (notes) => {
      const { folder, drive, files, notices } = mountFolder({ a: 'a', '.cpm-drive.json': notes });
      files.write('B', bytes('b'));
      drive.refresh();
      expect(hostFiles(folder)).toEqual({ a: 'a', B: padded('b'), '.cpm-drive.json': notes });
      expect(notices).toEqual([expect.stringContaining('.cpm-drive.json: it is')]);
    },
  );
});

describe('edits on the host', () => {
  it('show at the next refresh, even with the same size and time', () => {
    const { at, drive, files, names } = mountFolder({ edit: 'one', gone: 'x' });
    const soon = new Date(Date.now() + 60_000);
    fs.utimesSync(at('edit'), soon, soon);
    drive.refresh();
    files.read('EDIT');
    fs.writeFileSync(at('edit'), 'two');
    fs.utimesSync(at('edit'), soon, soon);
    fs.rmSync(at('gone'));
    fs.writeFileSync(at('new'), '');
    expect([drive.refresh(), drive.refresh()]).toEqual([true, false]);
    expect([names(), textOf(files.read('EDIT'))]).toEqual([['EDIT', 'NEW'], padded('two')]);
  });

  it('move no block that an open FCB may rely on', () => {
    const { at, drive, files } = mountFolder({ grows: noise(5000), still: 'x' });
    const [grows, still] = [blocksOf(drive, 'GROWS'), blocksOf(drive, 'STILL')];
    const loose = Directory.of(drive).freeBlocks().slice(2);
    for (const block of loose) writeRecords(drive, block * 32, noise(128));
    fs.writeFileSync(at('grows'), noise(9000, 2));
    fs.writeFileSync(at('late'), noise(9000, 3));
    drive.refresh();
    expect([blocksOf(drive, 'GROWS').slice(0, 2), blocksOf(drive, 'STILL')]).toEqual([grows, still]);
    expect(loose).not.toContain(blocksOf(drive, 'GROWS')[2]);
    expect(files.read('LATE')).toBeUndefined();
    drive.flush();
    drive.refresh();
    expect(textOf(files.read('LATE'))).toBe(padded(noise(9000, 3)));
  });

  it('can replace a file that fills most of the drive', () => {
    const { at, drive, files } = mountFolder({ big: noise(6 << 20) });
    fs.writeFileSync(at('big'), noise((7 << 20) + 128, 2));
    drive.refresh();
    expect(Buffer.compare(files.read('BIG')!, noise((7 << 20) + 128, 2))).toBe(0);
  });

  it.each([
    ['changed', { 'notes.txt': 'old' }],
    ['created', {}],
  ])('are kept beside those of the guest where both %s a file', (_, start) => {
    const { folder, at, drive, files, names, notices } = mountFolder(start);
    fs.writeFileSync(at('notes.txt'), 'host');
    files.write('NOTES.TXT', bytes('draft'));
    files.write('NOTES.TXT', bytes('guest'));
    drive.flush();
    drive.refresh();
    expect(hostFiles(folder)).toEqual({ 'notes.txt': 'host', 'NOTES~1.TXT': padded('guest') });
    expect([names(), textOf(files.read('NOTES.TXT'))]).toEqual([
      ['NOTES.TXT', 'NOTES~1.TXT'],
      padded('host'),
    ]);
    expect(notices).toEqual([expect.stringMatching(/notes.txt .* both are kept, CP\/M's as NOTES~1.TXT/)]);
  });

  it('outlive an erasure by the guest', () => {
    const { folder, at, drive, files, notices } = mountFolder({ a: 'old' });
    files.remove('A');
    fs.writeFileSync(at('a'), 'newer');
    drive.flush();
    expect([hostFiles(folder), notices]).toEqual([
      { a: 'newer' },
      [expect.stringContaining('so it is kept')],
    ]);
  });

  it('are pointed out if the guest reads before a refresh', () => {
    const { at, files, notices } = mountFolder({ longer: 'a', gone: 'b' });
    fs.writeFileSync(at('longer'), noise(300));
    fs.rmSync(at('gone'));
    expect(textOf(files.read('LONGER'))).toBe(textOf(noise(128)));
    expect(notices).toEqual([expect.stringContaining('at its old length')]);
    expect(() => files.read('GONE')).toThrow('it is no longer there');
  });
});

describe('the bounds of the folder', () => {
  it('hold any guest name, which comes back at the next mount', () => {
    const odd = fc.string({ unit: fc.constantFrom(...'../\\aA1 \0\n?*:~_'), minLength: 11, maxLength: 11 });
    const known = fc.constantFrom(
      '../../X    ',
      '..         ',
      '           ',
      '1          ',
      'SUB        ',
      'test    BAS',
    );
    const property = fc.property(fc.uniqueArray(fc.oneof(odd, known), { maxLength: 5 }), (guestNames) => {
      const outer = scratchFolder({ 'drive/SUB/keep': 'kept', 'drive/TEST.BAS': '' });
      const { drive } = mount(join(outer, 'drive'));
      const directory = Directory.of(drive);
      const all = guestNames.flatMap((name) => [0, 1].map((user) => ({ name, user })));
      all.forEach((file, index) => {
        directory.add({
          ...file,
          attributes: 0,
          records: 0,
          blocks: [],
          lastRecordBytes: 0,
          slots: [index + 1],
        });
      });
      writeRecords(drive, 0, directory.bytes);
      drive.flush();
      expect(fs.readdirSync(outer)).toEqual(['drive']);
      expect(fs.readdirSync(join(outer, 'drive/SUB'))).toEqual(['keep']);
      expect(drive.refresh()).toBe(false);
      const keys = (some: Drive) => [...Directory.of(some).files().keys()].sort();
      expect(keys(mount(join(outer, 'drive')).drive)).toEqual(keys(drive));
    });
    fc.assert(property, { seed: 3, numRuns: 60 });
  });

  it("keep clear of Windows's devices", () => {
    expect(['CON', 'aux.txt', 'A|B', 'CONS'].map((name) => hostName(name, 0, true))).toEqual([
      'CON_',
      'aux_.txt',
      'A_B',
      'CONS',
    ]);
  });

  it.skipIf(isWindows)('let the guest read through a link but never write through one', () => {
    const outside = scratchFolder({ target: 'outside' });
    const folder = scratchFolder();
    for (const name of ['write', 'erase', 'protect', 'move']) {
      fs.symlinkSync(join(outside, 'target'), join(folder, name));
    }
    fs.symlinkSync(join(outside, 'absent'), join(folder, 'DANGLING'));
    fs.symlinkSync(outside, join(folder, '2'));
    const before = [identity(join(outside, 'target')), modeOf(join(outside, 'target'))];
    const { drive, files, names } = mount(folder);
    expect([names(), textOf(files.read('WRITE'))]).toEqual([
      ['ERASE', 'MOVE', 'PROTECT', 'WRITE'],
      padded('outside'),
    ]);
    files.write('WRITE', bytes('inside'));
    files.write('DANGLING', bytes('inside'));
    files.remove('ERASE');
    editEntry(drive, 'PROTECT', { attributes: READ_ONLY });
    editEntry(drive, 'MOVE', { name: padName('MOVED'), attributes: READ_ONLY });
    drive.flush();
    expect(() => files.write('TARGET', bytes('inside'), 2)).toThrow('user area 2 needs a folder');
    expect(hostFiles(outside)).toEqual({ target: 'outside' });
    expect([identity(join(outside, 'target')), modeOf(join(outside, 'target'))]).toEqual(before);
    expect(fs.readFileSync(join(folder, 'write'), 'latin1')).toBe(padded('inside'));
  });
});

describe('a runaway program', () => {
  it.each(
    [
      { what: 'noise', garbage: noise(128) },
      ...['\0', '\x1a', ' ', '!'].map((fill) => ({
        what: JSON.stringify(fill),
        garbage: Buffer.alloc(128, fill),
      })),
    ].flatMap((each) => [false, true].map((isPlus) => ({ ...each, isPlus }))),
  )('that writes $what over the directory costs no host file (Plus: $isPlus)', ({ garbage, isPlus }) => {
    const start = { long: 'long'.repeat(50_000), a: 'a' };
    const { folder, drive, files } = mountFolder(start, { isPlus });
    drive.write(0, 0, garbage);
    drive.commitFile!(padName('LONG'));
    expect(() => drive.flush()).toThrow('has overwritten the CP/M directory');
    expect([drive.refresh(), textOf(files.read('A'))]).toEqual([true, padded('a')]);
    drive.close();
    expect(hostFiles(folder)).toEqual(start);
  });

  it('that changes any bytes of the directory leaves a drive that can be flushed, refreshed and read', () => {
    const edit = fc.tuple(fc.nat(127), fc.oneof(fc.nat(8), fc.nat(255)));
    const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 4 }), (edits) => {
      const { at, drive, files } = mountFolder({ a: noise(40_000), b: 'b' });
      const record = new Uint8Array(128);
      drive.read(0, 0, record);
      for (const [position, value] of edits) record[position] = value;
      drive.write(0, 0, record);
      expectOrderlyEnd(() => drive.flush());
      fs.writeFileSync(at('new'), 'new');
      drive.refresh();
      drive.close();
      expect(textOf(files.read('NEW'))).toBe(padded('new'));
    });
    fc.assert(property, { seed: 9, numRuns: 80 });
  });
});

describe('a host that cannot be written', () => {
  it('when full, keeps the old and the erased, and takes the new once there is room', () => {
    const { folder, drive, files } = mountFolder({ 'a.txt': 'old', source: 'moved' });
    const makeRoom = fillHostDisk();
    expect(() => files.write('A.TXT', bytes('new'))).toThrow(/a\.txt: the host disk is full/);
    files.remove('SOURCE');
    expect(() => drive.flush()).toThrow('the host disk is full');
    drive.refresh();
    makeRoom();
    expect(hostFiles(folder)).toEqual({ 'a.txt': 'old', source: 'moved' });
    drive.flush();
    expect(hostFiles(folder)).toEqual({ 'a.txt': padded('new') });
  });

  it.skipIf(isWindows)('when read-only, refuses the first write', () => {
    const { folder, files, names } = mountFolder({ a: 'a' });
    fs.chmodSync(folder, 0o555);
    expect(() => files.remove('A')).toThrow('it is a read-only folder');
    fs.chmodSync(folder, 0o755);
    expect(names()).toEqual(['A']);
  });

  it('is not written by a read-only mount, whereas a writer clears what a killed run left', () => {
    const start = { '.cpm-2147483600-x.tmp': 'half' };
    const { folder, drive } = mountFolder(start, { readOnly: true });
    expect(drive.write(1, 0, noise(128))).toBe(false);
    drive.close();
    expect(hostFiles(folder)).toEqual(start);
    mount(folder).files.write('A', noise(0));
    expect(hostFiles(folder)).toEqual({ A: '' });
  });
});

it('agrees with the host after any turns of guest and host', () => {
  const name = fc.constantFrom('A', 'B.TXT', 'C.COM');
  const action = fc.record({
    kind: fc.constantFrom('write', 'erase', 'rename'),
    name,
    to: name,
    size: fileSizes(40_000),
  });
  const turn = fc.record({ isGuest: fc.boolean(), actions: fc.array(action, { maxLength: 6 }) });
  const property = fc.property(fc.array(turn, { maxLength: 6 }), (turns) => {
    const { folder, at, drive, files, names, notices } = mountFolder();
    const model = new Map<string, string>();
    const onHost = (wanted: string) =>
      at(fs.readdirSync(folder).find((other) => other.toUpperCase() === wanted) ?? wanted.toLowerCase());
    let seed = 0;
    for (const { isGuest, actions } of turns) {
      for (const { kind, name, to, size } of actions) {
        if (kind === 'write') {
          const content = noise(size, ++seed);
          if (isGuest) files.write(name, content);
          else fs.writeFileSync(onHost(name), content);
          model.set(name, padded(content));
        } else if (kind === 'erase' && model.delete(name)) {
          if (isGuest) files.remove(name);
          else fs.rmSync(onHost(name));
        } else if (model.has(name) && !model.has(to)) {
          if (isGuest) rename(drive, name, to);
          else fs.renameSync(onHost(name), onHost(to));
          model.set(to, model.get(name)!).delete(name);
        }
        if (!isGuest || size % 2) drive.refresh();
      }
      drive.flush();
      drive.refresh();
      const host = Object.entries(hostFiles(folder)).map(([path, text]) => [
        path.toUpperCase(),
        padded(text),
      ]);
      expect(Object.fromEntries(host)).toEqual(Object.fromEntries(model));
    }
    const guest = names().map((each) => [each, textOf(files.read(each))]);
    expect([Object.fromEntries(guest), notices]).toEqual([Object.fromEntries(model), []]);
  });
  fc.assert(property, { seed: 4, numRuns: 120 });
});
