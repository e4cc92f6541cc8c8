// The words in which a patch says what it means to change, and the area that each step belongs to.
import { InputError } from '../../../errors.js';
import { BDOS, LAST_FUNCTION, hasTrait } from '../../../system/bdos-functions.js';
import type { Step } from '../scenarios/scenario.js';
import { ASPECT_WORDS, type AspectWord } from './aspects.js';

const COMMANDS = ['dir', 'era', 'ren', 'save', 'type', 'user'];
const CCP_AREAS = [...COMMANDS, 'programs', 'submit', 'boot', 'prompt'];
const OTHER_AREAS = ['errors', 'traffic'];
const numbers = (first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, index) => `${first + index}`);

const GROUPS = new Map([
  ['console', numbers(0, LAST_FUNCTION).filter((number) => hasTrait(+number, 'console'))],
  ['files', numbers(BDOS.resetDisks, LAST_FUNCTION)],
  ['ccp', CCP_AREAS],
  ['all', [...numbers(0, 255), ...CCP_AREAS, ...OTHER_AREAS]],
]);

/** One word of `@changes` or `--allow`. */
export interface Change {
  readonly word: string;
  readonly areas: readonly string[];
  /** Without one, anything in those areas may change. */
  readonly aspect?: AspectWord;
}

/** Reads a word such as "33-36" or "15:fcb". `where` names its source, for the error. */
export function readChange(word: string, where: string): Change {
  const [area, ...rest] = word.split(':');
  const aspect = ASPECT_WORDS.find((each) => each === rest.join(':'));
  if (rest.length > 0 && !aspect) {
    throw new InputError(
      `${where}: in "${word}", the colon must be followed by one of ${ASPECT_WORDS.join(', ')}`,
    );
  }
  return { word, areas: areasOf(area, where), aspect };
}

/** Whether a change allows a difference in this area and aspect. */
export function allows({ areas, aspect }: Change, area: string, differing: AspectWord): boolean {
  return (aspect ?? differing) === differing && areas.includes(area);
}

function areasOf(word: string, where: string): string[] {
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
  const word = /[^\s=_.:;<>]*/.exec(step.text.trim().toLowerCase().replace(/^.:/, ''))![0];
  return COMMANDS.includes(word) ? word : step.text === '' ? 'submit' : 'programs';
}
