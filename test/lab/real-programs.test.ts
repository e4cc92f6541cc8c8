// Hunts in other people's programs: an alarm must show in what the program does, and not only in the ledger.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { compare, createMachine, hunt } from '../../src/index.js';
import { corpusFile } from '../support/corpus.js';

const BUDGET = Number(process.env.CPM_HUNT_BUDGET ?? 200);
const isMissing = !corpusFile('cpm-dist/B/MBASIC.COM');

function filesOf(paths: string) {
  return Object.fromEntries(
    paths.split(' ').map((path) => [basename(path), readFileSync(corpusFile(`cpm-dist/${path}`)!)]),
  );
}

test.skipIf(isMissing).each([
  ['MBASIC', 'B/MBASIC.COM'],
  ['ZORK1', 'G/ZORK1.COM G/ZORK1.DAT'],
  ['WS', 'E/WS.COM E/WSMSGS.OVR E/WSOVLY1.OVR'],
  ['TURBO', 'P/TURBO.COM P/TURBO.MSG P/TURBO.OVR'],
  ['DDT', 'A/DDT.COM'],
  ['XLISP', 'L/XLISP.COM'],
])('%s raises no alarm', (command, paths) => {
  const { finding, reach } = hunt(command, { files: filesOf(paths), budget: BUDGET });
  expect([finding, reach!.promptCount > 0]).toEqual([null, true]);
});

test.skipIf(isMissing)(
  'the key that BBC BASIC loses after CLS is missing from its screen, but for the cure',
  () => {
    const options = { files: filesOf('B/BBCBASIC.COM'), script: 'cpm-keys 1\ntype "CLS\\r"', budget: 300 };
    const { finding } = hunt('BBCBASIC', options);
    const { a, b } = finding!.comparison;
    expect([finding!.kind, finding!.curedBy]).toEqual(['lost', ['peek', 'pluperfect', 'portable']]);
    expect(b.console.length).toBeGreaterThan(a.console.length);
  },
);

test.skipIf(isMissing).each([
  ['', ['A']],
  ['{$C-}', undefined],
])('a Turbo Pascal program with the directives %j throws away %j', (directives, ignored) => {
  const source = `${directives}program quiz; var c: char;\nbegin write('Ready? '); read(kbd, c); writeln(c) end.\n`;
  const turbo = createMachine({ files: { ...filesOf('P/TURBO.COM'), 'QUIZ.PAS': source } });
  turbo.run('TURBO');
  for (const keys of ['NOCQMQUIZ\n', 'C', 'Q']) turbo.type(keys);
  const files = { 'QUIZ.COM': turbo.readFile('QUIZ.COM') };
  const { finding, dependence } = hunt('QUIZ', { files, budget: BUDGET });
  expect([finding, dependence?.ignored.map(({ name }) => name)]).toEqual([null, ignored]);
  expect(compare('QUIZ', { files, typeAhead: 'A' }).a.end.kind).toBe(ignored ? 'waiting' : 'warm-boot');
});
