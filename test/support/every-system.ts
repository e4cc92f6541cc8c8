// The systems on which every promise is tested. To add one, add a line to `CHOICES`.
import { copyFileSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll } from 'vitest';
import { openSystem } from '../../src/runtime/host/open-system.js';
import { corpusFile, driSystemDisk } from './corpus.js';

/** A folder with just these files of the corpus. */
function folderOf(...suffixes: string[]) {
  const paths = suffixes.map(corpusFile);
  if (paths.includes(undefined)) return undefined;
  const folder = mkdtempSync(join(tmpdir(), 'cpm-system-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  for (const path of paths) copyFileSync(path!, join(folder, basename(path!)));
  return folder;
}

const plusWith = (from: string, ...bdos: string[]) =>
  folderOf('Source/CPM3/ccp.com', ...bdos.map((name) => `Source/${from}/${name}.spr`));

// ZCPR 3.4 has no DIR of its own.
const zFolder = folderOf('d_nzcom/u0/NZCOM.LBR', 'Z3/u15/SDZ.COM');
if (zFolder) renameSync(join(zFolder, 'SDZ.COM'), join(zFolder, 'DIR.COM'));

const CHOICES: Record<string, { system?: string; bdos?: string }> = {
  'the built-in system': {},
  "DRI's CP/M 2.2": { system: driSystemDisk },
  'banked CP/M Plus': { system: plusWith('CPM3', 'resbdos3', 'bnkbdos3') },
  'unbanked CP/M Plus': { system: plusWith('CPM3', 'bdos3') },
  ZSDOS: { bdos: corpusFile('d_nzcom/u0/ZSDOS.ZRL') },
  'the Z-System with ZSDOS': { system: zFolder },
  'the Z-System with ZRDOS': { system: zFolder, bdos: corpusFile('d_nzcom/u0/ZRDOS.ZRL') },
  ZPM3: { system: plusWith('ZPM3', 'resbdos3', 'bnkbdos3') },
};

/** For `describe.each`. Skip one that `isMissing`. `choice` is for the library, and `args` for the command. */
export const everySystem = Object.entries(CHOICES).map(([name, choice]) => {
  const isMissing = Object.values(choice).includes(undefined!);
  const system = isMissing ? undefined! : openSystem(choice).system;
  const args = Object.entries(choice).flatMap(([option, path]) => [`--${option}`, path]);
  const isPlus = system?.plus !== undefined;
  // Unbanked CP/M Plus meets an error of its own at the last line of any $$$.SUB: see docs/systems.md.
  const runsQueues = !isMissing && (!isPlus || system.plus!.banked !== undefined);
  return { name, isMissing, choice, args, system, isPlus, runsQueues };
});

export type TestSystem = (typeof everySystem)[number];
