// What a comparison comes to, in the words that the text and the page share.
import { counted } from '../../columns.js';
import { hexWord } from '../../hex.js';
import { callerLabel } from '../../keys/console-calls.js';
import { summariseKey } from '../../keys/story.js';
import { quoteKeys } from '../../keys/text.js';
import { describeBanks } from '../../runtime/call-record.js';
import { describePatches } from '../../patch/placed-patch.js';
import { latin1Bytes, printable } from '../../text.js';
import type { CallReport } from './call-matcher.js';
import { firstDifferentByte, type Comparison, type FileDifference, type SideReport } from './compare.js';
import type { DiskTraffic } from './disk-traffic.js';
import type { RegisterDifference } from './registers.js';

/** Keys with the same fate on both sides are listed up to this many. */
const QUIET_KEY_LIMIT = 8;
const EXCERPT_LENGTH = 40;

/** What each side did, in words. */
export interface Row {
  readonly a: string;
  readonly b: string;
}

/** What became of a key. */
export interface KeyRow extends Row {
  readonly id: number;
  readonly name: string;
  readonly isDifferent: boolean;
}

/** A side in a few words: its patches, and its system if the other's is different. */
export function sideLabel(side: SideReport, other: SideReport): string {
  const patches = describePatches(side.patches.map((name) => ({ name })));
  return side.system === other.system ? patches : `${side.system}, ${patches}`;
}

/** The closing lines: what was compared and what was not, and last the verdict. */
export function summariseComparison(comparison: Comparison): string[] {
  const { compared, notCompared, registers, firstTransfer } = comparison;
  const noted = [registers.length > 0 && 'registers', firstTransfer && 'disk traffic'].filter(Boolean);
  return [
    `Compared, for these keys only: ${compared.join(', ')}.`,
    ...notCompared.map((what) => `Not compared: ${what}.`),
    ...(noted.length > 0 ? [`Noted, but not counted as different: ${noted.join(', ')}.`] : []),
    verdictOf(comparison),
  ];
}

function verdictOf({ differences, a: { end } }: Comparison): string {
  if (differences.length > 0) return `Different: ${differences.join(', ')}.`;
  return end.kind === 'max-cycles'
    ? 'Inconclusive: the sides were alike until both were cut off.'
    : 'No difference.';
}

/** If both sides failed alike and so show no difference: what they did, as it follows "both sides". */
export function sharedFailure({ differences, a: { end } }: Comparison): string | undefined {
  if (differences.length > 0 || !end.failed || end.kind === 'waiting') return undefined;
  return `${end.kind === 'max-cycles' ? 'were cut off' : 'failed'}: ${end.message}`;
}

/** The keys that fare differently and the first few that do not, in the order of typing, and a note of the rest. */
export function keyRows({ a, b, differentKeys }: Comparison): { rows: KeyRow[]; rest: string | undefined } {
  const different = new Set(differentKeys);
  let quiet = 0;
  const rows = (a.keys.length > b.keys.length ? a : b).keys.flatMap(({ id, name }, index) => {
    if (!different.has(id) && ++quiet > QUIET_KEY_LIMIT) return [];
    const fate = ({ keys }: SideReport): string => (keys[index] ? summariseKey(keys[index]) : 'never typed');
    return { id, name, isDifferent: different.has(id), a: fate(a), b: fate(b) };
  });
  const left = quiet - QUIET_KEY_LIMIT;
  return { rows, rest: left > 0 ? `${counted(left, 'more key')} fared the same on both sides.` : undefined };
}

/** For each device whose output differs, what each side sent from the first byte that does. */
export function outputRows({ a, b, differences }: Comparison): (Row & { device: string; offset: number })[] {
  const devices = (['console', 'printer', 'punch'] as const).filter((each) => differences.includes(each));
  return devices.map((device) => {
    const offset = firstDifferentByte(a[device], b[device])!;
    const excerpt = (text: string): string =>
      quoteKeys(latin1Bytes(text.slice(offset, offset + EXCERPT_LENGTH)));
    return { device, offset, a: excerpt(a[device]), b: excerpt(b[device]) };
  });
}

/** The first calls that differ, and what came before them. */
export function callRow({ firstCall: first }: Comparison): (Row & { after: string }) | null {
  return (
    first && {
      after: counted(first.matched, 'matching call'),
      a: describeCall(first.a),
      b: describeCall(first.b),
    }
  );
}

/** The first disk transfers that differ. */
export function transferRow({ firstTransfer: first }: Comparison): (Row & { matched: number }) | null {
  return first && { ...first, a: first.a ?? 'makes no more', b: first.b ?? 'makes no more' };
}

function describeCall(call: CallReport | null): string {
  if (!call) return 'makes no more calls';
  const outcome = call.result === null ? ' never returns' : call.result && ` returns ${call.result}`;
  return `${call.request} from ${callerLabel(call)}${call.banks ? ` ${describeBanks(call.banks)}` : ''}${outcome}`;
}

/** A file that differs. */
export function describeFile({ drive, user, name, a, b }: FileDifference): string {
  const state = (side: FileDifference['a']): string =>
    typeof side === 'number' ? counted(side, 'byte') : side;
  return `${drive}${printable(name)}${user ? ` (user ${user})` : ''}: A ${state(a)}, B ${state(b)}`;
}

/** A register that differs, and how often it does. */
export function registerRow({
  call,
  register,
  a,
  b,
  count,
}: RegisterDifference): Row & { call: string; register: string; times: string } {
  const state = ({ value, isKept }: typeof a): string => (isKept ? 'kept' : `${hexWord(value)}h`);
  return { call, register, a: state(a), b: state(b), times: counted(count, 'time') };
}

/** One side's disk traffic. */
export function describeTraffic({ reads, writes }: DiskTraffic): string {
  const kinds = Object.entries(writes).filter(([, count]) => count > 0);
  const total = kinds.reduce((sum, [, count]) => sum + count, 0);
  const detail = kinds.map(([kind, count]) => `${count.toLocaleString('en-US')} ${kind}`).join(', ');
  return `${counted(reads, 'read')}, ${counted(total, 'write')}${detail && ` (${detail})`}`;
}
