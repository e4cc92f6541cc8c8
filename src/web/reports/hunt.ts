// `cpm hunt --html`, with a program.
import { counted } from '../../columns.js';
import { sideLabel } from '../../lab/ab/summary.js';
import type { Reach } from '../../lab/hunt/explorer.js';
import type { Finding, HuntReport } from '../../lab/hunt/hunt.js';
import { failureOf, quoteText, summariseHunt } from '../../lab/hunt/summary.js';
import { TIMELINE_SCRIPT } from '../generated/timeline.js';
import { markup, type Content } from '../markup.js';
import { keySection } from './ab.js';
import { listing, note, paragraphs, reportPage, section, table } from './parts.js';
import { timelineSection } from './timeline.js';
import { mapSection } from './timing-map.js';

/** The HTML file. `replay` is the command that plays the script. */
export function huntPage(report: HuntReport, replay: string | null, command: string): string {
  const { subject, finding, dependence, reach, map } = report;
  const summary = summariseHunt(report);
  return reportPage({
    title: `A hunt for lost keys in ${subject.program}`,
    lede: 'The program was run on CP/M again and again, with keys pressed at a different moment each time.',
    verdict: {
      text: summary.verdict,
      tone: finding ? 'bad' : dependence || failureOf(report) ? 'caution' : 'good',
      details: summary.explanation,
    },
    sections: [
      finding && [timelineSection(finding.comparison, labelsOf(finding)), keySection(finding.comparison)],
      map.length > 0 && mapSection(map),
      summary.script !== undefined &&
        section(
          'script',
          finding ? 'The smallest key script that shows it' : 'A key script that shows it',
          listing(summary.script),
          replay !== null && [note('Replay it with:'), listing(replay)],
        ),
      section(
        'scope',
        'What was tried',
        paragraphs([summary.reach.join(' '), summary.search.join(' '), summary.notChecked].filter(Boolean)),
        reach && prompts(reach),
      ),
    ],
    script: finding ? TIMELINE_SCRIPT : undefined,
    command,
  });
}

function labelsOf({ comparison: { a, b }, curedBy }: Finding): [string, string] {
  return [
    sideLabel(a, b),
    curedBy.length > 0 ? sideLabel(b, a) : 'the same keys, each typed when the program waits',
  ];
}

function prompts({ prompts, promptCount }: Reach): Content {
  const rows = prompts.map(({ keys, text, call }) => [
    keys === '' ? 'none' : markup`<code>${quoteText(keys)}</code>`,
    markup`<code>${text}</code>`,
    call,
  ]);
  return (
    rows.length > 0 &&
    markup`<details><summary>Where the program was asking for keys</summary>
${table(['After the keys', 'Its last line', 'The call'], rows)}
${promptCount > rows.length && note(`And at ${counted(promptCount - rows.length, 'more prompt')}.`)}</details>`
  );
}
