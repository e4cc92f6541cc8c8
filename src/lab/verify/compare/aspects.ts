// The ways in which two observations can differ, each with the words for one side of such a difference.
import { counted } from '../../../columns.js';
import { RECORD_SIZE } from '../../../disk/drive.js';
import { hexByte, hexBytes, hexWord } from '../../../hex.js';
import { quoteKeys } from '../../../keys/text.js';
import { driveName } from '../../../machine/bios/disk-io.js';
import { TPA } from '../../../machine/memory.js';
import { BDOS, LAST_FUNCTION, bdosFunction, hasTrait } from '../../../system/bdos-functions.js';
import { latin1Bytes } from '../../../text.js';
import { programView, type Observation } from '../play/observation.js';
import { TRAFFIC, type Rig } from '../play/rig.js';
import { ENTRIES_IN_RECORD } from '../play/ram-disk.js';
import { FCB, FIRST_DISK_FUNCTION, takesFcb, type Step } from '../scenarios/scenario.js';
import type { Severity } from '../report.js';
import { compareScreens, fromFirstChange } from './command-output.js';
import { describeName } from '../findings/words.js';

const SHOWN_BYTES = 12;
const SHOWN_TEXT = 60;

/** One side of a step. The rig is as the step left it. */
export interface View {
  readonly step: Step;
  readonly seen: Observation;
  readonly rig: Rig;
  /** Whether both sides are one system, which should agree in what CP/M leaves open. */
  readonly isStrict: boolean;
}

/** The words for aspects. Several aspects may share one. */
export const ASPECT_WORDS = [
  'result',
  'output',
  'fcb',
  'line',
  'buffer',
  'disk',
  'page-zero',
  'registers',
] as const;
export type AspectWord = (typeof ASPECT_WORDS)[number];

/** Something that is compared. */
export interface Aspect {
  /** It follows the name of the function or command. */
  readonly title: string;
  /** The word that declares only this, as in "15:fcb". */
  readonly word: AspectWord;
  readonly severity: Severity;
  readonly onlyStrict?: boolean;
  /** Whether the sides may be in different states afterwards, so that later steps cannot be compared. */
  readonly lasts?: boolean;
  /** Whether the subject differs from the reference. */
  differs(subject: View, reference: View): boolean;
  describe(side: View, other: View): string;
}

export const OUTCOMES: Record<Observation['outcome'], string> = {
  returned: 'returns',
  prompt: 'comes back to the prompt',
  'warm boot': 'ends the program',
  waiting: 'waits for a key',
  program: 'jumps to 0100h',
  halted: 'halts',
  hung: 'hangs',
};

/** The worst first. */
export const ASPECTS = {
  files: {
    title: 'leaves other files',
    word: 'disk',
    severity: 'data',
    lasts: true,
    differs: (one, other) =>
      Boolean(one.seen.log.directories || other.seen.log.directories) &&
      filesOnlyIn(one, other).length + filesOnlyIn(other, one).length > 0,
    describe: (side, other) => {
      const files = filesOnlyIn(side, other);
      return files.length > 0 ? `leaves ${files.slice(0, 3).join('; ')}` : 'leaves no such file';
    },
  },
  written: {
    title: 'writes other data',
    word: 'disk',
    severity: 'data',
    lasts: true,
    differs: (one, other) => one.seen.log.written !== other.seen.log.written,
    describe: describeDisks,
  },
  data: buffer(
    'leaves other data in the buffer',
    'data',
    (step) => step.kind === 'call' && !givesTable(step),
  ),
  loaded: {
    title: 'loads other bytes',
    word: 'buffer',
    severity: 'data',
    differs: (one, other) =>
      one.isStrict && startsProgram(one) && startsProgram(other) && one.seen.trail !== other.seen.trail,
    describe: ({ seen }) => `starts a program whose checksum is ${hexWord(seen.trail & 0xffff)}h`,
  },
  line: {
    title: 'gives another line',
    word: 'line',
    severity: 'data',
    differs: (one, other) => readsLine(one.step) && !isSame(lineOf(one.seen), lineOf(other.seen)),
    describe: ({ seen }) => `gives the line ${quoteKeys(lineOf(seen))}`,
  },
  outcome: {
    title: 'ends differently',
    word: 'result',
    severity: 'result',
    lasts: true,
    differs: (one, other) => one.seen.outcome !== other.seen.outcome,
    describe: ({ seen }) =>
      `${OUTCOMES[seen.outcome]}${seen.log.console && `, having printed ${excerpt(seen.log.console, '')}`}`,
  },
  result: {
    title: 'gives another result',
    word: 'result',
    severity: 'result',
    differs: (one, other) => !isSame(resultOf(one), resultOf(other)),
    describe: describeRegisters,
  },
  program: {
    title: 'starts a program on one side only',
    word: 'result',
    severity: 'result',
    differs: (one, other) => startsProgram(one) !== startsProgram(other),
    describe: (side) => (startsProgram(side) ? 'starts a program' : 'starts no program'),
  },
  console: screen('prints something else', 'result', 'text'),
  prompt: screen('reads differently', 'result', 'prompt'),
  printer: output('printer', 'lists something else', 'sends the printer'),
  punch: output('punch', 'punches something else', 'sends the punch'),
  fcb: {
    title: 'leaves another FCB',
    word: 'fcb',
    severity: 'result',
    differs: (one, other) => startsProgram(one) === startsProgram(other) && !isSame(fcbOf(one), fcbOf(other)),
    describe: (side, other) => {
      const { step, seen } = side;
      if (step.kind === 'call') {
        return `leaves the FCB with ${bytesAt(fcbOf(side), fcbOf(other), seen.argument)}`;
      }
      const [first, second, , tail] = programView(seen.argument).map((part) => quoteKeys(latin1Bytes(part)));
      return `starts a program with the FCBs ${first} and ${second}, and the tail ${tail}`;
    },
  },
  argument: {
    title: 'leaves other bytes in the buffer at DE',
    word: 'buffer',
    severity: 'result',
    differs: ({ step, seen, isStrict }, other) =>
      step.kind === 'call' &&
      !takesFcb(step) &&
      // Each system leaves its own rubbish after a line, and another line is a difference already.
      (!readsLine(step) || (isStrict && isSame(lineOf(seen), lineOf(other.seen)))) &&
      !isSame(seen.argument, other.seen.argument),
    describe: ({ seen }, other) => `leaves ${bytesAt(seen.argument, other.seen.argument)}`,
  },
  table: buffer('gives another table or directory record', 'result', givesTable),
  sectors: {
    title: 'leaves other bytes on the disk',
    word: 'disk',
    severity: 'result',
    onlyStrict: true,
    lasts: true,
    differs: (one, other) => one.seen.diskHash !== other.seen.diskHash,
    describe: describeDisks,
  },
  pageZero: {
    title: "leaves another page zero or BIOS's DMA address",
    word: 'page-zero',
    severity: 'result',
    onlyStrict: true,
    lasts: true,
    differs: ({ seen }, other) =>
      seen.pageZero.length === other.seen.pageZero.length && !isSame(seen.pageZero, other.seen.pageZero),
    describe: ({ seen: { pageZero } }) =>
      `leaves ${hexBytes(pageZero.slice(0, 2))} at 0003h, and the BIOS's DMA address at ${hexWord(pageZero[2])}h`,
  },
  wording: screen('prints other wording or spacing', 'minor', 'wording'),
  undefinedResult: {
    title: 'differs in a result that CP/M leaves open',
    word: 'result',
    severity: 'minor',
    differs: (one, other) =>
      !isSame(registersOf(one), registersOf(other)) && isSame(resultOf(one), resultOf(other)),
    describe: describeRegisters,
  },
  de: {
    title: "no longer keeps the caller's DE",
    word: 'registers',
    severity: 'minor',
    onlyStrict: true,
    differs: ({ step, seen }, other) =>
      step.kind === 'call' &&
      step.de > 0xff &&
      other.seen.registers?.de === step.de &&
      seen.registers?.de !== step.de,
    describe: ({ seen }) => `leaves DE=${hexWord(seen.registers!.de)}h`,
  },
  traffic: {
    title: 'asks other things of the BIOS',
    word: 'disk',
    severity: 'minor',
    onlyStrict: true,
    differs: (one, other) =>
      !isSame(one.seen.log.traffic, other.seen.log.traffic) && !fillsLessMemory(one, other),
    describe: describeTraffic,
  },
} satisfies Record<string, Aspect>;

export type AspectName = keyof typeof ASPECTS;

/** Whether a difference shows neither to the user nor to a program that keeps to the manual. */
export function isSideEffect(name: AspectName): boolean {
  return ASPECTS[name].severity === 'minor' && ASPECTS[name].word !== 'output';
}

/** The line that function 10 has left. */
export function lineOf({ argument }: Observation): Uint8Array {
  return argument.subarray(2, 2 + argument[1]);
}

/** A CCP stops loading a program that is too large when memory is full, which is sooner beside a resident part. */
function fillsLessMemory({ step, seen }: View, other: View): boolean {
  return step.kind === 'line' && seen.top < other.seen.top && TPA + seen.log.reads * RECORD_SIZE >= seen.top;
}

function startsProgram({ step, seen }: View): boolean {
  return step.kind === 'line' && seen.argument.length > 0;
}

function readsLine(step: Step): boolean {
  return step.kind === 'call' && step.number === BDOS.readLine;
}

function givesTable(step: Step): boolean {
  return (
    step.kind === 'call' &&
    (hasTrait(step.number, 'searches') || bdosFunction(step.number).result === 'address')
  );
}

function buffer(title: string, severity: Severity, isFor: (step: Step) => boolean): Aspect {
  return {
    title,
    word: 'buffer',
    severity,
    differs: ({ step, seen }, other) =>
      isFor(step) &&
      seen.calls === other.seen.calls &&
      (!isSame(seen.buffer, other.seen.buffer) || seen.trail !== other.seen.trail),
    describe: ({ seen }, other) =>
      isSame(seen.buffer, other.seen.buffer)
        ? `reads data whose checksum is ${hexWord(seen.trail & 0xffff)}h`
        : `gives ${seen.buffer.length > 0 ? bytesAt(seen.buffer, other.seen.buffer) : 'nothing'}`,
  };
}

function output(device: 'printer' | 'punch', title: string, verb: string): Aspect {
  return {
    title,
    word: 'output',
    severity: 'result',
    differs: (one, other) => one.seen.log[device] !== other.seen.log[device],
    describe: ({ seen }, other) => `${verb} ${excerpt(seen.log[device], other.seen.log[device])}`,
  };
}

/** Whether both sides report a BDOS error. */
export function isError(one: View, other: View): boolean {
  return [one, other].every(({ step, seen }) =>
    step.kind === 'call'
      ? step.number >= FIRST_DISK_FUNCTION && step.number <= LAST_FUNCTION && seen.log.console !== ''
      : seen.isAborted,
  );
}

/** One of the three kinds of difference in what the console gets. */
function screen(title: string, severity: Severity, kind: ReturnType<typeof compareScreens>): Aspect {
  // Digital Research's DIR leaves out some spaces at the end of a row.
  const textOf = ({ seen, step, isStrict }: View): string =>
    isStrict || step.kind === 'call' ? seen.log.console : seen.log.console.replace(/ +\r\n/g, '\r\n');
  const kindOf = (one: View, other: View): typeof kind => {
    const found = one.step.kind === 'call' ? 'text' : compareScreens(textOf(one), textOf(other));
    return found === 'text' && isError(one, other) ? 'wording' : found;
  };
  return {
    title,
    word: 'output',
    severity,
    differs: (one, other) => textOf(one) !== textOf(other) && kindOf(one, other) === kind,
    describe: (side, other) => {
      const texts = [textOf(side), textOf(other)] as const;
      const [ours, theirs] = side.step.kind === 'call' ? texts : fromFirstChange(...texts);
      return `prints ${excerpt(ours, theirs)}`;
    },
  };
}

/** The registers that hold a result. Where a table lies is no part of one. */
function registersOf({ step, seen: { registers, calls } }: View): number[] {
  if (!registers || step.kind !== 'call') return [];
  const { af, bc, hl } = registers;
  if (bdosFunction(step.number).result === 'address') return [((bc & 0xff00) | (af >> 8)) - hl];
  return [af >> 8, bc >> 8, hl, calls];
}

/** As much of those registers as CP/M defines. */
function resultOf(view: View): number[] {
  const { step } = view;
  const registers = registersOf(view);
  if (step.kind !== 'call' || step.number > LAST_FUNCTION) return registers;
  const { isKnown, result } = bdosFunction(step.number);
  if (isKnown && result === 'none') return [];
  const [a, b, hl] = registers;
  return hasTrait(step.number, 'any-directory-code') && a < ENTRIES_IN_RECORD ? [0, b, hl - a, 1] : registers;
}

function describeRegisters({ seen }: View, other: View): string {
  const { af, bc, hl } = seen.registers!;
  const when = seen.calls === other.seen.calls ? '' : ` from call ${seen.calls}`;
  return `returns A=${hexByte(af >> 8)}h B=${hexByte(bc >> 8)}h HL=${hexWord(hl)}h${when}`;
}

/** The FCB at DE, or a program's bytes from 005Ch up, with zeros for those that CP/M leaves open. */
function fcbOf({ step, seen: { argument }, isStrict }: View): Uint8Array {
  if (argument.length === 0) return argument;
  if (step.kind !== 'call') return latin1Bytes(programView(argument).join(''));
  if (!takesFcb(step)) return argument.subarray(0, 0);
  if (isStrict) return argument;
  return argument
    .slice()
    .fill(0, FCB.extent + 1, FCB.count)
    .fill(0, FCB.count + 1, FCB.record);
}

export function isSame(one: ArrayLike<number>, other: ArrayLike<number>): boolean {
  return one.length === other.length && firstDifference(one, other) === one.length;
}

function firstDifference<Item>(one: ArrayLike<Item>, other: ArrayLike<Item>): number {
  let index = 0;
  while (index < one.length && one[index] === other[index]) index++;
  return index;
}

function bytesAt(one: Uint8Array, other: Uint8Array, shown = one): string {
  const offset = firstDifference(one, other);
  return `${hexBytes(shown.subarray(offset, offset + SHOWN_BYTES))} from byte ${offset} on`;
}

/** A text in quotes, cut down to the part where it leaves another. */
export function excerpt(text: string, other: string): string {
  if (text === '') return 'nothing';
  const start = Math.max(0, firstDifference(text, other) - SHOWN_TEXT / 2);
  const quoted = quoteKeys(latin1Bytes(text.slice(start, start + SHOWN_TEXT)));
  return `${start > 0 ? '...' : ''}${quoted}${start + SHOWN_TEXT < text.length ? '...' : ''}`;
}

function filesOnlyIn({ seen }: View, other: View): string[] {
  return seen.directories.flatMap(({ files }, drive) =>
    [...files]
      .filter(([name, records]) => other.seen.directories[drive].files.get(name) !== records)
      .map(([name, records]) => {
        const file = describeName({ drive: drive + 1, name: name.slice(1) });
        return `${file} in user area ${name.charCodeAt(0)}, with ${counted(records, 'record')}`;
      }),
  );
}

function describeDisks({ rig, seen }: View, other: View): string {
  for (const [drive, disk] of rig.disks.entries()) {
    const theirs = other.rig.disks[drive];
    if (!disk || !theirs) continue;
    const record = [...disk.records.keys(), ...theirs.records.keys()]
      .sort((one, next) => one - next)
      .find((each) => !isSame(disk.contentOf(each), theirs.contentOf(each)));
    if (record === undefined) continue;
    const isDirectory = record >> disk.shape.bsh < disk.parameters.directoryBlocks;
    const place = `${isDirectory ? 'directory ' : ''}record ${record} of ${driveName(drive)}`;
    return `leaves ${place} with ${bytesAt(disk.contentOf(record), theirs.contentOf(record))}`;
  }
  return `writes ${seen.log.writes * RECORD_SIZE} bytes`;
}

function describeTraffic({ seen: { log } }: View, other: View): string {
  const index = firstDifference(log.traffic, other.seen.log.traffic);
  const [call, drive, detail] = log.traffic.slice(index - (index % 3));
  const earlier = Math.floor(index / 3);
  if (call === undefined) return `makes only ${counted(earlier, 'BIOS disk call')}`;
  const then = `in BIOS disk call ${earlier + 1}`;
  if (call === TRAFFIC.select) {
    return `selects ${driveName(drive)} with bit 0 of E ${detail ? 'set' : 'clear'} ${then}`;
  }
  if (call === TRAFFIC.home) return `homes ${driveName(drive)} ${then}`;
  const kind = call === TRAFFIC.read ? '' : ` with C=${call - TRAFFIC.write}`;
  return `${kind ? 'writes' : 'reads'} record ${detail} of ${driveName(drive)}${kind} ${then}`;
}
