// Turns yargs's "Unknown argument" into a message that says what was probably meant.
import { closest, distance } from 'fastest-levenshtein';

/** The parser's message in one line, with a suggestion where a known word is near enough. */
export function explainUsage(
  message: string,
  known: { commands: readonly string[]; options: readonly string[] },
  words: readonly string[],
): string {
  const [, unknown] = /^Unknown (?:argument|command)s?: ([^,]+)/.exec(message) ?? [];
  if (unknown === undefined) return `${message.replace(/\s*\n\s*/g, ' ')}; see --help`;
  const isOption = !words.includes(unknown);
  const candidates = isOption ? known.options : known.commands;
  const [kind, dashes] = isOption ? ['option', unknown.length > 1 ? '--' : '-'] : ['command', ''];
  const nearest = nearestWord(unknown, candidates);
  if (nearest) return `unknown ${kind} ${dashes}${unknown}; did you mean ${isOption ? '--' : ''}${nearest}?`;
  const advice =
    !isOption && words[0] === unknown ? `to run a program, use: cpm run ${unknown}` : 'see --help';
  return `unknown ${kind} ${dashes}${unknown}; ${advice}`;
}

/** The candidate of which a word may be a mistyping, if there is one. */
export function nearestWord(word: string, candidates: readonly string[]): string | undefined {
  const nearest = candidates.length > 0 ? closest(word.toLowerCase(), candidates) : undefined;
  const limit = Math.min(Math.max(2, word.length / 3), word.length - 1);
  return nearest && distance(word.toLowerCase(), nearest) <= limit ? nearest : undefined;
}
