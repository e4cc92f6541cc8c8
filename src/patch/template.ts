// The text of a patch for an author to start from.
import { bdosFunction } from '../system/bdos-functions.js';
import type { ExcerptLine } from './excerpt.js';
import type { HookTarget } from './hooks.js';

const INDENT = ' '.repeat(8);

/** A patch that replaces some code with the same code. */
export function hunkTemplate(lines: readonly ExcerptLine[], systemName: string): string {
  const [{ label, offset }] = lines;
  const code = lines.map(({ text }) => INDENT + text);
  const size = lines.reduce((sum, { bytes }) => sum + bytes.length, 0);
  const number = /^bdos(\d+)$/.exec(label ?? '')?.[1];
  return withSurroundings(number === undefined ? undefined : Number(number), [
    `@at ${label ?? offset}`,
    `; The code that ${systemName} has here. The patch fits only where it finds this code.`,
    '@expect',
    ...code,
    `; Your code, of ${size} bytes at the most. For more, call a routine that you add under @resident.`,
    '@replace',
    ...code,
  ]);
}

/** A patch whose hook only goes on to the original. */
export function hookTemplate(target: HookTarget): string {
  const isBdos = typeof target === 'number' || target === 'bdos';
  return withSurroundings(typeof target === 'number' ? target : undefined, [
    `@hook ${`${target}`.toUpperCase()}`,
    isBdos
      ? "; Your code. It starts with the function in C and its argument in DE, on the caller's stack."
      : "; Your code. It starts with the entry's usual arguments, such as a character in C, on the caller's stack.",
    `${INDENT}jp original_${isBdos ? 'bdos' : target}`,
  ]);
}

function withSurroundings(number: number | undefined, body: readonly string[]): string {
  return [
    '@cpm-patch 2',
    `@title ${number === undefined ? 'A new patch' : `A change to function ${number} (${bdosFunction(number).name})`}`,
    ...(number === undefined
      ? ['; Say what it is meant to change, as in "@changes prompt" or "@changes 10".']
      : [`@changes ${number}`]),
    '',
    ...body,
    '',
    '; Add an example of what the patch does, for cpm verify to run. This shows the form:',
    '; @example The version is 2.2',
    `; ${INDENT}call 12 -> returns 22h`,
    '',
  ].join('\n');
}
