// A folder that is mounted for CP/M Plus, driven by sectors. test/promises/plus-files.test.ts has real BDOSes do it.
import * as fs from 'node:fs';
import fc from 'fast-check';
import { expect, it, vi, onTestFinished } from 'vitest';
import { Directory } from '../../../src/disk/directory.js';
import type { Drive } from '../../../src/disk/drive.js';
import { FileSystem } from '../../../src/disk/file-system.js';
import { writeRecords } from '../../../src/disk/layout.js';
import { padName } from '../../../src/disk/names.js';
import { editEntry, fileSizes, hostFiles, mountFolder, noise, padded, textOf } from '../support.js';

const PLUS = { isPlus: true };
/** 4 March 1985 at 05:06, which is day 2620. */
const STAMP = [0x3c, 0x0a, 0x05, 0x06];
const MARCH_1985 = Date.UTC(1985, 2, 4, 5, 6);

const fileOf = (drive: Drive, name: string) =>
  Directory.of(drive)
    .files()
    .get(`0:${padName(name)}`)!;
const stampsOf = (drive: Drive, name: string) => [
  ...Directory.of(drive).stampsOf(fileOf(drive, name).slots[0])!.subarray(0, 8),
];
function stamp(drive: Drive, name: string, bytes: number[]) {
  const directory = Directory.of(drive);
  directory.stampsOf(fileOf(drive, name).slots[0])!.set(bytes, 4);
  directory.save(drive, [fileOf(drive, name)]);
}

it('a file has its exact length in both directions, and a count never cuts off what was written after it', () => {
  const steps = fc.array(fc.oneof(fc.nat(127), fc.constantFrom('write on', 'rename', 'end')), {
    maxLength: 6,
  });
  const property = fc.property(fileSizes(70_000).filter(Boolean), steps, (size, steps) => {
    const { folder, drive } = mountFolder({ F0: noise(size) }, PLUS);
    const records = Buffer.from(padded(noise(size)), 'latin1');
    let name = 'F0';
    expect(fileOf(drive, name).slots.map((slot) => Directory.of(drive).entry(slot).lastRecordBytes)).toEqual(
      fileOf(drive, name).slots.map(() => size % 128),
    );
    steps.forEach((step, index) => {
      const { blocks, records: count } = fileOf(drive, name);
      if (step === 'end') return drive.flush();
      if (step === 'rename') editEntry(drive, name, { name: padName((name = `F${index + 1}`)) });
      else if (step === 'write on') {
        records.fill(index + 1, records.length - 128);
        writeRecords(drive, blocks.at(-1)! * 32 + ((count - 1) % 32), records.subarray(-128));
        size = records.length;
      } else {
        editEntry(drive, name, { lastRecordBytes: step });
        // A count that could be of the padding cuts off nothing else.
        const isPadding = (length: number) => records.subarray(-length).every((byte) => byte === 0x1a);
        size = records.length - (step === 0 || (isPadding(step) && !isPadding(128 - step)) ? 0 : 128 - step);
      }
      drive.commitFile!(padName(name));
    });
    drive.flush();
    expect(hostFiles(folder)).toEqual({ [name]: textOf(records.subarray(0, size)) });
  });
  fc.assert(property, { seed: 3, numRuns: 25 });
});

it('under CP/M 2.2 there are no counts and no stamps', () => {
  const { folder, drive } = mountFolder({ a: 'a' });
  expect([fileOf(drive, 'A').lastRecordBytes, Directory.of(drive).freeSlots().length]).toEqual([0, 1023]);
  new FileSystem(drive, { exactSizes: true }).write('B', Buffer.from('b'));
  expect(hostFiles(folder).B).toBe(padded('b'));
});

it('dates cross in local time, unless the clock is stopped or has shown them', () => {
  vi.stubEnv('TZ', 'Etc/GMT-2');
  onTestFinished(() => void vi.unstubAllEnvs());
  const local = new Date(1985, 2, 4, 5, 6);
  const { at, drive, files } = mountFolder({ old: 'old' }, PLUS);
  fs.utimesSync(at('old'), local, local);
  drive.refresh();
  expect(stampsOf(drive, 'OLD')).toEqual([...STAMP, ...STAMP]);

  let version = 0;
  const timeAfterWriting = (name: string, bytes?: number[]) => {
    files.write(name, noise(8, ++version));
    if (bytes) stamp(drive, name, bytes);
    drive.flush();
    return fs.statSync(at(name)).mtime;
  };
  expect(timeAfterWriting('CHOSEN', STAMP)).toEqual(local);
  expect(timeAfterWriting('CHOSEN').getFullYear()).toBeGreaterThan(2000);
  drive.noteClock!(MARCH_1985 / 1000 + 30);
  expect(timeAfterWriting('CLOCKED', STAMP).getFullYear()).toBeGreaterThan(2000);
  expect(fs.statSync(at('old')).mtime).toEqual(local);

  const stopped = mountFolder({ new: '' }, { ...PLUS, fixedDate: MARCH_1985 / 1000 });
  expect(stampsOf(stopped.drive, 'NEW')).toEqual([...STAMP, ...STAMP]);
});

it('a date is not set through a link, nor on a file that the host has edited', () => {
  const { at, drive } = mountFolder({ edited: 'old', 'sub/target': 'old' }, PLUS);
  if (process.platform !== 'win32') fs.symlinkSync(at('sub/target'), at('link'));
  drive.refresh();
  for (const { name } of new FileSystem(drive).list()) stamp(drive, name, STAMP);
  fs.writeFileSync(at('edited'), 'newer');
  drive.flush();
  for (const path of ['edited', 'sub/target']) expect(fs.statSync(at(path)).mtimeMs).toBeGreaterThan(1e12);
});

it('user areas above 15 would be passwords, so they are neither shown nor touched', () => {
  const start = { a: 'a', '16/a': 'high' };
  const { folder, drive, files, names } = mountFolder(start, PLUS);
  expect(names()).toEqual(['A']);
  files.remove('A');
  drive.flush();
  expect(hostFiles(folder)).toEqual({ '16/a': 'high' });
});
