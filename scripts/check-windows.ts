// Tries the tarball under Wine, with Node for Windows. On Windows itself it does the same without Wine.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'rolldown';
import { installCommand, installWindowsNode } from './installations.js';

const TIMEOUT_MS = 600_000;
const project = mkdtempSync(join(tmpdir(), 'cpm-windows-'));
const env = {
  ...process.env,
  WINEPREFIX: join(project, 'wine'),
  WINEDEBUG: '-all',
  WINEDLLOVERRIDES: 'mscoree,mshtml=',
};

/** Node cannot use handles that come from Unix, so it gets none, and its report comes back in a file. */
function run(program: string, ...words: string[]): void {
  const { error } = spawnSync(program, words, { cwd: project, env, stdio: 'ignore', timeout: TIMEOUT_MS });
  if (error) throw new Error(`${program}: ${error.message}`);
}

try {
  installCommand(project);
  await build({
    input: join(import.meta.dirname, 'windows-checks.ts'),
    platform: 'node',
    output: { file: join(project, 'checks.cjs'), format: 'cjs' },
  });
  if (process.platform === 'win32') run(process.execPath, 'checks.cjs');
  else {
    run('wine', 'winecfg', '-v', 'win10');
    run('wine', installWindowsNode(), 'checks.cjs');
    run('wineserver', '-w');
  }
  const report = join(project, 'report.txt');
  const lines = existsSync(report) ? readFileSync(report, 'utf8') : 'Node for Windows did not start.\n';
  console.log(lines);
  if (!lines.endsWith('All passed.\n')) process.exitCode = 1;
} finally {
  rmSync(project, { recursive: true, force: true });
}
