// Finds out by experiment whether keys would end a loop that computes while it polls, such as BASIC's
// `10 X=X+RND: IF INKEY$="" THEN 10`. A long computation that checks for ^C polls just as often, but carries on
// whatever else is typed. So a copy of the processor runs on without the keys, and again with them.
import type { GuestCopy } from './guest-copy.js';

const CR = 0x0d;
const SPACE = 0x20;
/** ^C, ^O, ^Q and ^S break off or hold up any computation, so they tell nothing. */
const FLOW_KEYS = [0x03, 0x0f, 0x11, 0x13];
const LONGEST_LINE = 80;
/** An interpreter polls at each statement, so this is how many statements a program gets to act on a key. */
const POLLS_A_KEY = 64;
/** A guest that goes for this many T-states without a poll has left its loop. */
const LONGEST_GAP = 4_000_000;

/** Whether the first line of these keys would end the loop that the guest is in. It must be at a poll of the keyboard. */
export function wouldEndLoop(copy: GuestCopy, keys: Uint8Array): boolean {
  const ahead = [...keys.subarray(0, LONGEST_LINE)];
  const end = ahead.findIndex((key, index) => FLOW_KEYS.includes(key) || ahead[index - 1] === CR);
  const line = end < 0 ? ahead : ahead.slice(0, end);
  return line.length > 0 && goesOn(copy, [], line.length) && !goesOn(copy, line, line.length);
}

/** Whether Enter or some printable key would. Others, such as Esc in BBC BASIC, may end any computation. */
export function wouldAnyKeyEndLoop(copy: GuestCopy): boolean {
  const everyKey = [CR, ...Array.from({ length: 0x7f - SPACE }, (_, index) => SPACE + index)];
  return goesOn(copy, [], everyKey.length) && !goesOn(copy, everyKey, everyKey.length);
}

/** Whether the guest does nothing but poll, and echo, for as long as it takes to give it `turns` keys. */
function goesOn(copy: GuestCopy, keys: readonly number[], turns: number): boolean {
  const cpu = copy.restart();
  let taken = 0;
  for (let polls = 0; polls < (turns + 1) * POLLS_A_KEY;) {
    const isKeyReady = taken < keys.length && polls >= taken * POLLS_A_KEY;
    const call = copy.meetHost();
    if (call === 'status') {
      cpu.a = isKeyReady ? 0xff : 0;
      polls++;
    } else if (call === 'input' && isKeyReady) cpu.a = keys[taken++];
    else if (call === 'output' ? !isEcho(cpu.bc & 0xff, keys[taken - 1]) : call !== undefined) return false;
    if (!copy.runToHost(LONGEST_GAP)) return false;
  }
  return true;
}

/** The BDOS echoes a tab as spaces, and some run-times add a line feed to a carriage return. */
function isEcho(byte: number, key: number | undefined): boolean {
  return byte === key || (key !== undefined && key < SPACE && byte <= SPACE);
}
