// Two runs save files in one folder in all the ways that programs do, a BDOS call at a time, while the host
// edits them, its disk fills, and signals arrive. CPM_MODEL_RUNS sets how many seeds are tried.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import type { System } from '../../../src/system/system.js';
import { scratchFolder } from '../../support/command.js';
import { everySystem } from '../../support/every-system.js';
import { hostFiles, mount, noise } from '../support.js';
import { fillHostDisk, puppet, stamped } from './support.js';

vi.mock('node:fs', { spy: true });

const SEEDS = Number(process.env.CPM_MODEL_RUNS ?? 8);
const STEPS = 200;
const NAMES = ['A.TXT', 'B.TXT'];

function explore(seed: number, system: System) {
  const bytes = noise(STEPS * 20, seed * 7919);
  let drawn = 0;
  const pick = <Item>(items: Item[]) => items[bytes[drawn++] % items.length];
  const folder = scratchFolder();
  /** Every whole content that has been meant for a file. */
  const versions = new Map<string, { name: string; by: unknown; at: number }>();
  const everOnHost = new Set<string>();
  const log: string[] = [];
  let makeRoom: (() => void) | undefined;

  const invent = (name: string, by: unknown, records = pick([1, 1, 3, 40, 256, 260])) => {
    const stamp = `version ${versions.size}`;
    versions.set(stamped(stamp, records), { name, by, at: log.length });
    return { stamp, records, content: stamped(stamp, records) };
  };
  const editOnHost = (name: string, isStealthy: boolean) => {
    const path = join(folder, name);
    const before = isStealthy ? fs.statSync(path) : undefined;
    const { content } = invent(name, 'host', before && before.size / 128);
    // Time stamps are coarse, and no person edits within a tick of the last change.
    while (before && Date.now() < before.ctimeMs + 10);
    const descriptor = fs.openSync(path, 'w');
    fs.writeSync(descriptor, content);
    fs.closeSync(descriptor);
    if (before) fs.utimesSync(path, before.atimeMs / 1000, before.mtimeMs / 1000);
  };

  function startRun() {
    const { drive, notices } = mount(folder, { holdsOwnFiles: true, isPlus: system.plus !== undefined });
    const run = {
      drive,
      notices,
      guest: puppet(drive, { system }),
      lookedAt: log.length,
      isWriting: false,
      steps: work(),
    };
    function* work(): Generator<void> {
      for (;;) {
        const { guest } = run;
        const name = pick(NAMES);
        const backup = name.replace('TXT', 'BAK');
        const manner = pick(['erase first', 'rename first', 'work file', 'work file and backup']);
        const written = manner.startsWith('work') ? pick(['WORK.$$$', 'WORK.TMP']) : name;
        const { stamp, records, content } = invent(name, run);
        log.push(`  ${stamp} of ${name}: ${manner}, ${written}`);
        if (manner === 'rename first') {
          yield guest.erase(backup);
          yield guest.rename(name, backup);
        }
        yield guest.erase(written);
        run.isWriting = true;
        yield guest.make(written);
        yield guest.write(stamp, records);
        run.isWriting = false;
        yield guest.close();
        if (written !== name) {
          yield guest.erase(manner === 'work file' ? name : backup);
          if (manner !== 'work file') yield guest.rename(name, backup);
          guest.open(written);
          expect(guest.read(), 'it reads back its own bytes').toBe(stamped(stamp, 1));
          yield guest.rename(written, name);
        }
        if (!makeRoom && guest.errors.length === 0) {
          expect(everOnHost.has(content), 'a save arrives').toBe(true);
        }
        if (pick([true, false])) continue;
        run.lookedAt = log.length;
        yield guest.exit();
      }
    }
    return run;
  }

  for (const name of NAMES) editOnHost(name, false);
  const runs = [startRun(), startRun()];
  let before = hostFiles(folder);
  const events = [
    ...Array<string>(30).fill('call'),
    'edit',
    'edit',
    'stealthy edit',
    'fill',
    'free',
    'free',
    'free',
  ];
  events.push('SIGTERM', 'SIGKILL', 'abort', 'abort', 'reset', 'reset', 'reset');
  for (let step = 0; step < STEPS; step++) {
    const index = pick([0, 1]);
    const run = runs[index];
    const event = pick(events);
    log.push(`${event} ${index}`);
    try {
      if (event === 'call') run.steps.next();
      else if (event.endsWith('edit')) editOnHost(pick(NAMES), event !== 'edit');
      else if (event === 'fill') makeRoom ??= fillHostDisk();
      else if (event === 'free') makeRoom = void makeRoom?.();
      else if (event === 'reset' && !run.isWriting) {
        run.lookedAt = log.length;
        run.guest.resetDisks();
      } else if (event === 'abort' && run.isWriting) run.guest.exit();
      if (event === 'SIGTERM') {
        try {
          run.drive.close();
        } catch (error) {
          expect([Boolean(makeRoom), String(error)]).toEqual([true, expect.stringContaining('is full')]);
        }
      }
      if (event.startsWith('SIG') || (event === 'abort' && run.isWriting)) runs[index] = startRun();

      const after = hostFiles(folder);
      for (const name of NAMES) {
        expect(versions.get(after[name])?.name, `${name} is whole, and its own`).toBe(name);
        const old = versions.get(before[name])!;
        if (after[name] === before[name] || event.endsWith('edit') || old.by === run) continue;
        expect(old.at, `${name} is replaced only by a run that has seen it`).toBeLessThanOrEqual(
          run.lookedAt,
        );
      }
      for (const [name, content] of Object.entries(after)) {
        everOnHost.add(content);
        // What a stopped program was writing is kept beside the old file, and may be cut short.
        const isPartial =
          name.includes('~') && [...versions.keys()].some((whole) => whole.startsWith(content));
        if (!name.startsWith('WORK') && !isPartial) {
          expect(versions.has(content), `${name} is whole`).toBe(true);
        }
      }
      expect(run.guest.errors.filter((message) => !message.includes('is full'))).toEqual([]);
      before = after;
    } catch (error) {
      throw new Error(`after:\n${log.slice(-25).join('\n')}\n${run.notices.join('\n')}`, { cause: error });
    }
  }
  makeRoom?.();
  return everOnHost.size;
}

it.for(
  everySystem.flatMap((each) => Array.from({ length: SEEDS }, (_, index) => ({ ...each, seed: index + 1 }))),
)(
  'on $name with seed $seed, no file is ever other than whole, and none is replaced unseen',
  ({ isMissing, system, seed }, { skip }) => {
    skip(isMissing);
    vi.resetAllMocks();
    expect(explore(seed, system)).toBeGreaterThan(NAMES.length + 2);
  },
);
