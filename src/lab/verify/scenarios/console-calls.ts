// Makes up sequences of character calls and keys.
import { CR, CTRL_C, CTRL_Q, CTRL_S } from '../../../keys/text.js';
import { BDOS, DIRECT } from '../../../system/bdos-functions.js';
import { latin1Bytes } from '../../../text.js';
import { Recorder, type Generator } from './recorder.js';
import { TEXT, type Call } from './scenario.js';
import { DISK_SHAPES } from '../play/ram-disk.js';

const CHARACTERS = latin1Bytes('abcXYZ 19~\t\t\r\n\b\x01\x1b\x1f\x7f\xc1\x89');
const KEYS = [...CHARACTERS, ...latin1Bytes('defghijk!\b\b\b\x7f\x00\x03\x07\x0b\x10\x12\x13\x15\x18')];
/** How often each function is drawn. */
// prettier-ignore
const FUNCTIONS = [
  [2, BDOS.input], [3, BDOS.output], [1, BDOS.reader], [1, BDOS.punch], [1, BDOS.list], [3, BDOS.direct],
  [1, BDOS.getIobyte], [1, BDOS.setIobyte], [2, BDOS.print], [4, BDOS.readLine], [2, BDOS.status],
] as const;
const REQUESTS = [DIRECT.input, DIRECT.input, DIRECT.input, DIRECT.status, 0x41, DIRECT.wait];
const [CTRL_E, BACKSPACE, LF] = [0x05, 0x08, 0x0a];
/** Enough to end a line, after any pause. */
const LAST_ANSWERS = [CTRL_Q, CR, CR];
/** No function that takes a byte may look at D. */
const IDLE_D = 0x6700;

export const consoleCalls: Generator = (player, { random, length, isPortable, leftovers }) => {
  const disks = [0, 1].map((drive) => ({ drive, shape: DISK_SHAPES.tiny }));
  const recorder = new Recorder(player, { disks, spoilsRegisters: random.oneIn(2) }, leftovers);
  // Backspace after ^E is a kept difference, so a portable scenario has one key or the other.
  const withBreaks = isPortable
    ? KEYS.map((key) => (key === BACKSPACE ? CTRL_E : key))
    : [...KEYS, CTRL_E, CTRL_E];
  const keys = random.oneIn(3) ? withBreaks : KEYS;
  // A key that waits hides the rest of the lookahead, so some scenarios have few.
  const typingOdds = random.pick([2, 4, 20]);
  const text = (): number[] => random.several(random.below(6), CHARACTERS);

  const argumentFor = (number: number): Partial<Call> => {
    if (number === BDOS.print) {
      return { de: TEXT, text: [...text(), ...(random.oneIn(2) ? [LF] : []), ...text(), 0x24] };
    }
    if (number === BDOS.readLine) {
      const size = random.pick([isPortable ? 2 : 0, 1, 5, 20, 20]);
      return { de: TEXT, text: [size, ...new Uint8Array(Math.max(size, 1) + 1)] };
    }
    return { de: IDLE_D | random.pick(number === BDOS.direct ? REQUESTS : CHARACTERS) };
  };

  while (recorder.length < length) {
    const number = random.oneIn(100) ? BDOS.reset : random.weighted(FUNCTIONS);
    const typed = random.oneIn(typingOdds) ? random.several(1 + random.below(2), keys) : [];
    if (random.oneIn(20)) typed.push(CTRL_S, ...random.several(random.below(2), [CTRL_C, CTRL_Q, 0x78]));
    const answers = [...random.several(number === BDOS.readLine ? 16 : 1, keys), ...LAST_ANSWERS];
    recorder.call(number, { ...argumentFor(number), typed, answers });
  }
  return recorder;
};
