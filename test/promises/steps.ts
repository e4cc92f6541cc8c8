// Guest programs for the promises, put together from steps. The steps on files share one FCB.
import { padName } from '../../src/disk/names.js';
import { comFile } from '../support/guest.js';

let labels = 0;

/** Stores bytes at an address. */
function store(address: string, text: string) {
  const [data, after] = [`data${labels}`, `after${labels++}`];
  const bytes = Array.from(text, (character) => ` db ${character.charCodeAt(0)}\n`).join('');
  return ` ld hl,${data}\n ld de,${address}\n ld bc,${text.length}\n ldir\n jp ${after}\n${data}:\n${bytes}${after}:\n`;
}

/** A name such as "B:X.TXT" as the start of an FCB. */
function fcbOf(name: string) {
  const drive = name[1] === ':' ? name.charCodeAt(0) - 0x40 : 0;
  return `${String.fromCharCode(drive)}${padName(drive ? name.slice(2) : name)}`.padEnd(16, '\0');
}

export const call = (number: number, de: number | string = 'fcb') =>
  ` ld c,${number}\n ld de,${de}\n call bdos\n`;
const onFile = (number: number, name: string, newName?: string) =>
  store('fcb', (fcbOf(name) + (newName ? fcbOf(newName) : '')).padEnd(36, '\0')) + call(number);

export const open = (name: string) => onFile(15, name);
export const erase = (name: string) => onFile(19, name);
export const make = (name: string) => onFile(22, name);
export const rename = (from: string, to: string) => onFile(23, from, to);
export const close = call(16);
export const user = (number: number) => call(32, number);
export const returnCode = (code: number) => call(108, code);
export const waitForKey = call(1);
export const print = (text: string) => store('buffer', `${text}$`) + call(9, 'buffer');
/** J: is not mounted. */
export const bdosError = call(14, 9);

/** What `write` writes: records that are no text, so that `--crlf` leaves them alone. */
export const records = (stamp: string, count = 1) => `${stamp}\x01`.padEnd(128, '.').repeat(count);

/** Writes so many records, or as many as fit. */
export function write(stamp: string, count = 1, content = records(stamp)) {
  const loop = `loop${labels++}`;
  return `${store('buffer', content)}${call(26, 'buffer')} ld hl,${count}
${loop}: push hl\n${call(21)} pop hl\n or a\n jr nz,${loop}_end\n dec hl\n ld a,h\n or l\n jr nz,${loop}\n${loop}_end:\n`;
}

/** Writes one record at a place. */
export const writeAt = (record: number, stamp: string) =>
  `${store('buffer', records(stamp))}${call(26, 'buffer')} ld hl,${record}\n ld (fcb+33),hl\n${call(34)}`;

/** Prints the next record of the open file, up to a dollar sign. */
export const showRecord = `${store('buffer+128', '$')}${call(26, 'buffer')}${call(20)}${call(9, 'buffer')}`;

/** Moves the FCB elsewhere, as the libraries of some compilers do between two calls. */
export const moveFcb = (address: number) =>
  ` ld hl,fcb\n ld de,${address}\n ld bc,36\n ldir\n${store('fcb', '\0'.repeat(36))}`;

/** Sets the byte count of the file in the FCB, as CP/M Plus does it. */
export const setByteCount = (count: number) =>
  ` ld hl,fcb+6\n set 7,(hl)\n ld a,${count}\n ld (fcb+32),a\n${call(30)} ld hl,fcb+6\n res 7,(hl)\n`;

/** Sets CP/M Plus's clock to a day, and an hour and a minute in BCD. */
export const setClock = (day: number, hour: number, minute: number) =>
  store('buffer', String.fromCharCode(day & 0xff, day >> 8, hour, minute)) + call(104, 'buffer');

/** Replaces a file in the usual way. */
export const save = (name: string, stamp: string, count = 1) =>
  erase(name) + make(name) + write(stamp, count) + close;

/** A program that takes these steps and warm-boots. */
export const program = (...steps: string[]) =>
  comFile(`${steps.join('')} jp 0\nfcb: ds 36,0\nbuffer: ds 130,0`);
