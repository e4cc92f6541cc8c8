// `cpm verify --html`.
import { adviceOf, groupsOf, openingOf, type Group, type Row } from '../../lab/verify/outline.js';
import type { VerifyReport } from '../../lab/verify/report.js';
import { verdictOf } from '../../lab/verify/summary.js';
import { markup, type Markup } from '../markup.js';
import { costSection } from './cost-chart.js';
import { chip, folded, note, reportPage, section } from './parts.js';
import { patchSection } from './patch-listing.js';

/** A group shows so many rows, and folds the rest. */
const ROWS_SHOWN = 5;

/** The HTML file. */
export function verifyPage(report: VerifyReport, command: string): string {
  const { subject, reference, passed, needsReview } = report;
  const list = (title: string, sentences: readonly string[]): Markup =>
    markup`<h3>${title}</h3><ul class="sentences">${sentences.map((sentence) => markup`<li>${sentence}</li>`)}</ul>`;
  const [verdict, ...remarks] = verdictOf(report).sentences;
  const groups = groupsOf(report);
  return reportPage({
    title: `A check of ${subject}`,
    lede: `This CP/M (the patched system) was given the same calls, keys and commands as ${reference} (the stock system).`,
    verdict: {
      text: verdict,
      tone: needsReview ? 'caution' : passed ? 'good' : 'bad',
      details: [...openingOf(report), ...remarks],
    },
    sections: [
      groups.length > 0 && section('findings', 'Findings', groups.map(groupPart), adviceOf(report).map(note)),
      report.patches.map(patchSection),
      report.cost.length > 0 && costSection(report.cost, { before: reference, after: subject }),
      section(
        'scope',
        'What was tried',
        list('Checked', report.checked),
        list('Not checked', report.notChecked),
      ),
    ],
    command,
  });
}

/** The first row of a group starts with its steps showing, as does any example that fails. */
function groupPart({ heading, rows, isFolded }: Group): Markup {
  const cards = rows.map((row, index) => rowCard(row, !isFolded && (index === 0 || !row.finding)));
  if (isFolded) return folded(`${heading} (${rows.length})`, cards);
  const shown = rows[0].finding ? ROWS_SHOWN : rows.length;
  return markup`<h3 class="group">${heading} (${rows.length})</h3>${cards.slice(0, shown)}
${rows.length > shown && folded(`${rows.length - shown} more`, cards.slice(shown))}`;
}

function rowCard({ label, tone, title, steps, outcomes }: Row, isOpen: boolean): Markup {
  const heading = markup`${chip(label, tone)} ${title}`;
  if (outcomes.length === 0) return markup`<div class="entry">${heading}</div>`;
  return markup`<details class="entry" ${isOpen && 'open'}><summary>${heading}</summary>
${steps.length > 0 && markup`<ol>${steps.map((step) => markup`<li>${step}</li>`)}</ol>`}${outcomes.map((outcome) => markup`<p>${outcome}</p>`)}</details>`;
}
