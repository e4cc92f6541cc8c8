// Real software lives outside the project, anywhere below the folder that CPM_CORPUS names.
import { appendFileSync, readFileSync } from 'node:fs';
import { listCorpus } from './corpus-setup.js';

const { CPM_CORPUS: root, CPM_CORPUS_LIST: list, CPM_CORPUS_MISSING: missing } = process.env;
const paths = list ? readFileSync(list, 'utf8').split('\n') : root ? listCorpus(root) : [];

/**
 * The corpus file whose path ends like `suffix`, in any letter case, or else one with the same name.
 * Use it as `describe.skipIf(!path)`. What is not found is listed at the end of the tests.
 */
export function corpusFile(suffix: string) {
  const endingIn = (end: string) =>
    paths.find((path) => path.replaceAll('\\', '/').toLowerCase().endsWith(`/${end.toLowerCase()}`));
  const exact = endingIn(suffix);
  const path = exact ?? endingIn(suffix.split('/').at(-1)!);
  if (missing && !exact) appendFileSync(missing, `${suffix}${path ? ` (${path} stood in for it)` : ''}\n`);
  return path;
}

/** A disk with Digital Research's stock 64K system on it. */
export const driSystemDisk = corpusFile('cpmsim/disks/library/mpm-2.dsk');

/** Digital Research's distribution disk. */
export const driDistributionDisk = corpusFile('CPM2.2_DRI_Original.dsk');
