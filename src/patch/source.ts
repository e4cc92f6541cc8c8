// Reads the patch source format, which docs/patches.md describes: assembly, and directives that begin with @.
import opcodes from 'z80-asm/dist/Opcodes.js';
import { InputError } from '../errors.js';
import { parseHookTarget, type HookTarget } from './hooks.js';
import type { Claims, SourceLine } from './placed-patch.js';

const FORMAT_VERSIONS = ['1', '2'];
const LINE_LIMIT = 5000;
const LINE_LENGTH_LIMIT = 1000;
/** The one thing that a patch can say it needs. */
const OUR_BIOS = 'cpm-lab-bios';
const DATA_DIRECTIVES = ['db', 'defb', 'dm', 'defm', 'dw', 'defw', 'ds', 'defs'];

/** The code that a patch expects, or the code that it puts there. */
export type Side = 'expect' | 'replace';

/** A line of assembly, in lower case and laid out as the assembler wants it. */
export interface CodeLine extends SourceLine {
  /** From `@or`: what a system that has the patch already may hold in its place. */
  alternative?: string;
}

/** One place that a patch changes or only checks, or its resident part. */
export interface HunkSource {
  kind: 'change' | 'check' | 'resident';
  /** The `@at` line, whose text is the address. */
  readonly at: CodeLine;
  readonly expect: CodeLine[];
  readonly replace: CodeLine[];
  /** The numbers of the `@expect` line, and of `@replace` or `@keep`. */
  readonly starts: Partial<Record<Side, number>>;
  /** In the resident part: the number of the `@hook` line for each target. */
  readonly hooks: Map<HookTarget, number>;
}

/** A patch, read but not yet assembled for any system. */
export interface PatchSource {
  /** For messages. */
  readonly file: string;
  readonly title: string;
  readonly credit: string;
  readonly needsOurBios: boolean;
  /** The words of `@changes`, which `cpm verify` interprets. */
  readonly changes: readonly string[];
  readonly claims: Claims;
  /** The `equ` lines before the first hunk. */
  readonly definitions: readonly CodeLine[];
  /** Alternative sets of hunks, for systems that differ. The first that fits is used. */
  readonly variants: readonly (readonly HunkSource[])[];
}

/** Reads a patch's text. An error names the file and the line. */
export function parsePatch(text: string, file: string): PatchSource {
  const lines = text.split('\n');
  if (lines.length > LINE_LIMIT) {
    throw new InputError(`${file}: a patch may have ${LINE_LIMIT} lines at the most`);
  }
  const header = { title: '', credit: '', needsOurBios: false };
  const declarations: Record<'changes' | 'breaks', SourceLine[]> = { changes: [], breaks: [] };
  const examples: { title: SourceLine; lines: SourceLine[] }[] = [];
  const definitions: CodeLine[] = [];
  const variants: HunkSource[][] = [[]];
  let code: CodeLine[] | undefined = definitions;
  let example: SourceLine[] | undefined;
  let version = 0;

  lines.forEach((line, index) => {
    const number = index + 1;
    const fail = (cause: string): never => {
      throw new InputError(`${file}:${number}: ${cause}`);
    };
    if (line.length > LINE_LENGTH_LIMIT) fail(`the line is longer than ${LINE_LENGTH_LIMIT} characters`);
    if (/^\s*(;|$)/.test(line)) return;
    // An example ends at the next directive, or at the definitions that follow it.
    if (example && !/^\s*(@|[\w.]+:?\s+equ\s)/i.test(line)) return void example.push({ number, text: line });
    example = undefined;
    const [, word, rest = ''] = /^\s*@([\w-]*)\s*(.*?)\s*$/s.exec(line) ?? [];
    const directive = word?.toLowerCase();
    const argument = rest.replace(/\s*;.*/s, '');
    if (version === 0) {
      if (directive !== 'cpm-patch') {
        fail('not a patch: it must begin with "@cpm-patch 1" or "@cpm-patch 2", or be Intel HEX');
      }
      if (!FORMAT_VERSIONS.includes(argument)) {
        fail(`patch format "${argument}" is unknown; this cpm-lab reads ${FORMAT_VERSIONS.join(' and ')}`);
      }
      version = Number(argument);
      return;
    }
    if (version < 2 && (directive === 'example' || directive === 'breaks' || directive === 'hook')) {
      fail(needsVersion2(`@${directive}`));
    }
    const hunks = variants.at(-1)!;
    const hunk = hunks.at(-1);
    const residentPart = (): HunkSource => {
      if (hunk?.kind === 'resident') return hunk;
      if (hunks.some(({ kind }) => kind === 'resident')) {
        fail(
          'a patch may have one resident part, so no @at may come between its @hook and @resident sections',
        );
      }
      hunks.push(emptyHunk('resident', { number, text: '' }));
      return hunks.at(-1)!;
    };
    switch (directive) {
      case undefined: {
        const statement = normalise(line, fail);
        if (code === definitions && !/^\S+ equ /.test(statement)) {
          fail('only `equ` may come before the first @at or @hook');
        }
        (code ?? fail('code must follow @expect, @replace, @hook or @resident')).push({
          number,
          text: statement,
        });
        break;
      }
      case 'title':
      case 'credit':
        header[directive] = asOneLine(`${header[directive]} ${rest}`);
        break;
      case 'needs':
        if (argument.toLowerCase() !== OUR_BIOS) fail(`@needs knows only ${OUR_BIOS}`);
        header.needsOurBios = true;
        break;
      case 'changes':
        if (argument === '') fail('@changes needs what the patch means to change, such as 10 or console');
        declarations.changes.push({ number, text: argument });
        break;
      case 'breaks':
        if (argument === '') fail('@breaks needs the name of a rule, such as line-editing');
        declarations.breaks.push({ number, text: argument });
        break;
      case 'example':
        if (argument === '') fail('@example needs a title, which says what the example shows');
        examples.push({ title: { number, text: asOneLine(rest) }, lines: (example = []) });
        if (hunk) code = undefined;
        break;
      case 'variant':
        if (hunk) variants.push([]);
        code = undefined;
        break;
      case 'at':
        if (argument === '') fail('@at needs an address, such as BDOS+0123h');
        hunks.push(emptyHunk('change', { number, text: argument.toLowerCase() }));
        code = undefined;
        break;
      case 'resident':
        if (argument !== '') fail('@resident takes no address: the loader chooses one');
        code = residentPart().replace;
        break;
      case 'hook': {
        if (argument === '') {
          fail("@hook needs a BDOS function's number or a BIOS entry, such as 12 or CONIN");
        }
        const { hooks, replace } = residentPart();
        for (const name of wordsOf(argument)) {
          const target = parseHookTarget(name, fail);
          if (hooks.has(target)) fail(`${name} is hooked already, in line ${hooks.get(target)}`);
          hooks.set(target, number);
        }
        code = replace;
        break;
      }
      case 'keep':
        if (!hunk || code !== hunk.expect) fail('@keep follows @expect and its code, in place of @replace');
        hunk!.kind = 'check';
        hunk!.starts.replace = number;
        code = undefined;
        break;
      case 'or': {
        const previous = code === hunk?.replace ? code?.at(-1) : undefined;
        if (!previous || argument === '') {
          return fail('@or takes an instruction, and follows one under @replace');
        }
        const label = labelOf(previous);
        previous.alternative = `${label ? `${label}:` : ''}${normalise(` ${rest}`, fail)}`;
        break;
      }
      case 'expect':
      case 'replace':
        if (hunk?.kind !== 'change' || hunk.starts[directive] || hunk.starts.replace) {
          fail('a hunk is @at, then @expect, then @replace');
        }
        hunk!.starts[directive] = number;
        code = hunk![directive];
        break;
      default:
        fail(`unknown directive @${word}`);
    }
  });

  if (version === 0) throw new InputError(`${file}: not a patch: the file is empty`);
  if (variants.some((hunks) => !hunks.some(({ kind, hooks }) => kind === 'change' || hooks.size > 0))) {
    throw new InputError(
      `${file}:${lines.length}: the patch changes nothing; begin a change with @at or @hook`,
    );
  }
  for (const { kind, at, expect, replace, hooks } of variants.flat()) {
    const lastHook = Math.max(0, ...hooks.values());
    if (lastHook > (replace.at(-1)?.number ?? 0)) {
      throw new InputError(`${file}:${lastHook}: this hook has no code`);
    }
    if ((kind === 'resident' || expect.length > 0) && (kind === 'check' || replace.length > 0)) continue;
    const needed = { change: 'both @expect and @replace', check: '@expect', resident: '@resident' }[kind];
    throw new InputError(`${file}:${at.number}: this hunk needs code under ${needed}`);
  }
  return {
    file,
    ...header,
    changes: declarations.changes.flatMap(({ text }) => wordsOf(text)),
    claims: { version, ...declarations, examples },
    definitions,
    variants: variants.flatMap(withAlternatives),
  };
}

/** The words of a list such as "6, 33-36 dir". */
export function wordsOf(list: string): string[] {
  return list
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);
}

/** Why a file of version 1 may not use something. */
export function needsVersion2(feature: string): string {
  return `${feature} needs version 2 of the format; begin the file with "@cpm-patch 2"`;
}

function asOneLine(text: string): string {
  return text.replace(/[\s\0-\x1f]+/g, ' ').trim();
}

function emptyHunk(kind: HunkSource['kind'], at: CodeLine): HunkSource {
  return { kind, at, expect: [], replace: [], starts: {}, hooks: new Map() };
}

/** The variant with `@or`'s code comes second and expects the same, so it is recognised but never written. */
function withAlternatives(hunks: HunkSource[]): HunkSource[][] {
  if (!hunks.some(({ replace }) => replace.some((line) => line.alternative))) return [hunks];
  const otherForm = ({ number, text, alternative }: CodeLine): CodeLine => ({
    number,
    text: alternative ?? text,
  });
  return [hunks, hunks.map((hunk) => ({ ...hunk, replace: hunk.replace.map(otherForm) }))];
}

/** The label that a normalised line defines, if any. */
export function labelOf(line: CodeLine): string | undefined {
  return /^[\w.]+/.exec(line.text)?.[0];
}

/**
 * The assembler is fussy about case and columns, and people are not. It also has macros and file
 * inclusion, which a patch from a stranger must not reach, so only instructions and data get through.
 */
function normalise(line: string, fail: (cause: string) => never): string {
  const statement = line
    .replace(/af'|"[^"]*"|'[^']*'|;.*|\s+|[^"';\sa]+|a/gis, (token) => {
      if (token.startsWith(';') || token.trim() === '') return ' ';
      return /^["']/.test(token) ? token : token.toLowerCase();
    })
    .trim();
  const isOperation = (word: string): boolean =>
    Object.hasOwn(opcodes.mnemonics, word) || DATA_DIRECTIVES.includes(word);
  const constant = /^([\w.]+):? ?(?:equ |= ?)(.*)$/.exec(statement);
  if (constant) return `${constant[1]} equ ${constant[2]}`;

  const [first = ''] = /^[\w.]+/.exec(statement) ?? [];
  const afterFirst = statement.slice(first.length);
  const hasLabel =
    afterFirst.startsWith(':') ||
    (/^\w/.test(line) && !isOperation(first) && isOperation(afterFirst.split(' ')[1] ?? ''));
  const operation = (hasLabel ? afterFirst.replace(/^:/, '') : statement).trim();
  const [mnemonic] = operation.split(/[ (]/);
  if (operation !== '' && !isOperation(mnemonic)) {
    fail(`"${mnemonic}" is not a Z80 instruction, db, dw, ds or equ`);
  }
  return `${hasLabel ? `${first}:` : ''} ${/^d(ef)?s$/.test(mnemonic) ? filledSpace(operation, fail) : operation}`;
}

/** Every byte of a hunk must have a value, or it could not be checked or reverted. */
function filledSpace(operation: string, fail: (cause: string) => never): string {
  const [, count, fill = '0'] = /^\w+ (\d{1,4}|\d[\da-f]{0,2}h) ?(?:,(.*))?$/.exec(operation) ?? [];
  return count ? `ds ${count},${fill}` : fail('ds takes a small plain number, then the byte to fill with');
}
