// `cpm hunt --html`, with no program.
import type { Counterexample, PatchCheckReport } from '../../lab/console/search.js';
import { stepRows, type CheckWords } from '../../lab/console/summary.js';
import { markup, type Markup } from '../markup.js';
import { STATUS_TONES, chip, listing, paragraphs, reportPage, section } from './parts.js';

/** The HTML file. */
export function consoleCheckPage(report: PatchCheckReport, words: CheckWords, command: string): string {
  const faults = [...report.counterexamples, ...report.alsoNew];
  const card = (fault: Counterexample): Markup => {
    const { description, status, sequence } = fault;
    const items = stepRows(fault).map(
      ({ text, got, ideal }) =>
        markup`<li>${text}${got && `: it ${got}`}${ideal && markup`, <strong>${ideal}</strong>`}</li>`,
    );
    return markup`<article class="finding"><h3>${chip(status, STATUS_TONES[status])} ${description}</h3>
<ol>${items}</ol>${status !== 'cured' && listing(words.replayOf(sequence))}</article>`;
  };
  return reportPage({
    title: `The console of ${words.subject}`,
    lede: 'Keys and console calls were played in every order, on CP/M and on an ideal console that loses nothing.',
    verdict: {
      text: words.verdict,
      tone: faults.some(({ status }) => status === 'new') ? 'bad' : faults.length > 0 ? 'caution' : 'good',
    },
    sections: [
      faults.length > 0 && section('findings', 'Faults', faults.map(card)),
      report.cured.length > 0 &&
        section('cured', 'Cured, as the unpatched system shows them', report.cured.map(card)),
      section('scope', 'What was tried', paragraphs([words.tried, words.notChecked])),
    ],
    command,
  });
}
