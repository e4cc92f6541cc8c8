// Installs and builds whatever is missing or stale, so that `npm start` works on a fresh clone.
// Plain JavaScript, because it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import process from 'node:process';

const BUILD_INPUTS = ['src', 'cpm', 'patches', 'disks', 'scripts', 'package.json'];

function modifiedAt(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0;
  return Math.max(0, ...readdirSync(path).map((name) => modifiedAt(join(path, name))));
}

function npm(command) {
  // Standard output is kept for the guest.
  const { status } = spawnSync(`npm ${command}`, { shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

if (modifiedAt('node_modules/.package-lock.json') < modifiedAt('package-lock.json')) npm('ci --include=dev');
if (modifiedAt('dist/cpm.cjs') < Math.max(...BUILD_INPUTS.map(modifiedAt))) npm('run build');
