// Real software lives outside the project, anywhere below the folder that CPM_CORPUS names.
import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';

const root = process.env.CPM_CORPUS;
const paths = root
  ? readdirSync(root, { recursive: true, encoding: 'utf8' })
      .sort()
      .map((path) => resolve(root, path))
  : [];

/**
 * The corpus file whose path ends like `suffix`, in any letter case, or else one with the same name.
 * Use it as `describe.skipIf(!path)`.
 */
export function corpusFile(suffix: string) {
  const endingIn = (end: string) =>
    paths.find((path) => path.replaceAll('\\', '/').toLowerCase().endsWith(`/${end.toLowerCase()}`));
  return endingIn(suffix) ?? endingIn(suffix.split('/').at(-1)!);
}

/** A disk with Digital Research's stock 64K system on it. */
export const driSystemDisk = corpusFile('cpmsim/disks/library/mpm-2.dsk');

/** Digital Research's distribution disk. */
export const driDistributionDisk = corpusFile('CPM2.2_DRI_Original.dsk');
