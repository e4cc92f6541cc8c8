// One side's run as something to draw: its calls, each key's way, and the screen as it changes.
// However long the run, a timeline stays small, and says what was folded to keep it so.
import { counted } from '../../columns.js';
import type { KeyFate } from '../../keys/ledger.js';
import { describeCall, type KeyReport, type KeyStepReport } from '../../keys/story.js';
import type { OsCall } from '../../machine/events.js';
import type { Machine } from '../../machine/machine.js';
import type { TerminalName } from '../../terminal/names.js';
import { Screen } from '../../terminal/screen.js';
import { latin1Bytes } from '../../text.js';
import type { Mark, OutputLog } from './output-log.js';

const SPAN_LIMIT = 1000;
const KEY_LIMIT = 200;
const STEP_LIMIT = 12;
/** Frames spread over the output, and frames at moments of note. */
const EVEN_FRAMES = 250;
const MOMENT_FRAMES = 150;
const STATION_AFTER: Partial<Record<KeyFate, Station>> = {
  typed: 'bios',
  overrun: 'keyboard',
  held: 'buffer',
  delivered: 'program',
};

/** Where a key can be. Each one starts at the keyboard. */
export type Station = 'keyboard' | 'bios' | 'buffer' | 'program';

/** A key's story, with where it is after each step. */
export interface KeyWay extends KeyReport {
  readonly steps: readonly (KeyStepReport & { readonly station: Station })[];
}

/** Calls by the program or the CCP, one after another, from the start of the first to the end of the last. */
export interface CallSpan {
  readonly from: number;
  readonly to: number;
  readonly count: number;
  /** Such as "BDOS 2 (console output) from 0123h", or null if they are not all alike. */
  readonly call: string | null;
}

/** The rows that have changed since the frame before, by their number from 0. The screen starts blank. */
export interface ScreenFrame {
  readonly tstate: number;
  readonly rows: Readonly<Record<number, string>>;
}

/** One side's run. */
export interface Timeline {
  readonly clockHz: number;
  readonly callCount: number;
  readonly calls: readonly CallSpan[];
  readonly keys: readonly KeyWay[];
  readonly screens: readonly ScreenFrame[];
  /** A sentence for each thing that was left out or merged. */
  readonly folded: readonly string[];
}

/** What a timeline is made of, besides its calls. */
export interface TimelineParts {
  readonly output: OutputLog;
  readonly keys: readonly KeyReport[];
  /** The keys that matter most, and the T-state of the first difference. */
  readonly notableKeys: ReadonlySet<number>;
  readonly moment: number | undefined;
  readonly terminal: TerminalName | undefined;
}

interface Span {
  from: number;
  to: number;
  count: number;
  call: OsCall | null;
}

/** Follows a machine's calls, and in the end makes its timeline. */
export class TimelineRecorder {
  private spans: Span[] = [];
  /** Unlike calls are folded together until a span has this many. */
  private grain = 1;

  constructor(private readonly machine: Machine) {}

  /** The program or the CCP has begun a call. */
  noteCall(call: OsCall): void {
    this.add(call.tstate, call.tstate, 1, call);
  }

  /** That call has come back. */
  noteReturn(tstate: number): void {
    if (this.spans.length > 0) this.spans[this.spans.length - 1].to = tstate;
  }

  /** The timeline, and the screen as it was left. */
  finish(parts: TimelineParts): { timeline: Timeline; screen: string[] } {
    const { notableKeys, moment, output } = parts;
    const byNote = parts.keys.toSorted(
      (a, b) => Number(notableKeys.has(b.id)) - Number(notableKeys.has(a.id)),
    );
    const kept = byNote.slice(0, KEY_LIMIT);
    const moments = [moment ?? [], ...kept.map(({ steps }) => steps.map(({ tstate }) => tstate))].flat();
    const marks = chooseMarks(output.marks(), moments);
    const text = output.text('console');
    if (text.length > (marks.at(-1)?.length ?? 0)) {
      marks.push({ tstate: this.machine.tstates, length: text.length });
    }
    const { screens, screen } = film(text, marks, parts.terminal);

    const calls = this.spans.map(({ call, ...span }) => ({ ...span, call: call && describeCall(call) }));
    const callCount = calls.reduce((sum, { count }) => sum + count, 0);
    const folded = [
      this.grain > 1 && `${counted(callCount, 'call')} are folded into ${counted(calls.length, 'span')}.`,
      kept.length < byNote.length && `${kept.length} of ${counted(byNote.length, 'key')} are shown.`,
      kept.some(({ steps }) => steps.length > STEP_LIMIT) &&
        `Only the last ${STEP_LIMIT} steps of a key are shown.`,
      marks.length < text.length &&
        `The screen is shown at ${counted(marks.length, 'moment')} in ${counted(text.length, 'byte')} of output.`,
    ].filter((sentence) => sentence !== false);
    const keys = kept.sort((a, b) => a.id - b.id).map(wayOf);
    return { timeline: { clockHz: this.machine.clockHz, callCount, calls, keys, screens, folded }, screen };
  }

  private add(from: number, to: number, count: number, call: OsCall | null): void {
    const last = this.spans.at(-1);
    const isAlike = last?.call?.caller === call?.caller && last?.call?.name === call?.name;
    if (last && (isAlike || last.count < this.grain)) {
      last.to = to;
      last.count += count;
      if (!isAlike) last.call = null;
    } else if (this.spans.push({ from, to, count, call }) > SPAN_LIMIT) {
      this.grain *= 2;
      for (const span of this.spans.splice(0)) this.add(span.from, span.to, span.count, span.call);
    }
  }
}

function wayOf(key: KeyReport): KeyWay {
  let station: Station = 'keyboard';
  const steps = key.steps.map((step) => ({
    ...step,
    station: (station = STATION_AFTER[step.fate] ?? station),
  }));
  return { ...key, steps: steps.slice(-STEP_LIMIT) };
}

function chooseMarks(marks: readonly Mark[], moments: readonly number[]): Mark[] {
  const stride = Math.ceil(marks.length / EVEN_FRAMES);
  const atMoments = new Set<number>();
  for (const moment of moments) {
    if (atMoments.size < MOMENT_FRAMES) atMoments.add(lastMarkBy(moment, marks));
  }
  return marks.filter((_, index) => (marks.length - 1 - index) % stride === 0 || atMoments.has(index));
}

/** The index of the last mark at or before a T-state, or -1. */
function lastMarkBy(tstate: number, marks: readonly Mark[]): number {
  let [low, high] = [0, marks.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (marks[middle].tstate <= tstate) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

function film(
  text: string,
  marks: readonly Mark[],
  terminal: TerminalName | undefined,
): { screens: ScreenFrame[]; screen: string[] } {
  const model = new Screen(terminal);
  const screens: ScreenFrame[] = [];
  let screen = model.lines();
  marks.forEach(({ tstate, length }, index) => {
    model.write(latin1Bytes(text.slice(marks[index - 1]?.length ?? 0, length)));
    const before = screen;
    screen = model.lines();
    const changed = Object.entries(screen).filter(([row, line]) => line !== before[Number(row)]);
    if (changed.length > 0) screens.push({ tstate, rows: Object.fromEntries(changed) });
  });
  return { screens, screen };
}
