// The three ways in which the built-in system is compared with Digital Research's, by the generators of `cpm verify`.
import { crc32 } from 'node:zlib';
import { commandLines } from '../../../src/lab/verify/scenarios/command-lines.js';
import { consoleCalls } from '../../../src/lab/verify/scenarios/console-calls.js';
import { fileCalls } from '../../../src/lab/verify/scenarios/file-calls.js';
import { programView, type Observation } from '../../../src/lab/verify/play/observation.js';
import { Player } from '../../../src/lab/verify/play/player.js';
import { Random } from '../../../src/lab/verify/scenarios/random.js';
import type { Generator } from '../../../src/lab/verify/scenarios/recorder.js';
import { TRAFFIC } from '../../../src/lab/verify/play/rig.js';
import type { Step } from '../../../src/lab/verify/scenarios/scenario.js';
import type { System } from '../../../src/system/system.js';

/** The lines of a transcript that one recorded checksum covers. */
const CHUNK_LINES = 100;
/** After these, C is the same on both systems: the caller's E or C, a result, or what the BIOS left. */
const SAME_C = [2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 24, 25, 26, 27, 29, 31, 32, 36, 37, 38, 39, 41, 255];
/** And after these, DE. */
const SAME_DE = [3, 4, 5, 6, 7, 8, 11, 12, 24, 25, 27, 29, 31, 32, 36, 38, 39, 41, 255];

/** Each runs `recordedSeeds` scenarios against the recording, and `liveSeeds` others against the binary. */
export const COMPARISONS = [
  { name: 'file calls', generate: fileCalls, length: 300, recordedSeeds: 24, liveSeeds: 40 },
  { name: 'console calls', generate: consoleCalls, length: 250, recordedSeeds: 12, liveSeeds: 40 },
  { name: 'command lines', generate: commandLines, length: 300, recordedSeeds: 6, liveSeeds: 14 },
];

export const RECORDING = new URL('../fixtures/dri-recording.json', import.meta.url);

/** A system that writes a line for each step: all that a program could see of it. */
export class Transcriber extends Player {
  private lines: string[] = [];

  constructor(system: System) {
    super({ system });
  }

  transcribe({ generate, length }: { generate: Generator; length: number }, seed: number) {
    this.lines = [];
    const recording = generate(this, { random: new Random(seed), length, isPortable: true, pages: 200 });
    return { ...recording, lines: this.lines };
  }

  override play(step: Step) {
    const seen = super.play(step);
    if (seen) this.lines.push(this.describe(step, seen));
    return seen;
  }

  private describe(step: Step, seen: Observation) {
    const { outcome, registers, log, argument, buffer, trail, pageZero } = seen;
    const writes = log.traffic.filter((_, index) => log.traffic[index - (index % 3)] >= TRAFFIC.write);
    // Digital Research's DIR leaves out some spaces at the end of a row.
    const shown = step.kind === 'line' ? log.console.replace(/ +\r\n/g, '\r\n') : log.console;
    const rest = JSON.stringify([shown, log.printer, log.punch, pageZero, crc32(writes.join()), seen.diskHash]);
    if (step.kind === 'line') {
      return `${step.text} ${outcome} ${argument.length > 0 && JSON.stringify(programView(argument))} ${trail} ${rest}`;
    }
    if (step.kind === 'change' || !registers) return `${step.kind === 'call' && step.number} ${outcome} ${rest}`;
    const { number } = step;
    const { af, bc, de, hl, sp } = registers;
    const { io, lookahead } = this.rig.machine;
    return [
      `${number} A=${af >> 8} B=${bc >> 8} HL=${hl} SP=${sp}`,
      `C=${SAME_C.includes(number) && bc & 0xff} DE=${SAME_DE.includes(number) && de}`,
      `at-de=${Buffer.from(number === 10 ? argument.subarray(0, 2 + argument[1]) : argument).toString('hex')}`,
      `${seen.calls} ${crc32(buffer)} ${trail} keys=${lookahead},${io.keyboard.buffer.contents().join()} ${rest}`,
    ].join(' ');
  }
}

/** A transcript as one checksum for each chunk of lines. */
export function digest(transcript: string[]) {
  const checksums = [];
  for (let start = 0; start < transcript.length; start += CHUNK_LINES) {
    checksums.push(crc32(transcript.slice(start, start + CHUNK_LINES).join('\n')).toString(36));
  }
  return checksums.join(' ');
}
