// Scenarios in plain words.
import { counted } from '../../../columns.js';
import { blockSize } from '../../../disk/layout.js';
import { displayName } from '../../../disk/names.js';
import { hexByte, hexBytes, hexWord } from '../../../hex.js';
import { quoteKeys } from '../../../keys/text.js';
import { driveName } from '../../../machine/bios/disk-io.js';
import { LAST_FUNCTION, bdosFunction } from '../../../system/bdos-functions.js';
import { BIOS_ENTRIES } from '../../../system/system.js';
import { latin1Bytes, latin1Text, printable } from '../../../text.js';
import { DISK_SHAPES, type DiskSpec } from '../play/ram-disk.js';
import {
  FCB_FIELDS,
  WILD,
  takesFcb,
  type Call,
  type FileName,
  type Scenario,
  type Step,
} from '../scenarios/scenario.js';

/** The attribute that each character of a name holds. */
export const ATTRIBUTES = [
  "f1'",
  "f2'",
  "f3'",
  "f4'",
  "f5'",
  "f6'",
  "f7'",
  "f8'",
  'read-only',
  'system',
  'archived',
];
const FIELDS = new Map(Object.entries(FCB_FIELDS).map(([name, offset]) => [`${offset}`, name]));

/** An area as a finding's title has it, such as "function 15 (open file)". */
export function describeArea(area: string): string {
  if (/^\d/.test(area)) {
    const { name, isKnown } = bdosFunction(+area);
    return `function ${area}${isKnown ? ` (${name})` : ''}`;
  }
  const others: Partial<Record<string, string>> = {
    programs: 'a command that is not built in',
    submit: 'an empty line or a batch',
    boot: 'a cold boot',
    prompt: 'the prompt',
    errors: 'a BDOS error',
    traffic: 'the system',
  };
  return others[area] ?? area.toUpperCase();
}

/** A name as a user would type it, and its attributes. */
export function describeName({ drive, name }: FileName): string {
  const bytes = latin1Bytes(name);
  const attributes = ATTRIBUTES.filter((_, index) => bytes[index] & 0x80);
  const prefix = drive === 0 ? '' : drive === WILD ? '?:' : driveName(drive - 1);
  const plain = printable(displayName(latin1Text(bytes.map((byte) => byte & 0x7f))));
  return `${prefix}${plain}${attributes.length > 0 ? ` (${attributes.join(', ')})` : ''}`;
}

/** Whether a disk is other than an empty 8-inch one. */
export function isUnusual({ shape, filler }: DiskSpec): boolean {
  // A shape that has come from another thread is a copy.
  return JSON.stringify(shape) !== JSON.stringify(DISK_SHAPES.floppy) || filler !== undefined;
}

/** What a scenario needs beyond empty 8-inch disks and a kind BIOS. */
export function describeSetting({ disks, spoilsRegisters }: Scenario): string[] {
  const unusual = disks.filter(isUnusual);
  return [...unusual.map(describeDisk), ...(spoilsRegisters ? ['the BIOS keeps none of BC, DE and HL'] : [])];
}

/** One line for each step. */
export function describeSteps(steps: readonly Step[]): string[] {
  const names = new Map<number, string>();
  return steps.map((step) => {
    if (step.kind === 'change') return `the disk in ${driveName(step.drive)} is changed for another`;
    if (step.kind === 'line') {
      if (step.afterColdBoot) return 'the machine is reset, and RETURN is pressed at the prompt';
      const answer = step.answer ? `, and ${quoteKeys(latin1Bytes(step.answer))} at any question` : '';
      const typed = step.typed?.length ? `, with ${quoteKeys(step.typed)} straight after it` : '';
      return `${quoteKeys(latin1Bytes(step.text))} is entered at the prompt${typed}${answer}`;
    }
    if (step.file) names.set(step.de, describeName(step.file));
    const isShared = [...names.values()].filter((name) => name === names.get(step.de)).length > 1;
    return describeCall(step, `${names.get(step.de)}${isShared ? `, FCB at ${hexWord(step.de)}h` : ''}`);
  });
}

function describeDisk({ drive, shape, filler }: DiskSpec): string {
  const size = blockSize({ ...shape, directoryBlocks: 0 }) / 1024;
  const directory = `${shape.drm + 1} directory entries`;
  const state = filler === undefined ? '' : ', and is nearly full';
  return `${driveName(drive)} has ${counted(shape.dsm + 1, 'block')} of ${size}K and ${directory}${state}`;
}

function describeCall(call: Call, file: string): string {
  const { number, typed, answers, times = 1, failAt, newName, randomRecord, edits = {} } = call;
  const edited = Object.entries(edits).map(
    ([offset, value]) => `${FIELDS.get(offset) ?? `byte ${offset}`}=${hexByte(value)}h`,
  );
  const name = call.toBios ? `BIOS ${BIOS_ENTRIES[number].toUpperCase()}` : describeArea(`${number}`);
  return [
    typed?.length && `${quoteKeys(typed)} is typed; `,
    ...(call.stores ?? []).map(
      ({ address, bytes }) => `${hexBytes(bytes)} is stored at ${hexWord(address)}h; `,
    ),
    name,
    takesFcb(call) ? ` on ${file}` : describeArgument(call),
    newName && ` to ${describeName(newName)}`,
    randomRecord !== undefined && `, record ${randomRecord}`,
    edited.length > 0 && `, with ${edited.join(' ')}`,
    call.data && `, of ${quoteKeys(call.data.slice(0, 20))}`,
    times > 1 && `, ${times} times`,
    failAt && `; the BIOS fails transfer ${failAt}`,
    answers?.length && `; if it waits, ${quoteKeys(answers)} is typed`,
  ]
    .filter(Boolean)
    .join('');
}

function describeArgument({ number, de, text, toBios }: Call): string {
  if (toBios) return '';
  const { argument } = bdosFunction(number);
  if (text && argument === 'string') return ` of ${quoteKeys(text)}`;
  if (text && argument === 'line') return ` with room for ${text[0]}`;
  if (text) return ` with ${hexBytes(text)} at DE`;
  if (argument === 'character') return ` of ${quoteKeys([de & 0xff])}`;
  if (argument === 'byte' || argument === 'request') return ` with E=${hexByte(de & 0xff)}h`;
  if (argument === 'drive') return ` ${driveName(de & 0xff)}`;
  return argument === 'word' || number > LAST_FUNCTION ? ` with DE=${hexWord(de)}h` : '';
}
