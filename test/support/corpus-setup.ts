// Runs once around all tests: lists the corpus, and at the end says what the tests looked for there in vain.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

/** Every path below a folder, in order. */
export function listCorpus(root: string) {
  return readdirSync(root, { recursive: true, encoding: 'utf8' })
    .sort()
    .map((path) => resolve(root, path));
}

export function setup() {
  const root = process.env.CPM_CORPUS;
  if (!root) return undefined;
  const folder = mkdtempSync(join(tmpdir(), 'cpm-corpus-'));
  const [list, missing] = [join(folder, 'list'), join(folder, 'missing')];
  writeFileSync(list, listCorpus(root).join('\n'));
  writeFileSync(missing, '');
  Object.assign(process.env, { CPM_CORPUS_LIST: list, CPM_CORPUS_MISSING: missing });
  return () => {
    const names = [...new Set(readFileSync(missing, 'utf8').split('\n'))].filter(Boolean).sort();
    rmSync(folder, { recursive: true });
    if (names.length === 0) return;
    console.warn(`Tests need these files, which are not in CPM_CORPUS (${root}):\n  ${names.join('\n  ')}\n`);
  };
}
