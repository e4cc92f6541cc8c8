// A real program's FCBs and line buffers are not clean. With zeros there, a system that stored a zero would not show.
import { BDOS, hasTrait } from '../../../system/bdos-functions.js';
import type { Random } from './random.js';
import { FCB, FCB_SIZE, type Call } from './scenario.js';

/** The same call, with other bytes in some of the places that are the caller's to set. */
export function withLeftovers(call: Call, random: Random): Call {
  const { number, file, text } = call;
  const leftover = (): number => 1 + random.below(127);
  if (number === BDOS.readLine && text) return { ...call, text: [text[0], ...text.slice(1).map(leftover)] };
  if (!file || random.oneIn(2)) return call;
  const edits: Record<number, number> = {};
  for (let offset = FCB.random; offset < FCB_SIZE; offset++) edits[offset] = leftover();
  if (random.oneIn(4)) edits[FCB.record] = leftover();
  if (hasTrait(number, 'opens-file')) {
    edits[FCB.newName + random.below(FCB.record - FCB.newName)] = leftover();
  }
  return { ...call, edits: { ...edits, ...call.edits } };
}
