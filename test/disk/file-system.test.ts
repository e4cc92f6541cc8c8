import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Directory, READ_ONLY, STAMPS, SYSTEM } from '../../src/disk/directory.js';
import { FileSystem } from '../../src/disk/file-system.js';
import { ROOMY_PARAMETERS, writeRecords } from '../../src/disk/layout.js';
import { createMemoryDrive } from '../../src/disk/memory-drive.js';
import { OverlayDrive } from '../../src/disk/overlay-drive.js';
import { toGuestText, toHostText } from '../../src/disk/text-files.js';
import { wildcardMatcher } from '../../src/disk/wildcards.js';
import { catalog, editEntry, expectOrderlyEnd, fileSizes, noise, padded, textOf } from './support.js';

const floppy = catalog.get('ibm-3740').parameters;
const shapes = [
  floppy,
  ROOMY_PARAMETERS,
  { spt: 40, bsh: 4, exm: 1, dsm: 99, drm: 7, directoryBlocks: 2, off: 1 },
  { spt: 40, bsh: 4, exm: 0, dsm: 99, drm: 63, directoryBlocks: 1, off: 1 },
  { spt: 52, bsh: 7, exm: 15, dsm: 40, drm: 176, directoryBlocks: 1, off: 0 },
];

describe('FileSystem', () => {
  it('agrees with a map of files after any writes and erasures, and a refusal changes nothing', () => {
    const step = fc.record({
      name: fc.constantFrom('A', 'b.txt', 'LONGNAME.COM', '$$$.SUB'),
      user: fc.constantFrom(0, 15),
      size: fc.option(fileSizes(140_000)),
    });
    const property = fc.property(fc.constantFrom(...shapes), fc.array(step), (shape, steps) => {
      const files = new FileSystem(createMemoryDrive('test', {}, shape));
      const model = new Map<string, string>();
      steps.forEach(({ name, user, size }, seed) => {
        const key = `${user}:${name.toUpperCase()}`;
        if (size === null) return expect(files.remove(name, user)).toBe(model.delete(key));
        expectOrderlyEnd(() => {
          files.write(name, noise(size, seed), user);
          model.set(key, padded(noise(size, seed)));
        });
      });
      const found = files.list().map(({ user, name }) => [`${user}:${name}`, textOf(files.read(name, user))]);
      expect(Object.fromEntries(found)).toEqual(Object.fromEntries(model));
    });
    fc.assert(property, { seed: 1, numRuns: 80 });
  });

  it('writes the entries that the CP/M manual describes', () => {
    const drive = createMemoryDrive('test', { 'ab.c': noise(16384 + 129) }, floppy);
    const entries = Buffer.from(Directory.of(drive).bytes);
    const name = '00' + Buffer.from('AB      C  ').toString('hex');
    expect(entries.toString('hex', 0, 32)).toBe(`${name}0000008002030405060708090a0b0c0d0e0f1011`);
    expect(entries.toString('hex', 32, 65)).toBe(`${name}0100000212${'00'.repeat(15)}e5`);
    const { allocation, entriesInUse } = new FileSystem(drive).usage();
    expect([...allocation.subarray(0, 4), allocation.length, entriesInUse]).toEqual([
      255, 255, 0xe0, 0, 31, 2,
    ]);
  });

  it('holds a file as large as the drive, and can replace it', () => {
    const files = new FileSystem(createMemoryDrive('test', { BIG: noise(2040 * 4096) }));
    files.write('big', noise(2040 * 4096, 2));
    expect(Buffer.compare(files.read('BIG')!, noise(2040 * 4096, 2))).toBe(0);
    expect(() => files.write('MORE', noise(1))).toThrow(
      'test: cannot write MORE: it needs 4K and 0K is free',
    );
  });

  it('reads holes as zeros and shows attributes', () => {
    const drive = createMemoryDrive('test', { A: noise(3072) }, floppy);
    editEntry(drive, 'A', { blocks: [2, 0, 4], attributes: READ_ONLY | SYSTEM });
    const files = new FileSystem(drive);
    expect(textOf(files.read('a'))).toBe(textOf(noise(3072).fill(0, 1024, 2048)));
    expect(files.list()).toEqual([{ user: 0, name: 'A', size: 3072, readOnly: true, system: true }]);
  });

  it('tells a lower-case name from its upper-case twin', () => {
    const drive = createMemoryDrive('test', { A: noise(128, 1), B: noise(128, 2) });
    editEntry(drive, 'A', { name: 'b          ' });
    const files = new FileSystem(drive);
    expect([files.read('b'), files.read('B')].map(textOf)).toEqual(
      [noise(128, 1), noise(128, 2)].map(textOf),
    );
  });

  it('honours a byte count, unless it is too high or counts the padding', () => {
    const drive = createMemoryDrive('test', { FULL: noise(128), HIGH: noise(128), PADDED: noise(123) });
    const files = new FileSystem(drive, { exactSizes: true });
    files.write('SHORT', noise(130));
    for (const name of ['FULL', 'PADDED']) editEntry(drive, name, { lastRecordBytes: 5 });
    editEntry(drive, 'HIGH', { lastRecordBytes: 200 });
    expect(files.list().map((file) => file.size)).toEqual([5, 128, 128, 130]);
    expect(new FileSystem(drive).read('SHORT')).toHaveLength(256);
  });

  it.each(['', '.COM', 'NINECHARS', 'A.FOUR', 'A.B.C', 'A B', 'A*', 'A:B', 'é'])(
    'refuses the name "%s"',
    (name) => {
      expect(() => createMemoryDrive('test', { [name]: noise(1) })).toThrow('8.3 form');
    },
  );

  it('writes none of several files if one does not fit', () => {
    const files = new FileSystem(createMemoryDrive('test', {}, floppy));
    const many = Array.from({ length: 65 }, (_, index) => ({ name: `F${index}`, bytes: noise(1), user: 0 }));
    expect(() => files.writeAll(many)).toThrow('cannot write F64: the directory is full');
    expect(files.list()).toEqual([]);
  });
});

describe('OverlayDrive', () => {
  it('returns to any checkpoint, in any order and more than once', () => {
    const step = fc.oneof(
      fc.record({ track: fc.nat(2), sector: fc.nat(2), value: fc.nat(200) }),
      fc.constant('save'),
      fc.nat(),
    );
    const property = fc.property(fc.array(step, { size: 'medium' }), (steps) => {
      const drive = createMemoryDrive('test');
      let model = new Array(9).fill(0xe5);
      const saved = [{ restore: drive.checkpoint!(), model }];
      for (const next of steps) {
        if (next === 'save') saved.push({ restore: drive.checkpoint!(), model });
        else if (typeof next === 'number') {
          saved[next % saved.length].restore();
          ({ model } = saved[next % saved.length]);
        } else {
          drive.write(next.track, next.sector, new Uint8Array(128).fill(next.value));
          model = model.with(next.track * 3 + next.sector, next.value);
        }
        const record = new Uint8Array(128);
        const read = (index: number) => drive.read(Math.floor(index / 3), index % 3, record) && record[127];
        expect(model.map((_, index) => read(index))).toEqual(model);
      }
    });
    fc.assert(property, { seed: 2 });
  });

  it('lists what changed without writing to its base or reading untouched files', () => {
    const base = createMemoryDrive('base', {
      IDLE: noise(4096),
      GONE: noise(1),
      SAME: noise(9),
      EDIT: noise(9),
    });
    const blocksRead = new Set<number>();
    const forbidden = () => expect.unreachable();
    const overlay = new OverlayDrive({
      label: 'base',
      parameters: base.parameters,
      readOnly: true,
      read(track, sector, record) {
        blocksRead.add((track * 256 + sector) >> 5);
        return base.read(track, sector, record);
      },
      write: forbidden,
      refresh: forbidden,
      flush: forbidden,
      close: forbidden,
    });
    const files = new FileSystem(overlay);
    files.remove('GONE');
    files.write('SAME', noise(9));
    files.write('EDIT', noise(9, 2));
    files.write('NEW', noise(0), 3);
    overlay.flush();
    overlay.close();
    expect(overlay.changedFiles().map(({ user, name, content }) => [user, name, textOf(content)])).toEqual([
      [0, 'EDIT', padded(noise(9, 2))],
      [0, 'GONE', undefined],
      [3, 'NEW', ''],
    ]);
    expect(blocksRead).not.toContain(Directory.of(base).files().get('0:IDLE       ')!.blocks[0]);
    expect(overlay.write(256, 0, noise(128))).toBe(false);
  });
});

describe('wildcards', () => {
  const names = ['A', 'AB.COM', 'ABC.COM', 'CAB.C'];
  it.each([
    ['*', names],
    ['*.*', names],
    ['*.', ['A']],
    ['a*', ['A', 'AB.COM', 'ABC.COM']],
    ['ab?.com', ['AB.COM', 'ABC.COM']],
    ['*b.c*', ['AB.COM', 'CAB.C']],
    ['????????.???', names],
    ['AB', []],
  ])('%s', (pattern, expected) => expect(names.filter(wildcardMatcher(pattern))).toEqual(expected));
});

describe('text files', () => {
  it.each([
    ['LF', Buffer.from('a\nb\n')],
    ['CR LF and ^Z', Buffer.from('a\r\nb\r\n\x1a\x1a')],
    ['CR', Buffer.from('a\rb\r')],
    ['a BOM', Buffer.from('\ufeffa\nb\n')],
    ['UTF-16', Buffer.from('\ufeffa\r\nb\r\n', 'utf16le')],
  ])('come in from %s', (_, bytes) => expect(textOf(toGuestText('A', bytes))).toBe('a\r\nb\r\n\x1a'));

  it('keep high bytes, lose their padding, and are told from programs', () => {
    expect(textOf(toHostText('A', toGuestText('A', Buffer.from('é\n', 'latin1'))!, '\n'))).toBe('é\n');
    expect(textOf(toHostText('A', Buffer.from('a\r\n\0\0'), '\n'))).toBe('a\n');
    expect(textOf(toHostText('A', Buffer.from(padded('\x02bold\x02\r\n\x1a\x01old')), '\n'))).toBe(
      '\x02bold\x02\n',
    );
    expect(toGuestText('A', Uint8Array.of(0xc3, 0, 1, 0xc9))).toBeUndefined();
  });

  it.each([
    ['a program', 'A.COM', '\xc9\r\n'],
    ['more lines after a ^Z', 'A', 'a\r\n\x1ab\r\n'],
    ['more records after a ^Z', 'A', padded('a\r\n') + padded('b')],
    ['a number that is 26', 'A', padded('\x1a\0Smith')],
    ['UTF-8 with more after a ^Z', 'A', '\xef\xbb\xbfa\n\x1ab\n'],
  ])('are not made of %s', (_, name, content) => {
    const bytes = Buffer.from(content, 'latin1');
    expect([toGuestText(name, bytes), toHostText(name, bytes, '\n')]).toEqual([undefined, undefined]);
  });
});

describe("CP/M 3's time stamps and passwords", () => {
  /** OLD and KEEP, with a password for OLD in slot 4, and stamps of 7s for slots 0 to 2. */
  function stampedDisk() {
    const drive = createMemoryDrive('x', { OLD: noise(9), KEEP: noise(9) });
    const { bytes } = Directory.of(drive);
    bytes.fill(7, 96, 127).set([STAMPS], 96);
    bytes.set([16, ...Buffer.from('OLD'.padEnd(11)), 0x80], 128);
    writeRecords(drive, 0, bytes);
    const notes = () => {
      const directory = Directory.of(drive);
      const stamps = [97, 107, 117].map((at) => [...new Set(directory.bytes.subarray(at, at + 10))]);
      return [stamps.flat(), directory.kind(4)];
    };
    return { files: new FileSystem(drive), notes };
  }

  it.each<[string, (files: FileSystem) => unknown, number[], string]>([
    ['go with an erased file', (files) => files.remove('OLD'), [0, 7, 7], 'free'],
    ['go with a replaced file', (files) => files.write('OLD', noise(1)), [0, 7, 7], 'free'],
    ['do not pass to a new file', (files) => files.write('NEW', noise(1)), [7, 7, 0], 'note'],
  ])('%s', (_, change, stamps, password) => {
    const { files, notes } = stampedDisk();
    change(files);
    expect(notes()).toEqual([stamps, password]);
  });
});

it('erases both of two files whose names read alike', () => {
  const drive = createMemoryDrive('x', { 'A.B': noise(1), X: noise(1) });
  editEntry(drive, 'X', { name: 'A.B        ' });
  const files = new FileSystem(drive);
  expect([files.removeAll(files.list()), files.list()]).toEqual([2, []]);
});
