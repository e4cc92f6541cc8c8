// Random commands and programs change a random folder and its images, some side by side and some killed half way.
// Undoing every run must bring back each byte, name and permission. CPM_UNDO_RUNS sets how many seeds each system gets.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { TOOL_FILES } from '../../src/system/generated/tools.js';
import { makeImage, noise } from '../disk/support.js';
import { cpmCommand, scratchFolder } from '../support/command.js';
import { everySystem } from '../support/every-system.js';
import { kayproDisk } from '../system/support.js';
import { workFolder } from '../user-files/support.js';
import * as step from './steps.js';

const SEEDS = Number(process.env.CPM_UNDO_RUNS ?? 1);
const FIRST_SEED = Number(process.env.CPM_UNDO_SEED ?? 1);
const ROUNDS = 5;
const NAMES = ['A.TXT', 'B.TXT', 'C.DAT', 'WORK.$$$', 'LINK.TXT'];

const cases = everySystem.flatMap((system, index) =>
  Array.from({ length: SEEDS }, (_, seed) => ({ ...system, seed: FIRST_SEED + seed + 1000 * index })),
);

test.for(cases)(
  'on $name with seed $seed, undoing every run brings everything back',
  async ({ isMissing, args, seed }, { skip }) => {
    skip(isMissing || process.platform === 'win32');
    const bytes = noise(10_000, seed * 7919);
    let drawn = 0;
    const pick = <Item>(items: readonly Item[]) => items[bytes[drawn++] % items.length];
    const content = () =>
      pick([noise(pick([0, 100, 5000, 40_000]), bytes[drawn++]), Buffer.from('one\ntwo\n')]);

    const { cwd, env, at, run, tree } = workFolder({
      'a.txt': content(),
      'B.TXT': content(),
      'c.dat': content(),
      'far/target': content(),
      'copy.com': TOOL_FILES['COPY.COM'],
      'one.dsk': fs.readFileSync(makeImage('ibm-3740', { 'A.TXT': content(), 'C.DAT': content() })),
      // An image that grows as it is written.
      'short.dsk': fs.readFileSync(makeImage('ibm-3740', { 'B.TXT': noise(300) })).subarray(0, 13_312),
      'boot.img': kayproDisk(),
    });
    for (const name of ['a.txt', 'B.TXT', 'c.dat']) {
      fs.chmodSync(at(name), pick([0o644, 0o600, 0o755, 0o444]));
    }
    fs.symlinkSync('far/target', at('link.txt'));
    const before = tree();

    const name = () => pick(['', '', 'B:']) + pick(NAMES);
    const image = () => pick(['one.dsk', 'short.dsk']);
    const attributes = (readOnly: boolean, system: boolean) =>
      `${step.open(name())} ld hl,fcb+9\n ${readOnly ? 'set' : 'res'} 7,(hl)\n inc hl\n ${system ? 'set' : 'res'} 7,(hl)\n${step.call(30)}`;
    const guestStep = () =>
      pick([
        () => step.save(name(), `stamp ${drawn}`, pick([1, 3, 150])),
        () => step.save(name(), 'the same'),
        () => step.erase(pick([name(), name(), '????????.TXT'])),
        () => ((to) => step.erase(to) + step.rename(pick(NAMES), to))(pick(NAMES)),
        () => step.open(name()) + step.write(`update ${drawn}`, 2) + pick([step.close, '']),
        () => step.user(pick([0, 0, 3])),
        () => attributes(pick([true, false, false]), pick([true, false])),
        () => step.call(5, 0x41),
      ])();
    const guestRun = (ending: string) => {
      const steps = Array.from({ length: pick([1, 3, 6]) }, guestStep).join('');
      const path = `${scratchFolder({ 'T.COM': step.program(step.print('GO'), 'again:\n', steps, ending) })}/T.COM`;
      const outputs = pick([[], [], ['--printer', pick(['a.txt', 'new.prn'])], ['--crlf', 'A']]);
      return ['run', ...args, '--drive', `B=${image()}`, '--format', 'B=ibm-3740', ...outputs, path];
    };
    const command = () =>
      pick([
        () => guestRun(pick(['', '', step.bdosError])),
        () => guestRun(''),
        () => ['run', ...args, 'copy', 'a.txt', pick(NAMES)],
        () => ['disk', 'put', image(), 'far/target', '--as', pick(NAMES), '--force', '--format', 'ibm-3740'],
        () => ['disk', 'rm', image(), '*', '--force', '--format', 'ibm-3740'],
        () => [
          'disk',
          'get',
          image(),
          '*',
          '--force',
          '--to',
          pick(['.', 'new/deep']),
          '--format',
          'ibm-3740',
        ],
        () => ['disk', 'new', pick([image(), 'third.dsk']), '--force'],
        () => [
          'patch',
          pick(['apply', 'apply', 'revert']),
          'pluperfect',
          'boot.img',
          ...pick([[], ['--in-place']]),
        ],
      ])();
    const log: string[] = [];
    const start = async () => {
      const killAfter = pick([undefined, undefined, undefined, pick([0, 5, 30])]);
      const words = killAfter === undefined ? command() : guestRun(' jp again\n');
      log.push(`${words.join(' ')}${killAfter === undefined ? '' : ' (killed)'}`);
      const child = spawn(process.execPath, [cpmCommand, ...words], {
        cwd,
        env: { ...process.env, ...env },
        stdio: ['ignore', 'pipe', 'ignore'],
      });
      const closed = once(child, 'close');
      child.stdout.resume();
      if (killAfter !== undefined) {
        await Promise.race([once(child.stdout, 'data'), closed]);
        await sleep(killAfter);
        child.kill('SIGKILL');
      }
      expect((await closed)[0]).not.toBe(70);
    };
    for (let round = 0; round < ROUNDS; round++) {
      log.push(`round ${round}`);
      await Promise.all(Array.from({ length: pick([1, 1, 2, 3]) }, start));
    }
    expect(tree()).not.toEqual(before);

    // Each run may need a second undo, for work that the undoing of a parallel run has kept.
    let undone = run('undo');
    for (let left = 6 * ROUNDS; undone.status === 0 && left > 0; left--, undone = run('undo')) {
      log.push(undone.stdout + undone.stderr);
    }
    expect([undone.stderr, tree()], log.join('\n')).toEqual([
      expect.stringContaining('nothing to undo'),
      before,
    ]);
  },
);
