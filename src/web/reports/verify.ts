// `cpm verify --html`.
import { counted } from '../../columns.js';
import type { VerifyFinding, VerifyReport } from '../../lab/verify/report.js';
import { verdictOf } from '../../lab/verify/summary.js';
import { markup, type Markup } from '../markup.js';
import { costSection } from './cost-chart.js';
import { STATUS_TONES, chip, note, reportPage, section } from './parts.js';
import { patchSection } from './patch-listing.js';

/** The HTML file. */
export function verifyPage(report: VerifyReport, command: string): string {
  const { subject, reference, findings, declared } = report;
  const list = (title: string, sentences: readonly string[]): Markup =>
    markup`<h3>${title}</h3><ul class="sentences">${sentences.map((sentence) => markup`<li>${sentence}</li>`)}</ul>`;
  const [verdict, ...remarks] = verdictOf(report).sentences;
  return reportPage({
    title: `A check of ${subject}`,
    lede: `This CP/M (the subject) was given the same calls, keys and commands as ${reference} (the reference).`,
    verdict: {
      text: verdict,
      tone: report.passed ? 'good' : 'bad',
      details: [...remarks, `It is declared to change: ${declared.join(', ') || 'nothing'}.`],
    },
    sections: [
      findings.length > 0 && findingSection(findings),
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

/** Inherited faults say nothing of the subject, so they wait behind a heading. */
function findingSection(findings: readonly VerifyFinding[]): Markup {
  const inherited = findings.filter(({ status }) => status === 'inherited');
  return section(
    'findings',
    'Findings',
    findings.filter((finding) => !inherited.includes(finding)).map(findingCard),
    inherited.length > 0 &&
      markup`<details><summary>${counted(inherited.length, 'fault')} that the reference has too</summary>${inherited.map(findingCard)}</details>`,
  );
}

function findingCard({
  kind,
  status,
  declared,
  title,
  steps,
  areas,
  subject,
  reference,
}: VerifyFinding): Markup {
  const standing =
    kind === 'fault'
      ? chip(`${status} fault`, STATUS_TONES[status])
      : chip(`${declared ? 'declared' : 'undeclared'} difference`, declared ? undefined : 'bad');
  return markup`<article class="finding"><h3>${standing} ${title}</h3>
<ol>${steps.map((step) => markup`<li class="exact">${step}</li>`)}</ol>
<p class="exact"><b>The subject</b> ${subject}.<br><b>The reference</b> ${reference}.</p>
${note(`Seen in: ${areas.join(', ')}.`)}</article>`;
}
