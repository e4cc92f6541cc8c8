// Runs the built command as a user would.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

export const projectRoot = resolve(import.meta.dirname, '../..');
export const cpmCommand = join(projectRoot, 'dist/cpm.cjs');

/** A folder with these files in it, removed when the test ends. */
export function scratchFolder(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'cpm-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The variables that give commands a new data folder on any host, with undo switched on. */
export function ownDataFolder(folder = scratchFolder()) {
  return { CPM_UNDO: 'on', HOME: folder, XDG_DATA_HOME: folder, LOCALAPPDATA: folder };
}

/** Runs `cpm` to its end. Standard output comes back as Latin-1, one character for each byte. */
export function cpm(
  args: string[],
  options: { cwd?: string; input?: string | Uint8Array; env?: Record<string, string> } = {},
) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [cpmCommand, ...args], {
    cwd: options.cwd ?? scratchFolder(),
    input: options.input ?? '',
    env: { ...process.env, ...options.env },
    maxBuffer: 1 << 28,
    timeout: 110_000,
  });
  return { status, stdout: stdout.toString('latin1'), stderr: stderr.toString() };
}
