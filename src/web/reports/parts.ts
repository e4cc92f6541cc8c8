// What the reports are made of.
import { counted } from '../../columns.js';
import { REPORT_STYLE } from '../generated/styles.js';
import { markup, type Content, type Markup } from '../markup.js';
import { page } from '../page.js';

/** How many rows a table has at the most. */
const ROW_LIMIT = 200;

export type Tone = 'good' | 'bad' | 'caution';

/** How a finding stands beside the unpatched system. */
export const STATUS_TONES = { new: 'bad', inherited: 'caution', cured: 'good' } as const;

/** A report's parts, from the top. */
export interface ReportParts {
  readonly title: string;
  /** What this kind of report is, for a reader who has been sent one. */
  readonly lede: string;
  readonly verdict: { readonly text: string; readonly tone: Tone; readonly details?: readonly string[] };
  readonly sections: Content;
  readonly script?: string;
  readonly command: string;
}

/** A whole HTML file. */
export function reportPage({ title, lede, verdict, sections, script, command }: ReportParts): string {
  const body = markup`<header><h1>${title}</h1><p class="lede">${lede}</p></header>
<div id="verdict" class="banner ${verdict.tone}"><strong>${verdict.text}</strong>${paragraphs(verdict.details ?? [])}</div>
${sections}`;
  return page({ title, body, style: REPORT_STYLE, script, command });
}

/** A card with a heading. */
export function section(id: string, title: string, ...content: Content[]): Markup {
  return markup`<section class="card" id="${id}"><h2>${title}</h2>${content}</section>\n`;
}

export function paragraphs(texts: readonly string[]): Markup {
  return markup`${texts.map((text) => markup`<p>${text}</p>`)}`;
}

/** Content that waits behind a line of text. */
export function folded(summary: string, content: Content): Markup {
  return markup`<details><summary>${summary}</summary>${content}</details>`;
}

/** A remark in small print. */
export function note(text: Content): Markup {
  return markup`<p class="note">${text}</p>`;
}

export function chip(text: string, tone?: Tone): Markup {
  return markup`<span class="chip ${tone}">${text}</span>`;
}

/** Text to copy: a script or a command. */
export function listing(text: string): Markup {
  return markup`<pre class="command">${text}</pre>`;
}

/** A table, which on a phone becomes a list of its rows. It says so if it leaves rows out. */
export function table(headings: readonly string[], rows: readonly (readonly Content[])[]): Markup {
  const cells = (row: readonly Content[]): Content =>
    row.map((cell, index) => markup`<td data-heading="${headings[index]}"><div>${cell}</div></td>`);
  return markup`<table><thead><tr>${headings.map((heading) => markup`<th scope="col">${heading}</th>`)}</tr></thead>
<tbody>${rows.slice(0, ROW_LIMIT).map((row) => markup`<tr>${cells(row)}</tr>\n`)}</tbody></table>
${rows.length > ROW_LIMIT && note(`And ${counted(rows.length - ROW_LIMIT, 'more row')}, which --json lists.`)}`;
}

/** What each mark in a picture means. */
export function legend(items: readonly (readonly [mark: Content, meaning: string])[]): Markup {
  return markup`<ul class="legend">${items.map(([mark, meaning]) => markup`<li>${mark} ${meaning}</li>`)}</ul>`;
}
