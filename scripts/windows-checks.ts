// What check-windows.ts runs on Windows, in the project where it has installed the package. It writes report.txt.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join, resolve } from 'node:path';

const COMMAND = resolve('node_modules/cpm-lab/dist/cpm.cjs');
const REPORT = resolve('report.txt');
const env = { ...process.env, CPM_UNDO: 'on', LOCALAPPDATA: resolve('data') };
/** The folder of the check that is running. */
let cwd = '';

const at = (name: string): string => join(cwd, name);
const read = (name: string): string => fs.readFileSync(at(name), 'latin1').replace(/\x1a+$/, '');
const files = (): Record<string, string> =>
  Object.fromEntries(
    fs.readdirSync(cwd).map((name) => [name, fs.statSync(at(name)).isFile() ? read(name) : 'folder']),
  );

/** Runs the command, which must end with this status, and gives all that it has printed. */
function cpm(line: string, input = '', expected = 0): string {
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [COMMAND, ...line.split(' ').filter(Boolean)],
    { cwd, env, input, encoding: 'latin1' },
  );
  assert.equal(status, expected, `cpm ${line}: ${stdout}${stderr}`);
  return stdout + stderr;
}

/** Leaves a run waiting at the prompt while `action` lasts. */
async function whileRunning(line: string, action: () => void): Promise<void> {
  const child = spawn(process.execPath, [COMMAND, ...line.split(' ')], { cwd, env });
  await once(child.stdout, 'data');
  try {
    action();
  } finally {
    child.stdin.end();
    await once(child, 'close');
  }
}

const CHECKS: Record<string, () => void | Promise<void>> = {
  'the key is lost without the patch, and arrives with it'() {
    assert.match(cpm('run --type-ahead A missing'), /got no key/);
    assert.match(cpm('run --type-ahead A --patch pluperfect missing'), /got your key: A/);
  },
  'files in a folder are copied, renamed and erased, and that is undone'() {
    fs.chmodSync(at('new.txt'), 0o444);
    const before = files();
    cpm('--crlf A', 'copy new.txt copy.txt\nren kept.txt=copy.txt\nera old.txt\nuser 3\nsave 1 x\n');
    assert.deepEqual(files(), { 3: 'folder', 'KEPT.TXT': 'new\r\n', 'new.txt': 'new\r\n' });
    cpm('run copy kept.txt new.txt', '', 1);
    assert.match(cpm('undo'), /restored Old.txt/);
    assert.deepEqual(files(), before);
  },
  'a replaced file keeps its spelling, and an undo can be undone'() {
    cpm('run copy new.txt OLD.TXT');
    const after = files();
    assert.equal(after['Old.txt'], 'new\r\n');
    const redo = /cpm (undo \w+)\s*$/.exec(cpm('undo'))![1];
    assert.equal(read('Old.txt'), 'old\r\n');
    cpm(redo);
    assert.deepEqual(files(), after);
  },
  'an image is made, filled and read, and each step is undone'() {
    const before = files();
    cpm('disk new work.dsk');
    cpm('disk put work.dsk new.txt');
    const filled = files();
    cpm('run --drive B=WORK.DSK copy b:new.txt b:two.txt');
    assert.equal(cpm('disk get work.dsk two.txt --text --to -'), 'new\r\n');
    cpm('undo');
    assert.deepEqual(files(), filled);
    cpm('undo');
    cpm('undo');
    assert.deepEqual(files(), before);
  },
  'a file that another program has open is kept, with the new one beside it'() {
    const descriptor = fs.openSync(at('Old.txt'), 'r');
    try {
      assert.match(cpm('run copy new.txt old.txt'), /is open in another program; both are kept/);
      fs.renameSync(at('OLD~1.TXT'), at('first'));
      cpm('disk new work.dsk');
      cpm('disk put work.dsk new.txt --as old.txt');
      assert.match(cpm('disk get work.dsk old.txt --force', '', 2), /is kept as OLD~1.TXT/);
    } finally {
      fs.closeSync(descriptor);
    }
    assert.deepEqual(['Old.txt', 'first', 'OLD~1.TXT'].map(read), ['old\r\n', 'new\r\n', 'new\r\n']);
  },
  async 'an image has one lock in any letter case'() {
    cpm('disk new Games.img');
    await whileRunning('--drive B=Games.img', () =>
      assert.match(cpm('disk put games.img new.txt', '', 2), /in use by process/),
    );
  },
  'NUL is no file'() {
    const before = files();
    cpm('run --trace NUL --printer nul dump new.txt');
    cpm('demo --html NUL');
    assert.deepEqual(files(), before);
  },
};

async function main(): Promise<void> {
  let failures = 0;
  for (const [title, check] of Object.entries(CHECKS)) {
    cwd = fs.mkdtempSync(resolve('check-'));
    fs.writeFileSync(at('Old.txt'), 'old\r\n');
    fs.writeFileSync(at('new.txt'), 'new\r\n');
    try {
      await check();
      fs.appendFileSync(REPORT, `ok: ${title}\n`);
    } catch (error) {
      failures++;
      fs.appendFileSync(REPORT, `FAILED: ${title}\n${String(error)}\n`);
    }
  }
  if (process.platform === 'win32' && failures === 0) fs.appendFileSync(REPORT, 'All passed.\n');
}

void main();
