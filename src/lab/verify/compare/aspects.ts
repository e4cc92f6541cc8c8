// The ways in which two observations can differ, each with the words for one side of such a difference.
import { counted } from '../../../columns.js';
import { RECORD_SIZE } from '../../../disk/drive.js';
import { hexByte, hexBytes, hexWord } from '../../../hex.js';
import { quoteKeys } from '../../../keys/text.js';
import { driveName } from '../../../machine/bios/disk-io.js';
import { BDOS, bdosFunction } from '../../../system/bdos-functions.js';
import { latin1Bytes } from '../../../text.js';
import { programView, type Observation } from '../play/observation.js';
import { TRAFFIC, type Rig } from '../play/rig.js';
import { FCB, takesFcb, type Step } from '../scenarios/scenario.js';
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

/** Something that is compared. */
export interface Aspect {
  /** It follows the name of the function or command. */
  readonly title: string;
  readonly onlyStrict?: boolean;
  /** Whether the sides may be in different states afterwards, so that later steps cannot be compared. */
  readonly lasts?: boolean;
  /** Whether the subject differs from the reference. */
  differs(subject: View, reference: View): boolean;
  describe(side: View, other: View): string;
}

const OUTCOMES: Record<Observation['outcome'], string> = {
  returned: 'returns',
  prompt: 'comes back to the prompt',
  'warm boot': 'ends the program',
  waiting: 'waits for a key',
  program: 'jumps to 0100h',
  halted: 'halts',
  hung: 'hangs',
};

/** In the order of trial. */
export const ASPECTS = {
  outcome: {
    title: 'ends differently',
    lasts: true,
    differs: (one, other) => one.seen.outcome !== other.seen.outcome,
    describe: ({ seen }) =>
      `${OUTCOMES[seen.outcome]}${seen.log.console && `, having printed ${excerpt(seen.log.console, '')}`}`,
  },
  result: {
    title: 'gives another result',
    differs: (one, other) => !isSame(resultOf(one), resultOf(other)),
    describe: (side, other) => {
      const { af, bc, hl } = side.seen.registers!;
      const when = side.seen.calls === other.seen.calls ? '' : ` from call ${side.seen.calls}`;
      return `returns A=${hexByte(af >> 8)}h B=${hexByte(bc >> 8)}h HL=${hexWord(hl)}h${when}`;
    },
  },
  console: output('console', 'prints something else', 'prints'),
  printer: output('printer', 'lists something else', 'sends the printer'),
  punch: output('punch', 'punches something else', 'sends the punch'),
  files: {
    title: 'leaves other files',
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
    lasts: true,
    differs: (one, other) => one.seen.log.written !== other.seen.log.written,
    describe: describeDisks,
  },
  argument: {
    title: 'leaves another FCB or line',
    differs: (one, other) => !isSame(argumentOf(one), argumentOf(other)),
    describe: (side, other) => {
      const { step, seen } = side;
      if (step.kind === 'call' && takesFcb(step)) {
        return `leaves the FCB with ${bytesAt(argumentOf(side), argumentOf(other), seen.argument)}`;
      }
      if (step.kind === 'call') return `leaves ${quoteKeys(argumentOf(side))} at DE`;
      if (seen.argument.length === 0) return 'starts no program';
      const [first, second, , tail] = programView(seen.argument).map((part) => quoteKeys(latin1Bytes(part)));
      return `starts a program with the FCBs ${first} and ${second}, and the tail ${tail}`;
    },
  },
  buffer: {
    title: 'leaves another buffer or table',
    differs: (one, other) =>
      !isSame(one.seen.buffer, other.seen.buffer) ||
      (one.seen.trail !== other.seen.trail && (one.isStrict || one.step.kind === 'call')),
    describe: ({ seen }, other) =>
      isSame(seen.buffer, other.seen.buffer)
        ? `reads data whose checksum is ${hexWord(seen.trail & 0xffff)}h`
        : `gives ${bytesAt(seen.buffer, other.seen.buffer)}`,
  },
  sectors: {
    title: 'leaves other bytes on the disk',
    onlyStrict: true,
    lasts: true,
    differs: (one, other) => one.seen.diskHash !== other.seen.diskHash,
    describe: describeDisks,
  },
  pageZero: {
    title: "leaves another page zero or BIOS's DMA address",
    onlyStrict: true,
    lasts: true,
    differs: ({ seen }, other) =>
      seen.pageZero.length === other.seen.pageZero.length && !isSame(seen.pageZero, other.seen.pageZero),
    describe: ({ seen: { pageZero } }) =>
      `leaves ${hexBytes(pageZero.slice(0, 2))} at 0003h, and the BIOS's DMA address at ${hexWord(pageZero[2])}h`,
  },
  de: {
    title: "no longer keeps the caller's DE",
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
    onlyStrict: true,
    differs: (one, other) => !isSame(one.seen.log.traffic, other.seen.log.traffic),
    describe: describeTraffic,
  },
} satisfies Record<string, Aspect>;

export type AspectName = keyof typeof ASPECTS;

function output(device: 'console' | 'printer' | 'punch', title: string, verb: string): Aspect {
  // Digital Research's DIR leaves out some spaces at the end of a row.
  const textOf = ({ seen, step, isStrict }: View): string =>
    isStrict || step.kind === 'call' ? seen.log[device] : seen.log[device].replace(/ +\r\n/g, '\r\n');
  return {
    title,
    differs: (one, other) => textOf(one) !== textOf(other),
    describe: (side, other) => `${verb} ${excerpt(textOf(side), textOf(other))}`,
  };
}

/** Where a table lies is no part of the result. */
function resultOf({ step, seen: { registers, calls } }: View): number[] {
  if (!registers || step.kind !== 'call') return [];
  const { af, bc, hl } = registers;
  if (bdosFunction(step.number).result === 'address') return [((bc & 0xff00) | (af >> 8)) - hl];
  return [af >> 8, bc >> 8, hl, calls];
}

/** The bytes at DE or from 005Ch up, with zeros for those that CP/M leaves open. */
function argumentOf({ step, seen: { argument }, isStrict }: View): Uint8Array {
  if (argument.length === 0) return argument;
  if (step.kind !== 'call') return latin1Bytes(programView(argument).join(''));
  if (step.number === BDOS.readLine) return argument.subarray(0, 2 + argument[1]);
  if (isStrict || !takesFcb(step)) return argument;
  return argument
    .slice()
    .fill(0, FCB.extent + 1, FCB.count)
    .fill(0, FCB.count + 1, FCB.record);
}

function isSame(one: ArrayLike<number>, other: ArrayLike<number>): boolean {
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

function excerpt(text: string, other: string): string {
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
  const then = `as its disk call ${Math.floor(index / 3) + 1} to the BIOS`;
  if (call === undefined) return `makes nothing ${then}`;
  if (call === TRAFFIC.select) {
    return `selects ${driveName(drive)} with bit 0 of E ${detail ? 'set' : 'clear'}, ${then}`;
  }
  if (call === TRAFFIC.home) return `homes ${driveName(drive)}, ${then}`;
  const kind = call === TRAFFIC.read ? '' : ` with C=${call - TRAFFIC.write}`;
  return `${kind ? 'writes' : 'reads'} record ${detail} of ${driveName(drive)}${kind}, ${then}`;
}
