// Builds as a makefile would run them: a few short processes, each with much code that runs only a little.
import { cpSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { corpusFile } from '../../test/support/corpus.js';
// prettier-ignore
import {
  bareStart, CPM, execute, median, mediansInTurn, printRow, seconds, timed, times, type Benchmark, type Command, type Settings,
} from '../harness.js';
import { installSource } from '../workload.js';

/** A compiler, and how it makes and runs our program, P. */
interface Toolchain {
  readonly name: string;
  /** A file in its folder of the repository davidly/cpm_compilers. */
  readonly file: string;
  /** The type of the source in bench/programs/puzzles. */
  readonly type: string;
  /** What this dialect needs before the source. */
  readonly prelude?: string;
  /** Each is a process of its own. The last runs the program. */
  readonly steps: readonly string[];
}

const L80 = 'L80 P,P/N/E';
// prettier-ignore
const TOOLCHAINS: readonly Toolchain[] = [
  { name: 'Aztec C 1.06', file: 'manx aztec c v106d/CC.COM', type: 'c', steps: ['CC P.C', 'AS P.ASM', 'LN P.O C.LIB', 'P'] },
  { name: 'BDS C 1.60', file: 'BDS C v160/CC2.COM', type: 'c', prelude: '#include <stdio.h>\n', steps: ['CC P.C', 'CLINK P', 'P'] },
  { name: 'Toolworks C/80 3.1', file: 'software toolworks c80 v3.1/C.COM', type: 'c', prelude: '#include "printf.c"\n', steps: ['C P', 'AS P.ASM', 'P'] },
  { name: 'Mix C 2.1', file: 'mix c v2.1/CC.OVY', type: 'c', steps: ['CC P.C', 'LINKER P', 'P'] },
  { name: 'Eco-C 3.43', file: 'eco-c v343/CP.COM', type: 'c', steps: ['CP P.C', 'M80 =P', L80, 'P'] },
  { name: 'Pascal/MT+ 5.6', file: 'dr mt+ pascal v561/MTPLUS.COM', type: 'pas', steps: ['MTPLUS P', 'LINKMT P,PASLIB/S', 'P'] },
  { name: 'JRT Pascal 4', file: 'jrt pascal v4/PAS4.COM', type: 'pas', steps: ['PAS4 P', 'EXEC4 P.INT'] },
  { name: 'FORTRAN-80 3.44', file: 'Microsoft fortran v344/F80.COM', type: 'for', steps: ['F80 P,P=P', L80, 'P'] },
  { name: 'BASCOM 5', file: 'Microsoft BASCOM v5/BASCOM.COM', type: 'bas', steps: ['BASCOM P=P/O', L80, 'P'] },
  { name: 'CB80 2', file: 'dr CBASIC v2/CB80.COM', type: 'bas', steps: ['CB80 P', 'LK80 P', 'P'] },
  { name: 'PL/I-80 1.4', file: 'dr pli-80 v14/PLI.COM', type: 'pli', steps: ['PLI P', 'LINK P', 'P'] },
  { name: 'Hochstrasser Modula-2', file: 'Hochstrasser Modula-2 v201/MCP2A.COM', type: 'mod', steps: ['MC P', 'ML P', 'P'] },
];

/** Such short runs vary much. */
const REPEATS = 2;
const ANSWER = /WAYS +40 +SUM +648/;

/** Fills a folder afresh with a toolchain and its source, so that nothing is left from the last contender. */
function install({ file, type, prelude }: Toolchain, folder: string): void {
  rmSync(folder, { recursive: true, force: true });
  cpSync(dirname(corpusFile(file)!), folder, { recursive: true });
  installSource(
    join(folder, `P.${type.toUpperCase()}`),
    `puzzles/puzzles.${type}`,
    (text) => (prelude ?? '') + text,
  );
}

/** The processes that run some steps. */
type Plan = (steps: readonly string[]) => Command[];

/** A process for each step. */
const stepByStep =
  (start: Command): Plan =>
  (steps) =>
    steps.map((step) => [...start, ...step.replace(/^\S+/, '$&.COM').split(' ')]);
const OUR_STEPS = stepByStep([...CPM, 'run']);
const ONE_JOB: Plan = (steps) => [[...CPM, ...steps.flatMap((step) => ['-c', step])]];

/** The seconds that one emulator takes to build and run the program. */
function timeBuild(toolchain: Toolchain, work: string, who: string, plan: Plan): number {
  const commands = plan(toolchain.steps);
  install(toolchain, work);
  const [taken, outputs] = timed(() => commands.map((command) => execute(command, work)));
  if (ANSWER.test(outputs.at(-1)!)) return taken;
  throw new Error(`${toolchain.name} on ${who} printed ${JSON.stringify(outputs.join('').slice(-400))}`);
}

/** The toolchains that the corpus has. */
function presentToolchains(): Toolchain[] {
  return TOOLCHAINS.filter(({ file }) => {
    const isPresent = corpusFile(file)?.replaceAll('\\', '/').endsWith(file);
    if (!isPresent) console.log(`  skipped: there is no ${file} in the folder that CPM_CORPUS names`);
    return isPresent;
  });
}

/** The seconds that we take in steps and as one job, that a bare Node for each step takes, and that a peer takes. */
function race(toolchain: Toolchain, { folder, runs, peers }: Settings): number[] {
  const work = join(folder, 'work');
  const build = (who: string, plan: Plan) => (): number => timeBuild(toolchain, work, who, plan);
  return mediansInTurn(runs * REPEATS, [
    build('cpm', OUR_STEPS),
    build('cpm -c', ONE_JOB),
    () => toolchain.steps.reduce((sum) => sum + bareStart(work), 0),
    ...[...peers].slice(0, 1).map(([who, start]) => build(who, stepByStep(start))),
  ]);
}

export const toolchains: Benchmark = {
  name: 'toolchains',
  summary: 'compile, link and run a small program, against the first peer plus a bare Node for each process',
  run(settings) {
    const [peer] = settings.peers.keys();
    printRow(
      '',
      'processes',
      'cpm',
      'cpm -c',
      'bare Node',
      ...(peer ? [peer, 'ratio', 'with Node', '-c ratio'] : []),
    );
    const ratios: number[][] = [];
    for (const toolchain of presentToolchains()) {
      const results = race(toolchain, settings);
      const [ours, oneJob, bare, theirs] = results;
      const against = peer ? [ours / theirs, ours / (theirs + bare), oneJob / theirs] : [];
      printRow(
        toolchain.name,
        String(toolchain.steps.length),
        ...results.map(seconds),
        ...against.map(times),
      );
      if (peer) ratios.push(against);
    }
    if (ratios.length === 0) return;
    const medians = [0, 1, 2].map((column) => times(median(ratios.map((row) => row[column]))));
    printRow(`median of ${ratios.length}`, '', '', '', '', '', ...medians);
  },
};

export const undoCost: Benchmark = {
  name: 'undo',
  summary: 'the same builds, with CPM_UNDO off and on',
  run({ folder, runs }) {
    printRow('', 'off', 'on', 'ratio');
    const ratios = presentToolchains().map((toolchain) => {
      const build = (setting: string) => (): number => {
        process.env.CPM_UNDO = setting;
        return timeBuild(toolchain, join(folder, 'work'), 'cpm', OUR_STEPS);
      };
      // The first runs fill V8's cache of the command's code, and a user makes those with undo on.
      const [on, off] = mediansInTurn(runs * REPEATS, [build('on'), build('off')]);
      printRow(toolchain.name, seconds(off), seconds(on), times(on / off));
      return on / off;
    });
    if (ratios.length > 0) printRow(`median of ${ratios.length}`, '', '', `${median(ratios).toFixed(3)} x`);
  },
};
