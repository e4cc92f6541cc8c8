// Tells apart the prompt, the echo and the rest of what a command line prints. The first line of that output is
// the echo, whose prompt came at the end of the step before.

const STOCK_PROMPT = /^([A-P])\d*>/;
const PROMPT_WITH_DRIVE = /^\d*([A-P])\d*>/;

/** What differs between two unequal outputs: only the prompts, only letter case and spacing, or more. */
export function compareScreens(one: string, other: string): 'prompt' | 'wording' | 'text' {
  if (firstChangedLine(one, other) < 0) return 'prompt';
  const bare = (text: string): string => text.replace(/\s/g, '').toLowerCase();
  return bare(one) === bare(other) ? 'wording' : 'text';
}

/** Two outputs, from the first line in which more than the prompt differs, if there is such a line. */
export function fromFirstChange(one: string, other: string): string[] {
  const first = Math.max(0, firstChangedLine(one, other));
  return [one, other].map((text) => text.split('\n').slice(first).join('\n'));
}

/** Whether the patched output differs from the stock one only in the lines on which commands are typed. */
export function isOnlyEcho(patched: string, stock: string): boolean {
  const [ours, theirs] = [patched.split('\n'), stock.split('\n')];
  const isEcho = (line: string, at: number): boolean =>
    (at === 0 || STOCK_PROMPT.test(line)) && line.endsWith('\r');
  return ours.length === theirs.length && theirs.every((line, at) => line === ours[at] || isEcho(line, at));
}

/** Whether two outputs end at the prompts of different drives. */
export function endOnOtherDrives(one: string, other: string): boolean {
  const [ours, theirs] = [one, other].map((text) => PROMPT_WITH_DRIVE.exec(text.split('\n').at(-1)!)?.[1]);
  return ours !== undefined && theirs !== undefined && ours !== theirs;
}

function firstChangedLine(one: string, other: string): number {
  const [ours, theirs] = [one.split('\n'), other.split('\n')];
  const isAlike = (line: string, at: number): boolean =>
    at === 0
      ? squeezed(line) === squeezed(theirs[0])
      : line === theirs[at] || hasOtherPrompt(line, theirs[at]) || hasOtherPrompt(theirs[at], line);
  const index = ours.findIndex((line, at) => at >= theirs.length || !isAlike(line, at));
  return index < 0 && theirs.length > ours.length ? ours.length - 1 : index;
}

/** Whether a line is the stock line with another prompt for the same drive. */
function hasOtherPrompt(line: string, stock: string): boolean {
  const [prompt] = STOCK_PROMPT.exec(stock) ?? [];
  if (prompt === undefined || endOnOtherDrives(line, stock)) return false;
  return squeezed(line).endsWith(squeezed(stock.slice(prompt.length)));
}

/** A longer prompt moves the tab stops in the echo. */
function squeezed(text: string): string {
  return text.replace(/ +/g, ' ');
}
