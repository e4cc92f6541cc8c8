// Reads and writes key scripts, which docs/key-scripts.md describes.
import { PROCESSORS, type Processor } from '../cpu/cpu.js';
import { DATE_FORM, formatDate, parseDate } from '../devices/calendar.js';
import { InputError } from '../errors.js';
import { parseKeys, quoteKeys } from './text.js';

const HEADER = 'cpm-keys 1';
/** A script is written in the oldest version that has all of its steps. */
const FIRST_VERSIONS: Partial<Record<KeyAction['kind'], number>> = { linger: 2, date: 2, cpu: 3 };
const VERSION = 3;
const LINGER_LIMIT = 1_000_000;
const MILLISECONDS: Partial<Record<string, number>> = { ms: 1, s: 1000 };

/** The largest script, in bytes. */
export const KEY_SCRIPT_LIMIT = 8 << 20;

/** One thing that a script does or waits for. */
export type KeyAction =
  /** `press` is at once; `type` is patient, and lasts until the guest has every key; `paste` is patient and does not wait. */
  | { readonly kind: 'press' | 'type' | 'paste' | 'wait-text'; readonly keys: Uint8Array }
  | { readonly kind: 'wait-ms' | 'wait-tstates' | 'at-tstate' | 'at-poll'; readonly count: number }
  | { readonly kind: 'linger'; readonly turns: number }
  | { readonly kind: 'date'; readonly seconds: number }
  /** Does nothing, but the script plays only on that processor. */
  | { readonly kind: 'cpu'; readonly processor: Processor }
  | { readonly kind: 'wait-idle' | 'reset' }
  | { readonly kind: 'patch'; readonly names: readonly string[] };

/** An action, and where it was written, for messages. */
export type KeyStep = KeyAction & { readonly where?: string };

/** Reads a script's text. An error names the file and the line. */
export function parseKeyScript(text: string, file: string): KeyStep[] {
  const steps: KeyStep[] = [];
  let hasHeader = false;
  text.split('\n').forEach((line, index) => {
    const words = new Words(line, `${file}:${index + 1}`);
    if (words.isEmpty) return;
    if (hasHeader) {
      for (const action of parseLine(words)) steps.push({ ...action, where: words.where });
    } else {
      if (words.keyword() !== 'cpm-keys') words.fail(`not a key script: it must begin with "${HEADER}"`);
      const version = words.number();
      if (version < 1 || version > VERSION) {
        words.fail(`key script format ${version} is unknown; this cpm-lab reads 1 to ${VERSION}`);
      }
      hasHeader = true;
    }
    words.expectEnd();
  });
  if (!hasHeader) throw new InputError(`${file}: not a key script: it must begin with "${HEADER}"`);
  return steps;
}

/** A script's text, with the comments below its first line. */
export function formatKeyScript(steps: readonly KeyAction[], comments: readonly string[] = []): string {
  const isTime = (step: KeyAction | undefined): boolean => step?.kind.startsWith('at-') ?? false;
  const isWait = (step: KeyAction): boolean => isTime(step) || step.kind.startsWith('wait-');
  const body = steps.map(
    (step, index) => (isTime(steps[index - 1]) && !isWait(step) ? ' ' : '\n') + formatAction(step),
  );
  const version = steps.reduce((newest, { kind }) => Math.max(newest, FIRST_VERSIONS[kind] ?? 1), 1);
  return [
    `cpm-keys ${version}`,
    ...comments.map((comment) => `\n# ${comment.replace(/\s/g, ' ')}`),
    ...body,
    '\n',
  ].join('');
}

function parseLine(words: Words): KeyAction[] {
  const verb = words.keyword();
  if (verb === 'wait') return [parseWait(words)];
  if (verb !== 'at') return [parseDeed(verb, words)];
  const clock = words.keyword();
  if (clock !== 'tstate' && clock !== 'poll') words.fail('write "at tstate N" or "at poll N"');
  const time: KeyAction = { kind: clock === 'poll' ? 'at-poll' : 'at-tstate', count: words.number() };
  return words.isEmpty ? [time] : [time, parseDeed(words.keyword(), words)];
}

function parseDeed(verb: string, words: Words): KeyAction {
  switch (verb) {
    case 'press':
    case 'type':
    case 'paste':
      return { kind: verb, keys: words.keys() };
    case 'reset':
      return { kind: verb };
    case 'linger': {
      const turns = words.number();
      return turns <= LINGER_LIMIT
        ? { kind: verb, turns }
        : words.fail(`linger takes at most ${LINGER_LIMIT} turns`);
    }
    case 'date':
      return { kind: verb, seconds: parseDate(words.keyword()) ?? words.fail(`date takes ${DATE_FORM}`) };
    case 'cpu': {
      const name = words.keyword();
      const processor = PROCESSORS.find((each) => each === name);
      return { kind: verb, processor: processor ?? words.fail(`cpu takes ${PROCESSORS.join(' or ')}`) };
    }
    case 'patch': {
      const names = [words.name()];
      while (!words.isEmpty) names.push(words.name());
      return { kind: verb, names };
    }
    default:
      return words.fail(
        `"${verb}" is not a step; they are type, press, paste, wait, at, patch, reset, linger, date and cpu`,
      );
  }
}

function parseWait(words: Words): KeyAction {
  if (words.next?.startsWith('"')) return { kind: 'wait-text', keys: words.keys() };
  const amount = words.keyword();
  if (amount === 'idle') return { kind: 'wait-idle' };
  const [, digits, joinedUnit] = /^(\d{1,15}(?:\.\d+)?)([a-z]*)$/.exec(amount) ?? [];
  const unit = joinedUnit || words.keyword();
  if (digits && unit === 'tstates') return { kind: 'wait-tstates', count: Math.ceil(Number(digits)) };
  const scale = Object.hasOwn(MILLISECONDS, unit) ? MILLISECONDS[unit] : undefined;
  if (digits && scale) return { kind: 'wait-ms', count: Number(digits) * scale };
  return words.fail('wait takes a "text" in quotes, idle, or a number with ms, s or tstates');
}

function formatAction(action: KeyAction): string {
  switch (action.kind) {
    case 'press':
    case 'type':
    case 'paste':
      return `${action.kind} ${quoteKeys(action.keys)}`;
    case 'wait-text':
      return `wait ${quoteKeys(action.keys)}`;
    case 'wait-ms':
    case 'wait-tstates':
      return `wait ${action.count} ${action.kind.slice('wait-'.length)}`;
    case 'at-tstate':
    case 'at-poll':
      return `${action.kind.replace('-', ' ')} ${action.count}`;
    case 'linger':
      return `linger ${action.turns}`;
    case 'date':
      return `date ${formatDate(action.seconds)}`;
    case 'cpu':
      return `cpu ${action.processor}`;
    case 'wait-idle':
    case 'reset':
      return action.kind.replace('-', ' ');
    case 'patch': {
      const names = action.names.map((name) => (/^[\w./-]+$/.test(name) ? name : JSON.stringify(name)));
      return `patch ${names.join(' ') || 'none'}`;
    }
  }
}

/** The words of one line, taken from the front. */
class Words {
  private readonly words: string[];
  private position = 0;

  constructor(
    line: string,
    readonly where: string,
  ) {
    // Word processors turn straight quotes into curly ones.
    const words = line.replace(/[“”]/g, '"').match(/"[^"\\]*(?:\\.[^"\\]*)*"?|#.*|[^\s"#]+/gs) ?? [];
    this.words = words.filter((word) => !word.startsWith('#'));
  }

  get next(): string | undefined {
    return this.words[this.position];
  }

  get isEmpty(): boolean {
    return this.next === undefined;
  }

  keyword(): string {
    return this.take().toLowerCase();
  }

  number(): number {
    const word = this.take();
    return /^\d{1,15}$/.test(word) ? Number(word) : this.fail(`a whole number is needed, not "${word}"`);
  }

  keys(): Uint8Array {
    const word = this.take();
    const isClosed = word.length > 1 && word.replace(/\\./gs, '').endsWith('"');
    if (!word.startsWith('"') || !isClosed) this.fail('the text must stand between double quotes');
    return parseKeys(word.slice(1, -1), this.where);
  }

  name(): string {
    const word = this.take() || this.fail('patch takes the names of patches, or none');
    try {
      return word.startsWith('"') ? (JSON.parse(word) as string) : word;
    } catch {
      return this.fail(`${word} is not a name in double quotes`);
    }
  }

  expectEnd(): void {
    if (!this.isEmpty) this.fail(`"${this.next}" is one word too many`);
  }

  fail(cause: string): never {
    throw new InputError(`${this.where}: ${cause.replace(/[\0-\x1f]/g, '?').slice(0, 200)}`);
  }

  private take(): string {
    return this.words[this.position++] ?? '';
  }
}
