// A patch before and after, with what ran marked.
import { hexBytes, hexWord } from '../../hex.js';
import type { CoveredLine, PatchCoverage } from '../../lab/verify/report.js';
import { shortfallOf } from '../../lab/verify/summary.js';
import type { Disassembled } from '../../patch/disassembly.js';
import { grouped, markup, type Markup } from '../markup.js';
import { chip, legend, note, section } from './parts.js';

const LONGEST_INSTRUCTION = 4;

/** What a line's mark says. The signs do the work where the colours cannot be told apart. */
const MARKS = {
  ran: { sign: '✓', meaning: 'ran, so many times' },
  'one-way': { sign: '~', meaning: 'a branch that went only one way' },
  missed: { sign: '✕', meaning: 'patched code that never ran' },
  idle: { sign: '', meaning: '' },
};

/** The section for one patch. */
export function patchSection(patch: PatchCoverage, index: number): Markup {
  const { name, title, hunks, instructions, directions, needsZ80, warnings } = patch;
  const share = ({ ran, total }: typeof instructions, what: string, shortTone: 'bad' | 'caution'): Markup =>
    chip(`${ran} of ${total} ${what}`, ran === total ? 'good' : shortTone);
  const listings = hunks.map(
    ({ address, before, after }) => markup`<div class="hunk">
<div><h3>Before, at ${hexWord(address)}h</h3>${
      before.length > 0
        ? markup`<ol class="before">${before.map((line) => markup`<li>${instruction(line)}</li>`)}</ol>`
        : note('Nothing: this part lies outside the CCP and the BDOS.')
    }</div>
<div><h3>After</h3><ol class="after">${after.map(coveredLine)}</ol></div></div>`,
  );
  return section(
    `patch-${index + 1}`,
    `The patch ${name}`,
    title !== '' && markup`<p>${title}</p>`,
    markup`<p>${share(instructions, 'instructions ran', 'bad')} ${directions.total > 0 && share(directions, 'branch directions', 'caution')}
${chip(needsZ80 ? 'needs a Z80' : 'runs on an 8080')}</p>`,
    warnings.map((warning) => markup`<p class="banner caution">${warning}</p>`),
    listings,
    legend(
      (['ran', 'one-way', 'missed'] as const).map((mark) => [
        markup`<i class="sign ${mark}">${MARKS[mark].sign}</i>`,
        MARKS[mark].meaning,
      ]),
    ),
  );
}

function instruction({ address, bytes, label, text }: Disassembled): Markup {
  return markup`<span class="address">${hexWord(address)}</span><span class="bytes">${hexBytes(bytes.slice(0, LONGEST_INSTRUCTION))}</span><span class="text">${
    label !== undefined && markup`<b>${label}:</b> `
  }${text}</span>`;
}

function coveredLine(line: CoveredLine): Markup {
  const { role, runs, missed } = line;
  const shortfall = shortfallOf(line);
  const mark = missed ? 'missed' : runs === 0 ? 'idle' : shortfall ? 'one-way' : 'ran';
  const remarks = {
    ran: `×${grouped(runs)}`,
    'one-way': `×${grouped(runs)}, ${shortfall}`,
    missed: shortfall,
    idle: role === 'code' ? 'did not run' : role,
  };
  return markup`<li class="${mark}">${instruction(line)}<span class="runs">${remarks[mark]}&nbsp;${MARKS[mark].sign}</span></li>`;
}
