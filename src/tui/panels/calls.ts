import { hexWord } from '../../hex.js';
import {
  describeRequest,
  describeResult,
  recordReturn,
  type CallRecord,
  describeArgument,
} from '../../runtime/call-record.js';
import { callLabel } from '../../keys/console-calls.js';
import { quoteKeys } from '../../keys/text.js';
import { plainText, type Line } from '../../terminal/styled-text.js';
import { latin1Bytes } from '../../text.js';
import type { HostKey } from '../host/keys.js';
import type { CallEntry, InnerCalls } from '../logs/call-log.js';
import type { Size } from '../view/frame.js';
import { fit, flow, span, widthOf, type KeyHint } from '../view/lines.js';
import { Scroller } from '../view/scroller.js';
import type { Workbench } from '../workbench.js';
import type { Panel } from './panel.js';

const GAP = '(not logged: busy, and no panel was open)';
const INDENT = '       ';

/** The live trace of BDOS and BIOS calls. */
export class CallsPanel implements Panel {
  readonly title = 'Calls';
  readonly isLive = true;
  readonly focusHint = 'filter and scroll';
  readonly hints: readonly KeyHint[] = [
    ['/', 'filter'],
    ['b', 'BIOS detail'],
    ['x', 'clear'],
    ['Up Down', 'scroll'],
  ];
  private filter = '';
  private showsInner = true;
  private readonly scroller = new Scroller('end');

  constructor(private readonly bench: Workbench) {}

  draw({ width, height }: Size): Line[] {
    const { entries, open } = this.bench.calls;
    const head: Line[] = this.filter ? [[span('Only: ', 'heading'), span(this.filter, 'label')]] : [];
    const wanted = height + this.scroller.offset;
    let lines = open ? this.entryLines(open, width, true) : [];
    for (let index = entries.length - 1; index >= 0 && lines.length < wanted; index--) {
      const gap = entries[index].isBeforeGap ? [[span(GAP, 'caution')]] : [];
      lines = [...this.entryLines(entries[index], width, false), ...gap, ...lines];
    }
    return [...head, ...this.scroller.window(lines, height - head.length)];
  }

  onKey({ name }: HostKey): void {
    const { messages, calls } = this.bench;
    if (name === '/') {
      this.filter = '';
      messages.ask(
        'Show calls that match, such as: bdos 6, file, !console',
        (filter) => (this.filter = filter),
      );
    } else if (name === 'b') this.showsInner = !this.showsInner;
    else if (name === 'x') calls.clear();
    else this.scroller.onKey(name);
  }

  private entryLines(
    { record, banks, count, printed, inner }: CallEntry,
    width: number,
    isOpen: boolean,
  ): Line[] {
    const request =
      printed === undefined
        ? describeRequest(record)
        : `${callLabel(record)} ${quoteKeys(latin1Bytes(printed))}`;
    const start = [
      span(`${record.origin === 'ccp' ? 'CCP ' : hexWord(record.caller)} `, 'faint'),
      span(banks ? `${bindingsText(banks)} ` : '', 'label'),
      span(request),
    ];
    const end = [...outcome(record, count), span(isOpen ? ' ...' : '', 'caution')];
    const details = inner.map((calls) => this.innerLine(calls));
    const shown = this.showsInner ? details : [];
    if (!this.matches([...start, ...end, ...shown.flatMap((line) => [span(' BIOS '), ...line])])) return [];
    return [
      [...fit(start, Math.min(widthOf(start), width - Math.min(widthOf(end), width >> 1))), ...end],
      ...flow(shown, width - INDENT.length).map((line) => [span(INDENT), ...line]),
    ];
  }

  private innerLine({ last, returned, count }: InnerCalls): Line {
    const record: CallRecord = { ...last };
    if (returned) recordReturn(record, returned.tstate, returned.registers, this.bench.machine.cpu.memory);
    const request = count > 1 ? last.name : `${last.name} ${describeArgument(record)}`.trimEnd();
    const bindings = last.banks ? `${bindingsText(last.banks)} ` : '';
    return [span(bindings + request + plainText(outcome(record, count)), 'faint')];
  }

  /** Commas separate choices, and one that begins with ! rules a call out. A number matches only itself. */
  private matches(line: Line): boolean {
    const text = plainText(line).toLowerCase();
    const terms = this.filter
      .toLowerCase()
      .split(',')
      .map((term) => term.trim())
      .filter(Boolean);
    const has = (term: string): boolean => {
      if (/^(bdos )?\d+$/.test(term)) return text.includes(`bdos ${term.replace('bdos ', '')} `);
      return text.includes(term);
    };
    const wanted = terms.filter((term) => !term.startsWith('!'));
    const isRuledOut = terms.some((term) => term.startsWith('!') && has(term.slice(1)));
    return !isRuledOut && (wanted.length === 0 || wanted.some(has));
  }
}

function bindingsText(banks: readonly number[]): string {
  return `[${banks.join(' ')}]`;
}

function outcome(record: CallRecord, count: number): Line {
  const result = describeResult(record);
  return [span(result && ` = ${result}`, 'good'), span(count > 1 ? ` x${count}` : '', 'label')];
}
