// Reads what patches say of themselves: what they change, which rules they break, and their examples.
import { InputError } from '../../errors.js';
import type { PlacedPatch, SourceLine } from '../../patch/placed-patch.js';
import { needsVersion2, wordsOf } from '../../patch/source.js';
import { readChange, type Change } from './compare/changes.js';
import { readExample, type PatchExample } from './examples/example.js';
import { RULES } from './rules/rules.js';

/** All that is claimed. */
export interface Purpose {
  readonly changes: readonly Change[];
  /** The names of rules. */
  readonly breaks: readonly string[];
  readonly examples: readonly PatchExample[];
}

/** Reads the claims of some patches, and the user's own lists. Whatever is wrong throws, with the file and line. */
export function readPurpose(
  patches: readonly Pick<PlacedPatch, 'name' | 'claims'>[],
  { allow = [], breaks = [] }: { allow?: readonly string[]; breaks?: readonly string[] } = {},
): Purpose {
  const all = [
    ...patches.map(readClaims),
    {
      changes: allow.flatMap(wordsOf).map((word) => readChange(word, '--allow')),
      breaks: breaks.flatMap(wordsOf).map((word) => readRule(word, '--breaks')),
      examples: [],
    },
  ];
  return {
    changes: [...new Map(all.flatMap(({ changes }) => changes).map((each) => [each.word, each])).values()],
    breaks: [...new Set(all.flatMap((each) => each.breaks))],
    examples: all.flatMap(({ examples }) => examples),
  };
}

function readClaims({ name, claims }: Pick<PlacedPatch, 'name' | 'claims'>): Purpose {
  if (!claims) return { changes: [], breaks: [], examples: [] };
  const readWords = <Item>(
    lines: readonly SourceLine[],
    read: (word: string, where: string) => Item,
  ): Item[] =>
    lines.flatMap(({ number, text }) => wordsOf(text).map((word) => read(word, `${name}:${number}`)));
  return {
    changes: readWords(claims.changes, (word, where) => {
      const change = readChange(word, where);
      const isNew = change.aspect !== undefined || word === 'prompt';
      if (isNew && claims.version < 2) throw new InputError(`${where}: ${needsVersion2(`"${word}"`)}`);
      return change;
    }),
    breaks: readWords(claims.breaks, readRule),
    examples: claims.examples.map(({ title, lines }) => {
      const example = readExample(lines, name);
      if (example.expectsAnything) return { ...example, patch: name, title: title.text };
      throw new InputError(
        `${name}:${title.number}: this example expects nothing; end a line with "->" and a result`,
      );
    }),
  };
}

function readRule(word: string, where: string): string {
  if (Object.hasOwn(RULES, word)) return word;
  throw new InputError(`${where}: "${word}" is not a rule; they are ${Object.keys(RULES).join(', ')}`);
}
