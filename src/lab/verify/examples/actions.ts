// Reads what a line of an example does, and turns that into steps.
import { RECORD_SIZE } from '../../../disk/drive.js';
import { END_OF_FILE } from '../../../disk/layout.js';
import { BIOS } from '../../../keys/console-calls.js';
import { BDOS, bdosFunction, hasTrait } from '../../../system/bdos-functions.js';
import { latin1Text } from '../../../text.js';
import { ATTRIBUTES, describeName } from '../findings/words.js';
import { PROGRAM } from '../play/player.js';
import { IDLE_DE } from '../scenarios/recorder.js';
// prettier-ignore
import {
  FCBS, FCB_FIELDS, SPARE_FCB, TEXT, takesFcb, type Call, type FileName, type Step, type Store,
} from '../scenarios/scenario.js';
import type { Words } from './words.js';

const DOLLAR = 0x24;
const LONGEST_TEXT = 255;
const MOST_TIMES = 4096;
/** What a buffer holds before a call. It is no likely pattern, so a read that reads nothing does not look right. */
const UNREAD = 0xee;
/** What a line buffer holds before a call. */
const UNTYPED = 0x7e;

/** Reads the actions of one example, in order. */
export class Actions {
  private typed: number[] = [];
  private stores: Store[] = [];
  /** The address of the FCB of each file that has been opened or made, the latest last. */
  private readonly fcbs = new Map<string, number>();

  /** Whether keys or bytes still wait for a call to take them. */
  get isUnfinished(): boolean {
    return this.typed.length + this.stores.length > 0;
  }

  /** The steps of one line. Keys and bytes have none, because they go with the next call. */
  read(words: Words): Step[] {
    const steps = words.choose<() => Step[]>({
      call: () => [this.call(words)],
      bios: () => [{ ...callOf(words.choose({ CONST: BIOS.status, CONIN: BIOS.input })), toBios: true }],
      type: () => (this.typed.push(...words.text()), []),
      store: () => (this.stores.push({ address: words.number(0xffff), bytes: words.bytes() }), []),
      file: () => makeFile(words),
      command: () => {
        const text = latin1Text(words.text());
        return [{ kind: 'line', text, answer: words.skip('answer') ? latin1Text(words.text()) : undefined }];
      },
      // Only a line that follows a call can follow a boot.
      boot: () => [callOf(BDOS.version), { kind: 'line', text: '', afterColdBoot: true }],
      swap: () => [{ kind: 'change', drive: words.drive(), entry: 0 }],
    })();
    const [first, ...rest] = steps;
    if (!first || !this.isUnfinished) return steps;
    if (first.kind !== 'call') return words.fail('"type" and "store" must be followed by a call');
    return [{ ...first, typed: this.typed.splice(0), stores: this.stores.splice(0) }, ...rest];
  }

  private call(words: Words): Call {
    const number = words.number(0xff);
    const call = withOptions({ ...callOf(number), ...this.argument(number, words) }, words);
    if (number === BDOS.rename && !call.newName) words.fail('function 23 needs "to" and the new name');
    return call;
  }

  private argument(number: number, words: Words): Partial<Call> {
    const { argument } = bdosFunction(number);
    if (argument === 'fcb') return this.fcbFor(number, words);
    if (argument === 'drive') return { de: words.drive() };
    if (argument === 'string') {
      const text = [...words.text(), DOLLAR];
      if (text.length > LONGEST_TEXT) {
        words.fail(`the text may have ${LONGEST_TEXT - 1} characters at the most`);
      }
      return { de: TEXT, text };
    }
    if (argument === 'line') {
      const room = words.number(0xff);
      return { de: TEXT, text: [room, ...Array<number>(Math.max(room, 1) + 1).fill(UNTYPED)] };
    }
    if (argument !== 'none') return { de: words.number(argument === 'word' ? 0xffff : 0xff) };
    // Any function may be given a DE, since a patch may add a function or give one an argument.
    return /^[\d"]|^[\da-f]+h$/.test(words.next ?? '') ? { de: words.number(0xffff) } : {};
  }

  private fcbFor(number: number, words: Words): Partial<Call> {
    const { fcbs } = this;
    const file = words.file();
    const name = describeName(file);
    if (hasTrait(number, 'needs-open-file')) {
      return {
        de: fcbs.get(name) ?? words.fail(`function ${number} needs ${name} to be opened or made first`),
      };
    }
    if (!hasTrait(number, 'opens-file')) return { de: SPARE_FCB, file };
    fcbs.delete(name);
    if (fcbs.size === FCBS.length) fcbs.delete([...fcbs.keys()][0]);
    const de = FCBS.find((address) => ![...fcbs.values()].includes(address))!;
    fcbs.set(name, de);
    return { de, file };
  }
}

function callOf(number: number): Call {
  return { kind: 'call', number, de: IDLE_DE, fill: UNREAD };
}

/** Makes a file, writes it and closes it. A .COM file is a program that returns at once. */
function makeFile(words: Words): Call[] {
  const file = words.file();
  const [make, write, close] = [BDOS.make, BDOS.write, BDOS.close].map((number) => ({
    ...callOf(number),
    de: SPARE_FCB,
  }));
  const text = words.next?.startsWith('"')
    ? [...words.bytes(), END_OF_FILE].slice(0, RECORD_SIZE)
    : undefined;
  const data = text ?? (file.name.endsWith('COM') ? PROGRAM : undefined);
  return [{ ...make, file }, withOptions({ ...write, data }, words), close];
}

function withOptions(bare: Call, words: Words): Call {
  let call = bare;
  const options: Record<string, () => Partial<Call>> = {
    keys: () => ({ answers: words.text() }),
    times: () => ({ times: words.number(MOST_TIMES, 1) }),
    data: () => ({ data: words.bytes() }),
    pattern: () => ({ fill: words.number(0xff) }),
    'bad-sector': () => ({ failAt: words.number(0xff, 1) }),
  };
  if (takesFcb(call)) {
    options.record = () => ({ randomRecord: words.number(0xffffff) });
    for (const [field, offset] of Object.entries(FCB_FIELDS)) {
      options[field] = () => (words.skip('='), { edits: { ...call.edits, [offset]: words.number(0xff) } });
    }
  }
  if (call.number === BDOS.rename) options.to = () => ({ newName: words.file() });
  if (call.file) {
    ATTRIBUTES.forEach((name, place) => (options[name] = () => ({ file: withAttribute(call.file!, place) })));
  }
  while (words.next !== undefined && words.next !== '->') call = { ...call, ...words.choose(options)() };
  return call;
}

function withAttribute({ drive, name }: FileName, place: number): FileName {
  const marked = String.fromCharCode(name.charCodeAt(place) | 0x80);
  return { drive, name: name.slice(0, place) + marked + name.slice(place + 1) };
}
