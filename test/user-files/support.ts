// A folder with a store of its own, in which commands are run and undone.
import { lstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { cpm, ownDataFolder, scratchFolder } from '../support/command.js';

/** Every name below a folder, with its permissions and a digest of its content. */
export function treeOf(folder: string) {
  const describe = (path: string) => {
    const stats = lstatSync(path);
    if (stats.isSymbolicLink()) return `link to ${readlinkSync(path)}`;
    if (stats.isDirectory()) return 'folder';
    return `${stats.mode.toString(8)} ${stats.size} ${createHash('md5').update(readFileSync(path)).digest('hex')}`;
  };
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return Object.fromEntries(names.map((name) => [name, describe(join(folder, name))]));
}

export function workFolder(files: Parameters<typeof scratchFolder>[0] = {}) {
  const [cwd, env] = [scratchFolder(files), ownDataFolder()];
  /** Runs a line of words, or the words. */
  const run = (line: string | string[], input?: string) =>
    cpm(typeof line === 'string' ? line.split(' ').filter(Boolean) : line, { cwd, env, input });
  return {
    cwd,
    env,
    run,
    at: (name: string) => join(cwd, name),
    read: (name: string) => readFileSync(join(cwd, name), 'latin1').replace(/\x1a+$/, ''),
    tree: () => treeOf(cwd),
    runs: (): { id: string; command: string; state: string; files: string[] }[] =>
      JSON.parse(run('undo --list --json').stdout).runs,
  };
}
