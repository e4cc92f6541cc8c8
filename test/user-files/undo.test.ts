/** @module-tag slow */
// `cpm undo`, through the built command.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { ESLint } from 'eslint';
import { describe, expect, test } from 'vitest';
import { makeImage, noise } from '../disk/support.js';
import * as step from '../promises/steps.js';
import { cpm, cpmCommand, projectRoot, scratchFolder } from '../support/command.js';
import { KEY } from '../support/pseudo-terminal.js';
import { cpmOnTerminal } from '../tui/support.js';
import { workFolder } from './support.js';

const onUnix = test.skipIf(process.platform === 'win32');
const FILES = { 'one.txt': 'one', 'two.txt': 'two' };
const storeOf = (env: { HOME: string }) =>
  join(
    env.HOME,
    fs.readdirSync(env.HOME, { recursive: true, encoding: 'utf8' }).find((path) => path.endsWith('undo'))!,
  );
const journalsOf = (env: { HOME: string }) =>
  fs
    .readdirSync(storeOf(env))
    .filter((name) => name.endsWith('.journal'))
    .map((name) => join(storeOf(env), name));

test('ERA *.* is taken back, that is taken back too, and the list says which stand', () => {
  const { run, tree, at, runs } = workFolder(FILES);
  fs.chmodSync(at('one.txt'), 0o600);
  const before = tree();
  run('', 'era *.*\ny\n');
  run('', 'dir\n');
  const { stdout, status } = run('undo');
  expect([status, stdout, tree()]).toEqual([
    0,
    expect.stringMatching(/restored one.txt\n {2}restored two.txt\n/),
    before,
  ]);
  expect(run('undo')).toMatchObject({ status: 2, stderr: expect.stringContaining('nothing to undo') });
  run(/cpm (undo \w+)\n$/.exec(stdout)![1]);
  expect([tree(), runs().map(({ state }) => state)]).toEqual([{}, ['in effect', 'undone', 'in effect']]);
});

test('one file of an earlier run is restored, and a later change to it is kept beside it', () => {
  const { run, read, at, runs, tree } = workFolder({ ...FILES, 'new.txt': 'new' });
  run('', 'copy new.txt one.txt\ncopy new.txt two.txt\n');
  run('run copy new.txt other.txt');
  fs.writeFileSync(at('one.txt'), 'edited');
  const { id } = runs()[1];
  expect(run(`undo ${id} --file ONE.TXT`).stdout).toContain('kept one.txt as one~1.txt');
  expect(['one.txt', 'one~1.txt', 'two.txt', 'OTHER.TXT'].map(read)).toEqual(['one', 'edited', 'new', 'new']);
  const before = tree();
  expect([run(`undo ${id} --file other.txt`).status, run('undo nosuch').status, tree()]).toEqual([
    2,
    2,
    before,
  ]);
  expect(run('undo --list').stdout).toMatch(
    new RegExp(`^${id} .* cpm {2}\\[partly undone]\n +one.txt, two.txt$`, 'm'),
  );
});

test.each([
  ['a file', 'two.txt', (name: string) => `run copy ${name} two.txt`],
  ['an image', 'w.dsk', (name: string) => `disk put w.dsk ${name} --as X`],
])(
  'in %s that an undo has kept, the later runs can still be undone, and an edit by hand survives',
  (_, name, change) => {
    const { run, at, runs, tree } = workFolder({
      ...FILES,
      a: 'a',
      b: 'b',
      c: 'c',
      'w.dsk': fs.readFileSync(makeImage('ibm-3740')),
    });
    run(change('a'));
    fs.appendFileSync(at(name), 'by hand');
    const versions = [tree()[name]];
    for (const next of ['b', 'c']) versions.unshift((run(change(next)), tree()[name]));
    const kept = ['undo ' + runs()[2].id, 'undo', 'undo'].map(
      (line) => (run(line), tree()[name.replace('.', '~1.')]),
    );
    expect([kept, run('undo').status]).toEqual([versions, 2]);
  },
);

test("one run's names and attributes are taken back without those of later runs", () => {
  const { run, runs, tree, read } = workFolder({
    'a.com': step.program(step.save('A/B', 'a')),
    'b.com': step.program(step.save('C/D', 'b')),
  });
  const before = tree();
  run('run a');
  run('run b');
  const both = tree();
  const noted = () => Object.keys(JSON.parse(read('.cpm-drive.json')).files);
  const redo = /cpm (undo \w+)\n$/.exec(run(`undo ${runs()[1].id}`).stdout)![1];
  expect(noted()).toEqual(['C_D']);
  expect([run(redo).status, tree()]).toEqual([0, both]);
  expect([run('undo').status, noted(), run('undo').status, tree()]).toEqual([0, ['A_B'], 0, before]);
});

test('the new name of a renamed file brings back the old one, and a namesake brings a warning', () => {
  const { run, at, tree } = workFolder(FILES);
  run('', 'ren new.txt=one.txt\nera two.txt\n');
  expect([run('undo --file new.txt').status, Object.keys(tree())]).toEqual([0, ['one.txt']]);
  fs.writeFileSync(at('TWO.TXT'), 'another');
  // Where the host ignores letter case, the other file is in the way instead.
  expect(JSON.stringify(run('undo'))).toMatch(/TWO.TXT is there too|kept two.txt/i);
});

test('a run is undone only from the folder where it was started, unless it is named', () => {
  const { run, env, tree, runs } = workFolder(FILES);
  const before = tree();
  run('run copy one.txt two.txt');
  expect(cpm(['undo'], { env }).status).toBe(2);
  expect([cpm(['undo', runs()[0].id], { env }).status, tree()]).toEqual([0, before]);
});

describe('an image', () => {
  const withCard = () =>
    workFolder({ ...FILES, 'card.img': fs.readFileSync(makeImage('z80pack-hd', { OLD: noise(3000) })) });

  test('costs only its changed sectors, and goes back whole past a later run, whose work is kept', () => {
    const { run, env, tree, runs } = withCard();
    const before = tree();
    run('disk rm card.img OLD');
    run('disk put card.img one.txt');
    expect(journalsOf(env).map((path) => fs.statSync(path).size < 4096)).toEqual([true, true]);
    const after = tree();
    run(`undo ${runs()[1].id}`);
    expect(tree()).toEqual({ ...before, 'card~1.img': after['card.img'] });
  });

  test('that another program has changed is kept, with a warning', () => {
    const { run, at, tree } = withCard();
    run('disk rm card.img OLD');
    fs.appendFileSync(at('card.img'), 'more');
    const changed = tree()['card.img'];
    expect([run('undo').stderr, tree()['card~1.img']]).toEqual([
      expect.stringContaining('another program has changed it'),
      changed,
    ]);
  });

  test('is left alone while another run has it', () => {
    const { run, at, tree } = withCard();
    run('disk rm card.img OLD');
    fs.writeFileSync(at(`.card.img.lock-${process.pid}`), '');
    const before = tree();
    expect([run('undo'), tree()]).toEqual([
      expect.objectContaining({ status: 2, stderr: expect.stringContaining('in use') }),
      before,
    ]);
  });
});

onUnix('parallel runs that take turns on one file are undone in the end, whichever is first', async () => {
  const turns = (stamp: string) =>
    step.program(
      step.save('ONE.TXT', stamp),
      step.print('SAVED'),
      step.waitForKey,
      step.call(13),
      step.save('ONE.TXT', `${stamp} again`),
      step.save(stamp, stamp),
    );
  const { cwd, env, run, tree } = workFolder({ ...FILES, 'a.com': turns('A'), 'b.com': turns('B') });
  const before = tree();
  const children = [];
  for (const name of ['a', 'b']) {
    children.push(spawn(process.execPath, [cpmCommand, 'run', name], { cwd, env }));
    await once(children.at(-1)!.stdout, 'data');
  }
  for (const child of children.reverse()) await once((child.stdin.end('k'), child), 'close');
  expect([run('undo').status, run('undo').status, tree()]).toEqual([0, 0, before]);
});

onUnix('in the TUI each command is a run of its own', async () => {
  const { cwd, env, run, runs, tree } = workFolder(FILES);
  const tui = cpmOnTerminal([], { cwd, env });
  await tui.shows('A>');
  await tui.press('copy one.txt kept.txt\r', /-> A:KEPT.TXT[^]*A>/);
  const midway = tree();
  await tui.press('era *.*\ry\rdir\r', /NO FILE/i);
  tui.send(KEY.f10);
  await tui.exited;
  expect(runs().map(({ command }) => command.toUpperCase())).toEqual([
    'ERA *.* (TYPED IN CPM)',
    'COPY ONE.TXT KEPT.TXT (TYPED IN CPM)',
  ]);
  expect([run('undo').status, tree()]).toEqual([0, midway]);
});

describe('the store', () => {
  onUnix('can be read by its user alone, and can be emptied', () => {
    const { run, env, runs } = workFolder(FILES);
    run('run copy one.txt two.txt');
    expect([storeOf(env), ...journalsOf(env)].map((path) => fs.statSync(path).mode & 0o777)).toEqual([
      0o700, 0o600,
    ]);
    expect([run('undo --empty').stdout, journalsOf(env), runs()]).toEqual([
      expect.stringContaining('Forgot 1 run'),
      [],
      [],
    ]);
  });

  test('is not made by a run that changes nothing, or with CPM_UNDO=off', () => {
    const { run, cwd, env } = workFolder(FILES);
    run('run dump one.txt');
    cpm(['run', 'copy', 'one.txt', 'two.txt'], { cwd, env: { ...env, CPM_UNDO: 'off' } });
    expect(fs.readdirSync(env.HOME).filter((name) => name !== '.cache')).toEqual([]);
  });

  test('that cannot be written brings one warning, and the run goes on', () => {
    const { cwd, env, read } = workFolder(FILES);
    const file = join(scratchFolder({ file: '' }), 'file');
    const blocked = { ...env, HOME: file, XDG_DATA_HOME: file, LOCALAPPDATA: file };
    const { status, stderr } = cpm(['--quiet'], {
      cwd,
      env: blocked,
      input: 'copy one.txt two.txt\nera one.txt\n',
    });
    expect([status, stderr, read('two.txt')]).toEqual([
      0,
      expect.stringMatching(/^cpm: warning: .*undone.*\n$/),
      'one',
    ]);
  });

  test('forgets the oldest runs first, by age and by size', () => {
    const { run, env, runs } = workFolder(FILES);
    const age = (path: string, days: number) =>
      fs.utimesSync(path, Date.now() / 1000 - days * 86_400, Date.now() / 1000 - days * 86_400);
    const copyAfter = (name: string, change: () => void) => {
      change();
      age(join(storeOf(env), 'tally'), 1);
      run(`run copy one.txt ${name}`);
      return runs().map(({ command }) => command.slice(-1));
    };
    const journalOf = (index: number) => join(storeOf(env), `${runs()[index].id}.journal`);
    for (const name of ['a', 'b', 'c']) run(`run copy one.txt ${name}`);
    expect(copyAfter('d', () => age(journalOf(2), 31))).toEqual(['d', 'c', 'b']);
    const grow = (path: string) => (fs.truncateSync(path, 2 ** 30), age(path, 1));
    expect(copyAfter('e', () => grow(journalOf(2)))).toEqual(['e', 'd', 'c']);
  });

  test('restores no content that has been damaged in it, and still restores the rest', () => {
    const { run, env, tree } = workFolder({ ...FILES, 'one.txt': 'precious' });
    run('', 'era *.*\ny\n');
    const [journal] = journalsOf(env);
    fs.writeFileSync(journal, fs.readFileSync(journal, 'latin1').replace('precious', 'previous'), 'latin1');
    expect([run('undo'), Object.keys(tree())]).toEqual([
      expect.objectContaining({ status: 2, stderr: expect.stringMatching(/one.txt: .* is damaged/) }),
      ['two.txt'],
    ]);
  });

  onUnix('can hold a journal of version 1', () => {
    const { run, env, cwd, at, read } = workFolder({
      'w.dsk': fs.readFileSync(makeImage('ibm-3740', { 'NEW.TXT': noise(4) })),
    });
    run('run --printer p dump');
    // It stands for a run that copied NEW.TXT to an empty w.dsk, and erased notes.txt.
    const stored = fs.readFileSync(join(import.meta.dirname, 'fixtures/version-1.journal'), 'latin1');
    fs.writeFileSync(
      join(storeOf(env), 'old.journal'),
      stored.replaceAll('FOLDER', fs.realpathSync(cwd)),
      'latin1',
    );
    expect(run('undo old').status).toBe(0);
    expect([
      read('notes.txt'),
      fs.statSync(at('notes.txt')).mode & 0o777,
      /^\xe5+$/.test(read('w.dsk')),
    ]).toEqual(['old notes\n', 0o640, true]);
  });

  test('gives what is whole of a journal that was cut short, and passes over one of a later version', () => {
    const { run, env, tree } = workFolder(FILES);
    run('', 'era *.*\ny\n');
    const [journal] = journalsOf(env);
    fs.truncateSync(journal, fs.statSync(journal).size - 1);
    fs.writeFileSync(join(storeOf(env), 'later.journal'), '{"format":"cpm-lab undo","version":99}\n');
    expect([run('undo').stderr, Object.keys(tree())]).toEqual([
      expect.stringMatching(/a later release[^]*breaks off/),
      ['one.txt'],
    ]);
  });
});

test('the linter keeps other modules from writing files', async () => {
  const source =
    "import { rmSync } from 'node:fs';\nimport * as all from 'node:fs/promises';\nrmSync(String(all));\nawait import('node:fs');\n";
  const [{ messages }] = await new ESLint({ cwd: projectRoot }).lintText(source, {
    filePath: 'src/cli/example.ts',
  });
  expect(messages.map(({ line, message }) => message.includes('cpm undo') && line)).toEqual([1, 2, 4]);
});
