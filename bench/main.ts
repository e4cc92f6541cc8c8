// npm run bench -- [NAME...] [--runs N] [--peer NAME=COMMAND]...
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf } from '../src/errors.js';
import { ab } from './benchmarks/ab.js';
import { copy } from './benchmarks/copy.js';
import { cores } from './benchmarks/cores.js';
import { crowdedFolder } from './benchmarks/folder.js';
import { hello, nodes } from './benchmarks/hello.js';
import { hunt } from './benchmarks/hunt.js';
import { mbasic, mbasicShort } from './benchmarks/mbasic.js';
import { mutation } from './benchmarks/mutation.js';
import { plus } from './benchmarks/plus.js';
import { print } from './benchmarks/print.js';
import { profile } from './benchmarks/profile.js';
import { rewrite } from './benchmarks/rewrite.js';
import { sieve } from './benchmarks/sieve.js';
import { toolchains, undoCost } from './benchmarks/toolchains.js';
import { tui, tuiMemory } from './benchmarks/tui.js';
import { turbo } from './benchmarks/turbo.js';
import { verify } from './benchmarks/verify.js';
import { z } from './benchmarks/z.js';
import { zexdoc } from './benchmarks/zexdoc.js';
import type { Benchmark, Command, Settings } from './harness.js';

// prettier-ignore
const BENCHMARKS: readonly Benchmark[] = [
  toolchains,
  undoCost,
  hello,
  nodes,
  crowdedFolder,
  cores,
  sieve,
  rewrite,
  mbasic,
  mbasicShort,
  turbo,
  zexdoc,
  print,
  copy,
  plus,
  z,
  tui,
  tuiMemory,
  profile,
  ab,
  hunt,
  verify,
  mutation,
];

function findBenchmark(name: string): Benchmark {
  const found = BENCHMARKS.find((benchmark) => benchmark.name === name);
  if (found) return found;
  throw new Error(
    `there is no benchmark ${name}; choose from ${BENCHMARKS.map(({ name }) => name).join(', ')}`,
  );
}

/** The command is split at spaces, except inside double quotes. No shell runs it. */
function parsePeer(option: string): [string, Command] {
  const [, name, command] = /^([^=]+)=(.*\S.*)$/.exec(option) ?? [];
  if (!name) throw new Error(`--peer ${option}: expected NAME=COMMAND`);
  return [name, Array.from(command.matchAll(/"([^"]*)"|\S+/g), ([word, quoted]) => quoted ?? word)];
}

function readCommandLine(): [readonly Benchmark[], Omit<Settings, 'folder'>] {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      runs: { type: 'string', default: '3' },
      peer: { type: 'string', multiple: true, default: [] },
    },
  });
  if (!/^[1-9]\d*$/.test(values.runs)) {
    throw new Error(`--runs ${values.runs}: expected a whole number from 1 up`);
  }
  const settings = { runs: Number(values.runs), peers: new Map(values.peer.map(parsePeer)) };
  const usual = BENCHMARKS.filter(({ onlyByName }) => !onlyByName);
  return [positionals.length > 0 ? positionals.map(findBenchmark) : usual, settings];
}

function fail(error: unknown, status: number): void {
  console.error(`bench: ${messageOf(error)}`);
  process.exitCode = status;
}

// Either would add to the start of every Node process, and so flatter our share of it.
delete process.env.NODE_EXTRA_CA_CERTS;
delete process.env.NODE_OPTIONS;

try {
  const [chosen, settings] = readCommandLine();
  console.log(`${cpus()[0]?.model}, ${cpus().length} cores, Node ${process.version}, ${settings.runs} runs`);
  for (const benchmark of chosen) {
    console.log(`\n${benchmark.name}: ${benchmark.summary}`);
    const folder = mkdtempSync(join(tmpdir(), 'cpm-bench-'));
    // Undo is on, as it is for users, but where the host allows its store is not the user's own.
    Object.assign(process.env, {
      CPM_UNDO: 'on',
      XDG_DATA_HOME: join(folder, '.data'),
      LOCALAPPDATA: join(folder, '.data'),
    });
    try {
      await benchmark.run({ ...settings, folder });
    } catch (error) {
      fail(error, 1);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }
} catch (error) {
  fail(error, 2);
}
