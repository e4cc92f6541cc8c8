// The words in which a patch says what it means to change, and the area that each step belongs to.
import { InputError } from '../../../errors.js';
import { BDOS, LAST_FUNCTION, hasTrait } from '../../../system/bdos-functions.js';
import type { Step } from '../scenarios/scenario.js';

const COMMANDS = ['dir', 'era', 'ren', 'save', 'type', 'user'];
const CCP_AREAS = [...COMMANDS, 'programs', 'submit', 'boot'];
const OTHER_AREAS = ['errors', 'traffic'];
const numbers = (first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, index) => `${first + index}`);

const GROUPS = new Map([
  ['console', numbers(0, LAST_FUNCTION).filter((number) => hasTrait(+number, 'console'))],
  ['files', numbers(BDOS.resetDisks, LAST_FUNCTION)],
  ['ccp', CCP_AREAS],
  // A batch runs programs too.
  ['programs', ['programs', 'submit']],
  ['all', [...numbers(0, 255), ...CCP_AREAS, ...OTHER_AREAS]],
]);

/** The words of a list such as "6, 33-36 dir". */
export function changeWords(list: string): string[] {
  return list
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);
}

/** The areas that one word stands for. `where` names its source, for the error. */
export function areasOf(word: string, where: string): string[] {
  const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(word) ?? [];
  if (first && +first <= +last && +last <= 255) return numbers(+first, +last);
  const words = new Set([...GROUPS.keys(), ...CCP_AREAS, ...OTHER_AREAS]);
  if (words.has(word)) return GROUPS.get(word) ?? [word];
  const known = [...words].join(', ');
  throw new InputError(
    `${where}: "${word}" is not a function's number, a range such as 33-36, or one of ${known}`,
  );
}

/** The area of a step. An empty line is there to let a batch run, and any unknown word is a program's name. */
export function areaOf(step: Step): string {
  if (step.kind === 'call') return `${step.number}`;
  if (step.kind === 'change') return 'errors';
  if (step.afterColdBoot) return 'boot';
  const word = /[a-z]*/.exec(step.text.trim().toLowerCase().replace(/^.:/, ''))![0];
  return COMMANDS.includes(word) ? word : step.text === '' ? 'submit' : 'programs';
}
