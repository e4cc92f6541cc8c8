// `cpm ab --html`.
import { counted } from '../../columns.js';
import type { Comparison, SideReport } from '../../lab/ab/compare.js';
import {
  callRow,
  describeFile,
  describeTraffic,
  keyRows,
  outputRows,
  registerRow,
  sharedFailure,
  sideLabel,
  summariseComparison,
  transferRow,
} from '../../lab/ab/summary.js';
import { TIMELINE_SCRIPT } from '../generated/timeline.js';
import { grouped, markup, type Content } from '../markup.js';
import { chip, note, paragraphs, reportPage, section, table } from './parts.js';
import { timelineSection } from './timeline.js';

/** The HTML file. `subject` is the guest's command line. */
export function abPage(comparison: Comparison, subject: string, command: string): string {
  const { a, b, differences, files, registers } = comparison;
  const labels = [sideLabel(a, b), sideLabel(b, a)] as const;
  const summary = summariseComparison(comparison);
  const failure = sharedFailure(comparison);
  const call = callRow(comparison);
  const parting = call ? ['The first calls that differ:', `A: ${call.a}`, `B: ${call.b}`] : [];
  return reportPage({
    title: `${subject || 'The prompt'}: ${labels.join(' against ')}`,
    lede: 'The same run, with the same keys, on two CP/M machines: A and B.',
    verdict: {
      text: summary.at(-1)!,
      tone: differences.length > 0 || failure !== undefined ? 'caution' : 'good',
      details: failure === undefined ? parting : [`Both sides ${failure}.`],
    },
    sections: [
      timelineSection(comparison, labels),
      section(
        'sides',
        'The two sides',
        table(['', `A: ${labels[0]}`, `B: ${labels[1]}`], sideRows(comparison)),
      ),
      keySection(comparison),
      files.length > 0 &&
        section(
          'files',
          'Files that differ',
          table(
            ['File'],
            files.map((file) => [describeFile(file)]),
          ),
        ),
      registers.length > 0 &&
        section(
          'registers',
          'Registers that differ after a call, as they first did',
          table(
            ['Call', 'Register', 'A', 'B', 'How often'],
            registers.map(registerRow).map((row) => [row.call, row.register, row.a, row.b, row.times]),
          ),
        ),
      section('scope', 'What was compared', paragraphs(summary.slice(0, -1))),
    ],
    script: TIMELINE_SCRIPT,
    command,
  });
}

/** What became of each key on each side, with those that fare differently first. */
export function keySection(comparison: Comparison): Content {
  const { rows, rest } = keyRows(comparison);
  const cells = rows
    .toSorted((one, other) => Number(other.isDifferent) - Number(one.isDifferent))
    .map(({ id, name, isDifferent, a, b }) => [
      markup`${grouped(id)}. <kbd>${name}</kbd> ${isDifferent && chip('differs', 'caution')}`,
      a,
      b,
    ]);
  return (
    rows.length > 0 &&
    section('keys', 'What became of each key', table(['Key', 'A', 'B'], cells), rest && note(rest))
  );
}

function sideRows(comparison: Comparison): Content[][] {
  const [call, transfer] = [callRow(comparison), transferRow(comparison)];
  const both = (describe: (side: SideReport) => string): string[] =>
    [comparison.a, comparison.b].map(describe);
  return [
    call && [`After ${call.after}`, call.a, call.b],
    ...outputRows(comparison).map(({ device, offset, a, b }) => [
      `The ${device} output from byte ${grouped(offset)}`,
      ...[a, b].map((excerpt) => markup`<code>${excerpt}</code>`),
    ]),
    transfer && [`After ${counted(transfer.matched, 'matching disk transfer')}`, transfer.a, transfer.b],
    ['Disk traffic', ...both(({ traffic }) => describeTraffic(traffic))],
    [
      'Length',
      ...both((side) => `${counted(side.tstates, 'T-state')}, ${counted(side.timeline.callCount, 'call')}`),
    ],
    ['End', ...both(({ end }) => end.message)],
  ].filter((row) => row !== null);
}
