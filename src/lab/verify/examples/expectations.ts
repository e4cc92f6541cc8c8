// Reads what a line of an example expects after its "->", and holds that against what the step did.
import { RECORD_SIZE } from '../../../disk/drive.js';
import { ENTRY_SIZE } from '../../../disk/layout.js';
import { hexByte, hexBytes, hexWord } from '../../../hex.js';
import { quoteKeys } from '../../../keys/text.js';
import { BDOS, bdosFunction, hasTrait } from '../../../system/bdos-functions.js';
import { latin1Bytes, latin1Text } from '../../../text.js';
import { wordAt } from '../../../words.js';
import { OUTCOMES, excerpt, isSame, lineOf } from '../compare/aspects.js';
import { describeName } from '../findings/words.js';
import type { Observation } from '../play/observation.js';
import { hashBytes } from '../play/ram-disk.js';
import { FCB, FCB_FIELDS, FILL_STEP, takesFcb, type Call, type Step } from '../scenarios/scenario.js';
import { screenOf } from './screen.js';
import type { Words } from './words.js';

const SHOWN_BYTES = 12;

/** Whether something holds after a step, and what the system did, in words. `output` is all the example's so far. */
type Test = (seen: Observation, output: string) => [holds: boolean, got: string];

/** One thing that must hold after a step. */
export interface Expectation {
  /** As the example has it. */
  readonly text: string;
  readonly test: Test;
}

type Readers = Record<string, () => Test>;

/** What the rest of a line expects of a step, and the addresses that the step must watch for that. */
export function readExpectations(
  words: Words,
  step: Step,
): { expectations: Expectation[]; watches: number[] } {
  const watches: number[] = [];
  const endings = endingsOf(step);
  const readers = {
    ...endings,
    ...forAnyStep(words, watches),
    ...(step.kind === 'call' && forCall(words, step)),
  };
  const expectations: Expectation[] = [];
  let hasEnding = false;
  const readOne = (): Test => {
    const isNegated = words.skip('not');
    hasEnding ||= !isNegated && Object.hasOwn(endings, words.next ?? '');
    const test = words.choose(readers)();
    return (seen, output) => {
      const [holds, got] = test(seen, output);
      return [holds !== isNegated, got];
    };
  };
  if (words.skip('->')) {
    do {
      const [test, text] = words.quoting(readOne);
      expectations.push({ text, test });
    } while (words.next !== undefined);
  }
  const usual = step.kind === 'line' ? 'prompt' : 'returned';
  if (!hasEnding) {
    expectations.unshift({ text: OUTCOMES[usual], test: ending(({ outcome }) => outcome === usual) });
  }
  return { expectations, watches };
}

function ending(holds: (seen: Observation) => boolean): Test {
  return (seen) => [holds(seen), OUTCOMES[seen.outcome]];
}

/** Without one of these, a call must return, and a command must come back to the prompt. */
function endingsOf(step: Step): Readers {
  if (step.kind !== 'call') return {};
  // A patch may end a program by going straight to the CCP.
  const hasEnded = ({ outcome, log }: Observation): boolean =>
    outcome === 'warm boot' || (outcome === 'waiting' && /\n[A-P]\d*>$/.test(log.console));
  return {
    waits: () => ending((seen) => seen.outcome === 'waiting' && !hasEnded(seen)),
    ends: () => ending(hasEnded),
  };
}

function forAnyStep(words: Words, watches: number[]): Readers {
  const quoted = (lines: string[]): string =>
    lines.map((line) => quoteKeys(latin1Bytes(line))).join(' ') || 'nothing';
  const sends = (device: 'console' | 'printer' | 'punch', verb: string) => (): Test => {
    const text = latin1Text(words.text());
    return ({ log }) => [log[device] === text, `${verb} ${excerpt(log[device], text)}`];
  };
  return {
    prints: sends('console', 'prints'),
    lists: sends('printer', 'lists'),
    punches: sends('punch', 'punches'),
    shows: () => {
      const text = latin1Text(words.text());
      return ({ log }) => {
        const lines = screenOf(log.console).filter(Boolean);
        return [lines.some((line) => line.includes(text)), `shows ${quoted(lines.slice(-4))}`];
      };
    },
    screen: () => {
      const wanted: string[] = [];
      do wanted.push(latin1Text(words.text()).trimEnd());
      while (words.next?.startsWith('"'));
      return (_, output) => {
        const lines = screenOf(output).slice(-wanted.length);
        return [lines.join('\n') === wanted.join('\n'), `leaves the screen ending in ${quoted(lines)}`];
      };
    },
    runs: () => (seen) => {
      const hasRun = seen.outcome === 'prompt' && seen.argument.length > 0;
      return [hasRun, hasRun ? 'runs a program' : 'runs no program'];
    },
    exists: () => {
      const { drive, name } = words.file();
      const wanted = describeName({ drive: drive || 1, name });
      return ({ directories }) => {
        const names = directories.flatMap(({ files }, index) =>
          [...files.keys()].map((key) => plainName(index + 1, latin1Bytes(key))),
        );
        return [names.includes(wanted), `leaves ${names.slice(0, 4).join(', ') || 'no file'} on the disks`];
      };
    },
    memory: () => {
      const address = words.number(0x10000 - RECORD_SIZE);
      watches.push(address);
      return begins(words.bytes(), ({ watched }) => watched?.get(address), `at ${hexWord(address)}h`);
    },
  };
}

function forCall(words: Words, call: Call): Readers {
  const { number } = call;
  const value = (label: string, most: number, read: (seen: Observation) => number) => (): Test => {
    words.skip('=');
    const [first, last] = words.range(most);
    return (seen) => {
      if (!seen.registers) return [false, OUTCOMES[seen.outcome]];
      const got = read(seen);
      const shown = most > 0xffff ? got : `${(most > 0xff ? hexWord : hexByte)(got)}h`;
      return [got >= first && got <= last, `${label}${shown}`];
    };
  };
  const a = value('returns A=', 0xff, ({ registers }) => registers!.af >> 8);
  const hl = value('returns HL=', 0xffff, ({ registers }) => registers!.hl);
  const readers: Readers = {
    returns: bdosFunction(number).result === 'word' ? hl : a,
    A: a,
    B: value('returns B=', 0xff, ({ registers }) => registers!.bc >> 8),
    DE: value('returns DE=', 0xffff, ({ registers }) => registers!.de),
    HL: hl,
    data: () => begins(words.bytes(), ({ buffer }) => buffer, 'in the buffer'),
    pattern: () => hasPattern(words.number(0xff), call.times ?? 1),
  };
  if (number === BDOS.readLine) {
    readers.line = () => {
      const wanted = words.text();
      return (seen) => [isSame(lineOf(seen), wanted), `gives the line ${quoteKeys(lineOf(seen))}`];
    };
  }
  if (hasTrait(number, 'searches')) {
    readers.finds = () => {
      const wanted = describeName({ ...words.file(), drive: 0 });
      return ({ buffer, registers }) => {
        const entry = buffer.subarray(((registers?.af ?? 0) >> 8) * ENTRY_SIZE);
        const found = entry.length > 0 ? plainName(0, entry) : 'nothing';
        return [found === wanted, `finds ${found}`];
      };
    };
  }
  if (!takesFcb(call)) return readers;
  const recordIn = ({ argument }: Observation): number =>
    wordAt(argument, FCB.random) + (argument[FCB.random + 2] << 16);
  readers.record = value('leaves the record number ', 0xffffff, recordIn);
  for (const [field, offset] of Object.entries(FCB_FIELDS)) {
    readers[field] = value(`leaves ${field}=`, 0xff, ({ argument }) => argument[offset]);
  }
  return readers;
}

/** The name in a directory entry, without its attributes. */
function plainName(drive: number, entry: Uint8Array): string {
  return describeName({ drive, name: latin1Text(entry.subarray(1, FCB.extent).map((byte) => byte & 0x7f)) });
}

function begins(wanted: number[], read: (seen: Observation) => Uint8Array | undefined, place: string): Test {
  return (seen) => {
    const bytes = read(seen)?.subarray(0, wanted.length) ?? [];
    return [isSame(bytes, wanted), `leaves ${hexBytes(bytes.slice(0, SHOWN_BYTES)) || 'nothing'} ${place}`];
  };
}

/** Whether so many reads gave the records that as many writes with this pattern would store. */
function hasPattern(first: number, times: number): Test {
  const record = (round: number): Uint8Array =>
    Uint8Array.from({ length: RECORD_SIZE }, (_, index) => first + round + index * FILL_STEP);
  let trail = 0;
  for (let round = 0; round < times - 1; round++) trail = hashBytes(record(round), trail);
  return (seen) => {
    const holds = seen.trail === trail && isSame(seen.buffer, record(times - 1));
    return [holds, holds ? 'gives the data that was written' : 'gives other data than was written'];
  };
}
