// How many one-instruction mutants of a BDOS, and of the shipped patches, `cpm verify` rejects, and whether it passes
// harmless rewrites.
import { hexWord } from '../../src/hex.js';
import { reachableCode } from '../../src/patch/reachable-code.js';
import { fails } from '../../src/lab/verify/findings/order.js';
import { Baseline } from '../../src/lab/verify/scenarios/baseline.js';
import { Random } from '../../src/lab/verify/scenarios/random.js';
import { pagesFor, verifySystem } from '../../src/lab/verify/verify.js';
import { PatchCatalog } from '../../src/patch/catalog.js';
import { disassemble, type Disassembled } from '../../src/patch/disassembly.js';
import type { PlacedPatch } from '../../src/patch/placed-patch.js';
import { roomFor } from '../../src/patch/resident.js';
import { openSystem } from '../../src/runtime/host/open-system.js';
import { BDOS_OFFSETS, type System } from '../../src/system/system.js';
import { driSystemDisk } from '../../test/support/corpus.js';
import { CPM, execute, median, printRow, seconds, timed, type Benchmark } from '../harness.js';
import { isSynonym, mutantsOf, rewritesOf, type Change } from '../mutation/rewrites.js';

const MUTANTS = 300;
const REWRITES = 25;
const PATCH_MUTANTS = 100;
/** The shipped patches that are meant to be right. */
const PATCHES = ['pluperfect', 'peek', 'rubout', 'plus-calls'];
const RESIDENT_SIZE = 8;

/** One changed instruction. */
interface Trial {
  readonly instruction: Disassembled;
  readonly change: Change;
}

export const mutation: Benchmark = {
  name: 'mutation',
  summary: `cpm verify on ${MUTANTS} mutants and ${REWRITES} harmless rewrites of each BDOS, and ${PATCH_MUTANTS} mutants of patches`,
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
      const { system } = openSystem({ system: path });
      const baseline = Baseline.played({ system }, { isStrict: true, pages: pagesFor({ system }) });
      mutateBdos(baseline, new Random(seed));
      if (path === 'builtin') mutatePatches(baseline, new Random(seed));
    }
  },
};

function mutateBdos(baseline: Baseline, random: Random): void {
  const { system } = baseline.reference;
  const ran = baseline.footprint.instructions;
  const image = new Uint8Array(0x10000);
  image.set(system.code, system.ccpBase);
  const code = reachableCode(
    image,
    ran,
    new Uint8Array(0x10000).fill(1, system.bdosBase, system.biosBase),
    ran,
  );
  const running = code.filter(({ address }) => ran.has(address));
  printRow('instructions', `${code.length}`, `${running.length} run`);

  const room = roomFor(RESIDENT_SIZE, system, []);
  const objectionTo = (trial: Trial, allow?: string[]): string | undefined =>
    reasonToFail(patchOf(trial, room), baseline, allow);
  const mutants = draw(MUTANTS, code, mutantsOf, random);
  const rejected = countRejected('mutants rejected', mutants, objectionTo, (trial) =>
    describe(trial, system),
  );
  const synonyms = mutants.filter(
    (trial) => !rejected.includes(trial) && isSynonym(trial.instruction, trial.change),
  );
  printRow('survivors that are synonyms', `${synonyms.length}`);
  countRejected('rejected also with --allow all', rejected, (trial) => objectionTo(trial, ['all']));

  // Programs read the address in the jump at the entry, so no change to that is harmless.
  const free = running.filter(({ address }) => address !== system.bdosBase + BDOS_OFFSETS.entry);
  const alarms = draw(REWRITES, free, (instruction) => rewritesOf(instruction, room), random).flatMap(
    (trial) => {
      const objection = objectionTo(trial);
      return objection ? [`${describe(trial, system)}: ${objection}`] : [];
    },
  );
  printRow('rewrites passed', `${REWRITES - alarms.length}`);
  if (alarms.length > 0) throw new Error(`harmless rewrites were rejected: ${alarms.join('; ')}`);
}

/** Each mutant keeps the declarations and examples of its patch. */
function mutatePatches(baseline: Baseline, random: Random): void {
  const { system } = baseline.reference;
  const owners = new Map<Disassembled, PlacedPatch>();
  for (const patch of PATCHES.map((name) => new PatchCatalog(system).place(name))) {
    const { passed, verdict, patches } = verifySystem({ system, patches: [patch] }, { baseline });
    if (!passed) throw new Error(`${patch.name}: ${verdict}`);
    for (const line of patches[0].hunks.flatMap(({ after }) => after)) {
      if (line.role === 'code') owners.set(line, patch);
    }
  }
  const mutate = ({ instruction, change }: Trial): PlacedPatch => {
    const patch = owners.get(instruction)!;
    const hunks = patch.hunks.map((hunk) => ({
      ...hunk,
      after: hunk.after.map(
        (byte, index) => change.bytes[hunk.address + index - instruction.address] ?? byte,
      ),
    }));
    return { ...patch, hunks };
  };
  countRejected(
    'mutants of patches rejected',
    draw(PATCH_MUTANTS, [...owners.keys()], mutantsOf, random),
    (trial) => reasonToFail(mutate(trial), baseline),
    (trial) => `${owners.get(trial.instruction)!.name}, ${describe(trial, system)}`,
  );
}

/** Prints how many trials are rejected and why, and the survivors if it can describe them. Gives the rejected ones. */
function countRejected(
  title: string,
  trials: readonly Trial[],
  objectionTo: (trial: Trial) => string | undefined,
  describeSurvivor?: (trial: Trial) => string,
): Trial[] {
  const counts = new Map<string, number>();
  const rejected = trials.filter((trial) => {
    const objection = objectionTo(trial);
    if (objection) counts.set(objection, (counts.get(objection) ?? 0) + 1);
    else if (describeSurvivor) console.log(`    survivor at ${describeSurvivor(trial)}`);
    return objection !== undefined;
  });
  printRow(title, `${rejected.length}`, `${((100 * rejected.length) / trials.length).toFixed(1)} %`);
  for (const [objection, count] of [...counts].sort((one, other) => other[1] - one[1])) {
    printRow(`  ${objection}`, `${count}`);
  }
  return rejected;
}

/** Digital Research's instructions are not ours to print. */
function describe({ instruction: { address, text }, change }: Trial, system: System): string {
  const mutant = disassemble((at) => change.bytes[at - address] ?? 0, address).text;
  const place = `BDOS+${hexWord(address - system.bdosBase)}h, ${change.kind}`;
  return system.name === 'builtin' ? `${place}: ${text} > ${mutant}` : place;
}

/**
 * Why a patch fails, if it does: "rule", "example", a kind of fault, an aspect that differs, "console search" or
 * "never ran". A difference in `traffic` counts only if nothing else does.
 */
function reasonToFail(patch: PlacedPatch, baseline: Baseline, allow?: string[]): string | undefined {
  let reason: string | undefined;
  const { passed, findings } = verifySystem(
    { system: baseline.reference.system, patches: [patch] },
    { baseline, allow, stopsAt: (cause) => (reason = cause) !== 'traffic' },
  );
  return passed ? undefined : (reason ?? (findings.some(fails) ? 'console search' : 'never ran'));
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
