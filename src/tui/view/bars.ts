// The rows at the foot of the window: messages, the status bar and the key bar.
import { shortCallLabel } from '../../keys/console-calls.js';
import type { LedgerEntry } from '../../keys/ledger.js';
import { keyName } from '../../keys/text.js';
import { describePatches } from '../../patch/placed-patch.js';
import type { Line } from '../../terminal/styled-text.js';
import type { Desk } from '../desk.js';
import { PLUPERFECT, PORTABLE, hasPatch } from '../guest/patch-switch.js';
import type { Workbench } from '../workbench.js';
import { fit, span, widthOf, wrap, type KeyHint } from './lines.js';

const NOTICE_ROWS = 3;
/** A line that is pasted in passing is not worth a mention. */
const LONG_PASTE = 20;
/** The last are the first to be left out. */
const STATUS_KEYS: readonly KeyHint[] = [
  ['F1', 'help'],
  ['F10', 'quit'],
  ['F2', 'patch'],
  ['^]', 'menu'],
];

/** The patches, the lookahead buffer and whatever is out of the ordinary; and the keys that are not shown below. */
export function statusBar(bench: Workbench, width: number, hasKeyBar: boolean): Line {
  const { machine, runner, execution, keyboard, keys, screen } = bench;
  // The chosen patches never reach a system that the guest has loaded.
  const patches = machine.system.loaded ? machine.appliedPatches : machine.patches;
  const isPatched = hasPatch(patches, PLUPERFECT);
  const others = patches.filter(({ name }) => name !== PLUPERFECT);
  // As a rule a running guest is patched before it can tell, but a stopped one shows its old code.
  const isPending =
    (execution.state !== 'running' || machine.patchesMustWait) &&
    describePatches(patches) !== describePatches(machine.appliedPatches);
  const { lookahead, system } = machine;
  const held = lookahead === undefined ? 'unknown' : lookahead === 0 ? 'empty' : keyName(lookahead);
  const keyHints = hasKeyBar
    ? STATUS_KEYS.slice(-1)
    : STATUS_KEYS.filter(([key]) => key !== 'F2' || bench.patches.main);
  const isTooFast = bench.redraws.isTooFast && runner.mhz === undefined;
  const left = [
    span(
      isPatched || bench.patches.main === PLUPERFECT
        ? ` ${PLUPERFECT} ${isPatched ? 'ON' : 'off'} `
        : ` ${system.title} `,
      isPatched ? 'goodChip' : 'bar',
    ),
    isPending && span(' not yet in memory ', 'cautionChip'),
    others.length > 0 && span(` +${describePatches(others)} `, 'goodChip'),
    span('│', 'bar'),
    span(` lookahead: ${held} `, lookahead ? 'cautionChip' : 'bar'),
    keys.fault && span(' STRANDED KEY ', 'badChip'),
    execution.state !== 'running' && span(` ${execution.state.toUpperCase()} `, 'cautionChip'),
    runner.isDozing && execution.state === 'running' && span('│ waiting for a key ', 'bar'),
    keyboard.waiting > 0 && span(`│ pasting ${keyboard.waiting} `, 'bar'),
    isTooFast
      ? span(' too fast to watch ', 'cautionChip')
      : span(`│ speed: ${runner.mhz === undefined ? 'max' : `${runner.mhz} MHz`} `, 'bar'),
    span(isTooFast ? ' ^] g' : '^] s', 'barKey'),
    span(' ', 'bar'),
    machine.cpu.processor === '8080' && span('│ 8080 ', 'bar'),
    screen.terminal !== 'auto' && span(`│ ${screen.terminal} `, 'bar'),
  ].filter((part) => !!part);
  const hints = keyHints.map(([key, meaning]) => [span(` ${key}`, 'barKey'), span(` ${meaning} `, 'bar')]);
  while (hints.length > 0 && widthOf([...left, ...hints.flat()]) > width) hints.pop();
  return [...fit(left, width - widthOf(hints.flat()), 'bar'), ...hints.flat()];
}

/** The function keys that have something to do. */
export function keyBar({ commands }: Desk, width: number): Line {
  const keyed = commands.filter(({ caption }) => caption);
  const layOut = (prefix: string, gap: string): Line =>
    keyed.flatMap(({ functionKey, caption }) => [
      span(`${gap}${prefix}${functionKey}`, 'key'),
      span(` ${caption}`),
    ]);
  return [layOut('F', '  '), layOut('F', ' ')].find((line) => widthOf(line) <= width) ?? layOut('', ' ');
}

/** A question or a notice. These are shown even over the guest's screen, until the next key. */
export function urgentRows({ bench, isScrolledBack }: Desk, width: number): Line[] {
  const { question, notice } = bench.messages;
  const noticeRows = notice ? wrap(notice.text, width, notice.tone).slice(0, NOTICE_ROWS) : [];
  if (question) {
    const label = `${question.label}${question.fallback ? ` [${question.fallback}]` : ''}: `;
    const answer = question.answer.slice(-Math.max(1, width - label.length - 1));
    return [[span(label, 'key'), span(answer)], ...noticeRows];
  }
  if (notice) return noticeRows;
  if (isScrolledBack) {
    return wrap('Scrollback: the arrow and page keys move; Esc goes back.', width, 'caution');
  }
  return [];
}

/** What the user might do next. It is shown only where it hides nothing. */
export function adviceRows({ bench, focusedPanel, panel, panels }: Desk, width: number): Line[] {
  const { execution, keys, keyboard, machine } = bench;
  const { fault } = keys;
  if (focusedPanel) return [];
  if (execution.state === 'halted') {
    return wrap('The machine has stopped: r resets it, and d opens the debugger.', width, 'bad');
  }
  if (execution.state === 'paused') {
    return wrap('Paused. Keys wait in the BIOS. F8 runs on, and F7 opens the debugger.', width, 'caution');
  }
  if (fault) {
    const story = panel === panels.consolePath ? '' : ' F3 tells its story.';
    const culprit = fault.call ? shortCallLabel(fault.call) : 'the BIOS';
    return wrap(
      `Key ${keyName(fault.key.byte)} was stranded: ${culprit} missed it.${cureAdvice(bench, fault)}${story}`,
      width,
      'bad',
    );
  }
  if (keyboard.waiting > LONG_PASTE) {
    return wrap('Pasted text is fed as the guest asks for it. ^] x drops the rest.', width, 'faint');
  }
  if (bench.isNewcomer && machine.atPrompt && bench.screen.model.scrollbackLength === 0) {
    return wrap(bench.patches.demonstration ?? '', width, 'label');
  }
  return [];
}

function cureAdvice({ patches, options }: Workbench, fault: LedgerEntry): string {
  const cure = patches.cureFor(fault);
  if (!cure) return '';
  // It would wait for the program's end, which under `cpm run` is the end of the TUI.
  if (cure === PORTABLE && options.programName !== undefined) {
    return ` Start with --patch ${cure} to cure that.`;
  }
  return cure === patches.main ? ' F2 patches the bug.' : ` The ${cure} patch cures that: see F4.`;
}
