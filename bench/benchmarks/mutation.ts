// How many one-instruction mutants of a BDOS `cpm verify` rejects, and whether it passes harmless rewrites.
import { hexWord } from '../../src/hex.js';
import { Baseline } from '../../src/lab/verify/scenarios/baseline.js';
import { reachableCode } from '../../src/lab/verify/coverage/reachable-code.js';
import { Random } from '../../src/lab/verify/scenarios/random.js';
import { fails } from '../../src/lab/verify/summary.js';
import { pagesFor, verifySystem } from '../../src/lab/verify/verify.js';
import { disassemble, type Disassembled } from '../../src/patch/disassembly.js';
import type { PlacedPatch } from '../../src/patch/placed-patch.js';
import { roomFor } from '../../src/patch/resident.js';
import { openSystem } from '../../src/runtime/host/open-system.js';
import { BDOS_OFFSETS, type System } from '../../src/system/system.js';
import { driSystemDisk } from '../../test/support/corpus.js';
import { CPM, execute, median, printRow, seconds, timed, type Benchmark } from '../harness.js';
import { mutantsOf, rewritesOf, type Change } from '../mutation/rewrites.js';

const MUTANTS = 300;
const REWRITES = 25;
/** Survivors are tried again with this, to tell those that are only hard to reach. */
const SECOND_EFFORT = 3;
const RESIDENT_SIZE = 8;

/** One changed instruction. */
interface Trial {
  readonly instruction: Disassembled;
  readonly change: Change;
}

export const mutation: Benchmark = {
  name: 'mutation',
  summary: `cpm verify on ${MUTANTS} mutants and ${REWRITES} harmless rewrites of each BDOS`,
  onlyByName: true,
  run({ folder, runs }) {
    const seed = Number(process.env.CPM_MUTATION_SEED ?? 1);
    for (const [name, path] of Object.entries({ builtin: 'builtin', "Digital Research's": driSystemDisk })) {
      console.log(
        `  ${name}${path ? '' : ': skipped, as the folder that CPM_CORPUS names has no mpm-2.dsk'}`,
      );
      if (!path) continue;
      const command = [...CPM, 'verify', '--system', path, '--patch', 'pluperfect'];
      const times = Array.from({ length: runs }, () => timed(() => execute(command, folder))[0]);
      printRow('one whole run', seconds(median(times)));
      mutate(openSystem({ system: path }).system, new Random(seed));
    }
  },
};

function mutate(system: System, random: Random): void {
  const [baseline, longer] = [1, SECOND_EFFORT].map(
    (effort) => new Baseline({ system }, { isStrict: true, pages: pagesFor({ system }), effort }),
  );
  const ran = baseline.footprint.instructions;
  const image = new Uint8Array(0x10000);
  image.set(system.code, system.ccpBase);
  const code = reachableCode(image, ran, new Uint8Array(0x10000).fill(1, system.bdosBase, system.biosBase));
  const running = code.filter(({ address }) => ran.has(address));
  printRow('instructions', `${code.length}`, `${running.length} run`);

  const room = roomFor(RESIDENT_SIZE, system, []);
  const objectionTo = (trial: Trial, beside = baseline): string | undefined =>
    reasonToFail(system, patchOf(trial, room), beside);
  // Digital Research's instructions are not ours to print.
  const describe = ({ instruction: { address, text }, change }: Trial): string => {
    const mutant = disassemble((at) => change.bytes[at - address] ?? 0, address).text;
    const place = `BDOS+${hexWord(address - system.bdosBase)}h, ${change.kind}`;
    return system.name === 'builtin' ? `${place}: ${text} > ${mutant}` : place;
  };

  const counts = new Map<string, number>();
  let rejected = 0;
  for (const trial of draw(MUTANTS, code, mutantsOf, random)) {
    const objection = objectionTo(trial);
    if (objection) counts.set(objection, (counts.get(objection) ?? 0) + 1);
    if (objection) rejected++;
    else {
      console.log(
        `    survivor at ${describe(trial)}; at effort ${SECOND_EFFORT}: ${objectionTo(trial, longer) ?? 'nothing'}`,
      );
    }
  }
  printRow('mutants rejected', `${rejected}`, `${((100 * rejected) / MUTANTS).toFixed(1)} %`);
  for (const [objection, count] of [...counts].sort((one, other) => other[1] - one[1])) {
    printRow(`  ${objection}`, `${count}`);
  }

  // Programs read the address in the jump at the entry, so no change to that is harmless.
  const free = running.filter(({ address }) => address !== system.bdosBase + BDOS_OFFSETS.entry);
  const alarms = draw(REWRITES, free, (instruction) => rewritesOf(instruction, room), random).flatMap(
    (trial) => {
      const objection = objectionTo(trial);
      return objection ? [`${describe(trial)}: ${objection}`] : [];
    },
  );
  printRow('rewrites passed', `${REWRITES - alarms.length}`);
  if (alarms.length > 0) throw new Error(`harmless rewrites were rejected: ${alarms.join('; ')}`);
}

/**
 * Why a patch fails, if it does: a kind of fault, an aspect that differs, "console" or "never ran". A difference in
 * `traffic` counts only if nothing else does.
 */
function reasonToFail(system: System, patch: PlacedPatch, baseline: Baseline): string | undefined {
  let reason: string | undefined;
  const { passed, findings } = verifySystem(
    { system, patches: [patch] },
    { baseline, stopsAt: (failure) => (reason = failure.fault ?? failure.aspect) !== 'traffic' },
  );
  return passed ? undefined : (reason ?? (findings.some(fails) ? 'console' : 'never ran'));
}

/** So many different instructions, each with one of its changes. */
function draw(
  count: number,
  code: readonly Disassembled[],
  changesOf: (instruction: Disassembled) => Change[],
  random: Random,
): Trial[] {
  const left = code.filter((instruction) => changesOf(instruction).length > 0);
  return Array.from({ length: count }, () => {
    const [instruction] = left.splice(random.below(left.length), 1);
    return { instruction, change: random.pick(changesOf(instruction)) };
  });
}

function patchOf({ instruction, change: { kind, bytes, resident } }: Trial, room: number): PlacedPatch {
  const hunks = [
    {
      address: instruction.address,
      before: Uint8Array.from(instruction.bytes),
      after: Uint8Array.from(bytes),
    },
  ];
  if (resident) {
    hunks.push({ address: room, before: new Uint8Array(resident.length), after: Uint8Array.from(resident) });
  }
  return { name: kind, title: kind, hunks, symbols: {} };
}
