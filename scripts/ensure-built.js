// Installs and builds whatever is missing or stale, so that `npm start` works on a fresh clone.
// With the argument "types" it builds the library's types too. It is plain JavaScript, because it runs
// before anything is installed.
import { execSync, spawnSync } from 'node:child_process';
import {
  copyFileSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  realpathSync,
  statSync,
  unlinkSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import process from 'node:process';

const BUILD_INPUTS = ['src', 'cpm', 'patches', 'disks', 'scripts', 'package.json'];
/** The build writes this last. */
const BUILD_OUTPUT = 'dist/index.js';

function readJson(path) {
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined;
}

function isInstalled() {
  const { packages } = readJson('package-lock.json');
  const { dependencies, devDependencies } = packages[''];
  return Object.keys({ ...dependencies, ...devDependencies })
    .map((name) => `node_modules/${name}`)
    .every((path) => readJson(`${path}/package.json`)?.version === packages[path].version);
}

function modifiedAt(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0;
  return Math.max(0, ...readdirSync(path).map((name) => modifiedAt(join(path, name))));
}

function npm(command, cwd) {
  // Standard output is kept for the guest.
  const { status } = spawnSync(`npm ${command}`, { cwd, shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

/**
 * To prepare a git URL for a global install, npm replaces the package's new folder, dependencies and all, with a
 * link to its temporary clone. It then unpacks through that link and deletes the clone, which leaves nothing.
 * This puts the folder and the dependencies back.
 */
function mendGlobalGitInstall() {
  if (process.env.npm_config_global !== 'true' || !basename(process.cwd()).startsWith('git-clone')) return;
  const link = join(
    execSync('npm root --global', { encoding: 'utf8' }).trim(),
    readJson('package.json').name,
  );
  if (
    !lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink() ||
    realpathSync(link) !== realpathSync('.')
  ) {
    return;
  }
  unlinkSync(link);
  mkdirSync(link);
  for (const file of ['package.json', 'package-lock.json']) copyFileSync(file, join(link, file));
  npm('ci --include=prod --omit=dev --ignore-scripts --no-global', link);
  unlinkSync(join(link, 'package-lock.json'));
}

mendGlobalGitInstall();
// This also runs inside a global install or a dry run, whose settings npm would pass on.
if (!isInstalled()) npm('ci --include=dev --ignore-scripts --no-global --no-dry-run');
if (modifiedAt(BUILD_OUTPUT) < Math.max(...BUILD_INPUTS.map(modifiedAt))) npm('run build --no-global');
if (process.argv[2] === 'types' && !existsSync('dist/index.d.ts')) npm('run build:types --no-global');
