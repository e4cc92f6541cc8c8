// Saving on archives and on images that can only be read.
import { chmodSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { FileSystem } from '../../../src/disk/file-system.js';
import { mountDrive } from '../../../src/disk/mount.js';
import { savesFolder } from '../../../src/user-files/paths.js';
import { bdosError, erase, make, program, records, rename, save, user, write } from '../../promises/steps.js';
import { cpm, ownDataFolder, scratchFolder } from '../../support/command.js';
import { everySystem } from '../../support/every-system.js';
import { rawImage } from '../container/builders.js';
import { arcFile, zipFile } from '../packing/archivers.js';
import { crunched, library } from '../packing/packers.js';
import { hostFiles, imdFile, imdTracks, textOf } from '../support.js';

const [OLD, NEW] = [records('old'), records('new')];
const bytes = (text: string) => Buffer.from(text, 'latin1');
const FILES = { 'X.DAT': bytes(OLD) };
const DOWNLOADS = {
  ZIP: zipFile(FILES),
  library: library(FILES),
  IMD: imdFile(imdTracks(rawImage('ibm-3740', FILES), 128, 26)),
};

let env: ReturnType<typeof ownDataFolder>;
beforeEach(() => {
  env = ownDataFolder();
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  return vi.unstubAllEnvs;
});

const download = (content: Uint8Array = DOWNLOADS.ZIP) => join(scratchFolder({ game: content }), 'game');
const savedFolder = () => join(savesFolder(), readdirSync(savesFolder())[0]);

function open(path: string) {
  const notices: string[] = [];
  const drive = mountDrive(path, { onNotice: (notice) => notices.push(notice) });
  onTestFinished(() => drive.close());
  const files = new FileSystem(drive);
  const content = Object.fromEntries(
    files.list().map(({ user, name }) => [user ? `${user}/${name}` : name, textOf(files.read(name, user))]),
  );
  return { drive, files, notices, content };
}

/** Runs a program of these steps with a download as A:. */
function run(path: string, steps: string[], options: string[] = []) {
  const cwd = scratchFolder({ 'T.COM': program(...steps) });
  return { cwd, ...cpm(['run', ...options, '--drive', `A=${path}`, './T.COM'], { cwd, env }) };
}

test.each(Object.entries(DOWNLOADS))('a file saved on a %s is there the next time', (_, content) => {
  const path = download(content);
  const first = open(path);
  first.files.write('GAME.SAV', bytes(NEW));
  first.files.write('X.DAT', bytes(NEW));
  // The first run has not ended, as after a kill.
  const second = open(path);
  expect(second.content).toEqual({ 'GAME.SAV': NEW, 'X.DAT': NEW });
  for (const { notices } of [first, second]) {
    expect(notices).toEqual([expect.stringContaining(savedFolder())]);
  }
  expect(readFileSync(path).equals(content)).toBe(true);
});

describe.each(everySystem)('on $name', ({ isMissing, args }) => {
  test.skipIf(isMissing)('a program saves, and an erased or renamed member comes back', () => {
    const path = download(zipFile({ ...FILES, GONE: bytes(OLD) }));
    const steps = [erase('GONE'), rename('X.DAT', 'X.BAK'), user(3), save('Y', 'new')];
    expect(run(path, steps, args)).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/has GONE, X.DAT again/),
    });
    expect(open(path).content).toEqual({ GONE: OLD, 'X.BAK': OLD, 'X.DAT': OLD, '3/Y': NEW });
  });
});

test('a saved file can be erased, and keeps a name that the host could not have', () => {
  const path = download();
  const { files, drive } = open(path);
  files.writeAll([{ user: 0, name: 'a/b.BAS', padded: 'a/b     BAS', bytes: bytes(NEW) }]);
  files.write('GONE', bytes(NEW));
  files.remove('GONE');
  drive.flush();
  expect(open(path).content).toEqual({ 'X.DAT': OLD, 'a/b.BAS': NEW });
});

test('saved files follow a download that is moved and renamed, and are not given to a changed one', () => {
  const path = download();
  open(path).files.write('GAME.SAV', bytes(NEW));
  const moved = join(scratchFolder(), 'other.zip');
  renameSync(path, moved);
  expect(open(moved).content['GAME.SAV']).toBe(NEW);
  writeFileSync(path, arcFile(FILES));
  const { content, notices } = open(path);
  expect([content, notices]).toEqual([{ 'X.DAT': OLD }, [expect.stringContaining(savedFolder())]]);
});

test('two runs at once keep both of their files, whether or not the folder was there', () => {
  const path = download();
  for (const name of ['A', 'B']) {
    const [one, other] = [open(path), open(path)];
    one.files.write(name, bytes(OLD));
    other.files.write(name, bytes(NEW));
    expect(other.notices).toContainEqual(expect.stringContaining(`as ${name}~1`));
  }
  expect(hostFiles(savedFolder())).toEqual({ A: OLD, 'A~1': NEW, B: OLD, 'B~1': NEW });
});

test.each([
  ['is stopped', [erase('S'), make('S'), write('new', 300), bdosError]],
  ['does not close it', [erase('S'), make('S'), write('new')]],
])('a saved file stays if the program that rewrites it %s', (_, steps) => {
  const path = download();
  open(path).files.write('S', bytes(OLD));
  run(path, steps);
  expect(hostFiles(savedFolder())).toEqual({ S: OLD });
});

test('cpm undo takes back a save, and --read-only allows none', () => {
  const path = download();
  open(path).files.write('S', bytes(OLD));
  const { cwd } = run(path, [save('S', 'new')]);
  expect(hostFiles(savedFolder())).toEqual({ S: NEW });
  expect(cpm(['undo'], { cwd, env }).status).toBe(0);
  expect(run(path, [save('S', 'new')], ['--read-only', 'A']).status).toBe(3);
  expect(hostFiles(savedFolder())).toEqual({ S: OLD });
});

test.skipIf(process.platform === 'win32')('the first write fails if the folder cannot be written', () => {
  const path = download();
  open(path).files.write('S', bytes(OLD));
  chmodSync(savedFolder(), 0o555);
  expect(() => open(path).files.write('S', bytes(NEW))).toThrow(/cannot save files in .*read-only folder/);
  chmodSync(savedFolder(), 0o755);
});

test('a packed member of a ZIP archive has an unpacked copy beside it, which is not saved', () => {
  const { content, files } = open(download(zipFile({ 'GAME.CZM': crunched('GAME.COM', bytes(NEW)) })));
  expect([Object.keys(content), content['GAME.COM']]).toEqual([['GAME.COM', 'GAME.CZM'], NEW]);
  files.write('S', bytes(OLD));
  expect(hostFiles(savedFolder())).toEqual({ S: OLD });
});
