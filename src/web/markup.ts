// HTML from templates. Whatever is put into one is text, unless it came from another template.

/** HTML that is known to be ours. */
export class Markup {
  constructor(readonly source: string) {}
}

/** What a template takes. False, null and undefined stand for nothing. */
export type Content = Markup | string | number | false | null | undefined | readonly Content[];

/** A tag for template strings. An attribute's value must stand in double quotes. */
export function markup(parts: TemplateStringsArray, ...contents: readonly Content[]): Markup {
  return new Markup(parts.reduce((source, part, index) => source + sourceOf(contents[index - 1]) + part));
}

/** Data for a page's script, in an element that no text within it can end. */
export function dataElement(id: string, data: unknown): Markup {
  const json = JSON.stringify(data).replace(/<(?=[!/])/g, '\\u003c');
  return new Markup(`<script type="application/json" id="${sourceOf(id)}">${json}</script>`);
}

/** A number with commas, whatever the reader's language. */
export function grouped(value: number): string {
  return value.toLocaleString('en-US');
}

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (Array.isArray(content)) return content.map(sourceOf).join('');
  if (content === false || content === null || content === undefined) return '';
  return String(content)
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/[\0-\x08\x0b-\x1f]/g, (control) => String.fromCharCode(0x2400 + control.charCodeAt(0)));
}
