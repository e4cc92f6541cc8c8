// Writes a finding as a CP/M program for real hardware, and tries that on both sides.
import { hexByte, hexWord } from '../../../hex.js';
import { quoteKeys } from '../../../keys/text.js';
import { driveName } from '../../../machine/bios/disk-io.js';
import { COMMAND_TAIL, TPA } from '../../../machine/memory.js';
import { assemble } from '../../../patch/assembler.js';
import { BDOS, hasTrait } from '../../../system/bdos-functions.js';
import { latin1Bytes } from '../../../text.js';
import type { Evidence } from './findings.js';
import type { Sides } from '../compare/judge.js';
import { IDLE_B, IDLE_HL, KEPT_REGISTERS, type Player } from '../play/player.js';
import { PROGRAM_HEAD, PROGRAM_ROUTINES } from './program-text.js';
import type { FindingProgram } from '../report.js';
import {
  CALLER_STACK,
  FCB_SIZE,
  SPARE_FCB,
  WILD,
  dmaAfter,
  storesOf,
  takesFcb,
  type Call,
  type Scenario,
  type Step,
} from '../scenarios/scenario.js';
import { describeSteps } from './words.js';
import { BATCH_FILE } from '../../../disk/names.js';

const SHOWN_BYTES = 32;
const SHOWN_LINES = 14;
/** The routines count bytes in B. */
const MOST_BYTES = 255;
const TRIAL_TSTATES = 400_000_000;

const YES = 0x59;

const byte = (value: number): string => `0${hexByte(value)}h`;
const word = (value: number): string => `0${hexWord(value)}h`;
const call = (number: number, details: Partial<Call> = {}): Call => ({
  kind: 'call',
  number,
  de: SPARE_FCB,
  ...details,
});

/** The program, with what it printed on each side in its opening comment. */
export function programFor(
  { finding, scenario, fault }: Evidence,
  sides: Sides,
  labels: { subject: string; reference: string },
): FindingProgram {
  const writer = new Writer(scenario, fault === 'registers');
  const body = writer.source();
  const { bytes, symbols } = assemble(body, { file: finding.title });
  const [ours, theirs] = [sides.subject, sides.reference].map((player) =>
    printedBy(player, { ...writer, scenario, bytes, symbols }),
  );
  const tellsApart = ours !== theirs;
  const shown = (label: string, text: string): string[] => [
    '',
    `On ${label}, in the emulator, it ends with:`,
    ...text
      .split(/[\r\n]+/)
      .filter(Boolean)
      .slice(-SHOWN_LINES)
      .map((line) => `  ${line}`),
  ];
  const comment = [
    `From cpm verify, ${finding.status}: ${finding.title}.`,
    ...finding.steps.map((step, index) => `  ${index + 1}. ${step}`),
    `${labels.subject} ${finding.subject}; ${labels.reference} ${finding.reference}.`,
    ...shown(labels.subject, ours),
    ...(tellsApart ? shown(labels.reference, theirs) : ['', `It prints the same on ${labels.reference}.`]),
  ];
  const source = `${comment.map((line) => `; ${line.replace(/[^ -~]/g, '.')}`.trimEnd()).join('\n')}\n\n${body}`;
  return { source, code: [...bytes], tellsApart };
}

/** Runs the program to its end, typing what it asks for. */
function printedBy(
  player: Player,
  {
    scenario,
    bytes,
    symbols,
    keyed,
  }: { scenario: Scenario; bytes: Uint8Array; symbols: Record<string, number>; keyed: readonly Call[] },
): string {
  const { rig } = player;
  const { cpu, onStop } = rig;
  player.begin(scenario);
  const start = rig.restart();
  if (start !== 'program') return `(it has ${start} before the program starts)`;
  rig.log.console = '';
  rig.poke(TPA, bytes);
  rig.answers = [YES];
  const waiting = [...keyed];
  rig.setStop(symbols.keys_wanted, true);
  rig.onStop = (address) => {
    if (address !== symbols.keys_wanted) return;
    const { typed = [], answers = [] } = waiting.shift() ?? {};
    rig.type(typed);
    rig.answers = [...answers];
  };
  const end = cpu.tstates + TRIAL_TSTATES;
  let outcome;
  do outcome = rig.run(end - cpu.tstates);
  while ((outcome === 'warm boot' || outcome === 'program') && cpu.tstates < end);
  rig.onStop = onStop;
  rig.setStop(symbols.keys_wanted, false);
  return `${rig.log.console}${outcome === 'waiting' ? '' : `\n(it has ${outcome})`}`;
}

/** Builds the source. */
class Writer {
  /** The calls before which it asks for keys, in order. */
  readonly keyed: Call[] = [];
  private readonly code: string[] = [];
  private readonly data: string[] = [];
  private dma = COMMAND_TAIL;

  constructor(
    private readonly scenario: Scenario,
    private readonly showsRegisters: boolean,
  ) {}

  source(): string {
    const { steps } = this.scenario;
    const calls = steps.filter((step) => step.kind === 'call');
    const lines = steps.filter((step) => step.kind === 'line').map(({ text }) => text);
    const changes = calls.filter(({ number, toBios }) => !toBios && hasTrait(number, 'changes-disk'));
    if (changes.length + lines.length > 0) {
      this.say('This writes and erases files on any drive. Use scratch disks. Y to go on: ');
      this.emit('call confirm');
    }
    const words = describeSteps(steps);
    // The program asks for the keys in a line of their own.
    const headings = describeSteps(steps.map((step) => ({ ...step, typed: undefined, answers: undefined })));
    steps.forEach((step, index) => this.take(step, words[index], headings[index]));
    if (lines.length > 0) this.submit(lines);
    else if (changes.length > 0) this.inspect(calls, changes.at(-1)!);
    this.emit('jp 0');
    return [
      PROGRAM_HEAD,
      'main:',
      `        ld sp,${word(CALLER_STACK)}`,
      ...this.code,
      '',
      PROGRAM_ROUTINES,
      ...this.data,
      '',
    ].join('\n');
  }

  private emit(...instructions: string[]): void {
    this.code.push(...instructions.map((instruction) => `        ${instruction}`));
  }

  private label(operands: string): string {
    const name = `data${this.data.length + 1}`;
    this.data.push(`${`${name}:`.padEnd(8)}db ${operands}`);
    return name;
  }

  private say(text: string): void {
    const plain = text.replaceAll('"', "'").replace(/[^ -~]|[\\;]/g, '/');
    this.emit(`ld hl,${this.label(`13,10,"${plain}",0`)}`, 'call print_text');
  }

  private store(address: number, bytes: readonly number[]): void {
    if (bytes.length > MOST_BYTES) {
      this.store(address, bytes.slice(0, MOST_BYTES));
      return this.store(address + MOST_BYTES, bytes.slice(MOST_BYTES));
    }
    this.emit(
      `ld hl,${this.label(bytes.map(byte).join())}`,
      `ld de,${word(address)}`,
      `ld b,${bytes.length}`,
      'call copy',
    );
  }

  private dump(address: number, length: number): void {
    this.emit(`ld hl,${word(address)}`, `ld b,${Math.min(length, MOST_BYTES)}`, 'call print_bytes');
  }

  private take(step: Step, words: string, heading = words): void {
    this.code.push('', `; ${words.replace(/[^ -~]/g, '.')}`);
    if (step.kind === 'line') return;
    if (step.kind === 'change') {
      this.say(`Change the disk in ${driveName(step.drive)}. Y to go on: `);
      return this.emit('call confirm');
    }
    this.say(`${heading}: `);
    const { typed = [], answers = [] } = step;
    if (typed.length + answers.length > 0) {
      if (answers.length > 0) this.say(`If it waits, type ${quoteKeys(answers)}. `.replaceAll('\\', '#'));
      if (typed.length > 0) this.say(`Type ${quoteKeys(typed)} now. `.replaceAll('\\', '#'));
      this.emit(`ld a,${typed.length}`, 'call keys_wanted');
      this.keyed.push(step);
    }
    this.call(step);
    this.emit('call print_result');
    if (this.showsRegisters) this.emit('call print_z80_registers');
    if (takesFcb(step) || step.text) this.dump(step.de, step.text?.length ?? FCB_SIZE);
    if (hasTrait(step.number, 'fills-dma') && !step.toBios) {
      this.dump(this.dma, hasTrait(step.number, 'searches') ? 128 : SHOWN_BYTES);
    }
  }

  private call(step: Call): void {
    const { number, de, times = 1, fill = 0, data, toBios } = step;
    for (const { address, bytes } of storesOf(step)) this.store(address, bytes);
    const again = `again${this.code.length}`;
    if (times > 1) {
      this.emit(`ld hl,${times}`, 'ld (times_left),hl');
      this.code.push(`${again}:`);
    }
    if (!toBios && (hasTrait(number, 'writes-record') || hasTrait(number, 'fills-dma'))) {
      this.emit(
        ...(times > 1
          ? ['ld hl,times_left', `ld a,${byte((fill + times) & 0xff)}`, 'sub (hl)']
          : [`ld a,${byte(fill)}`]),
      );
      this.emit(`ld hl,${word(this.dma)}`, 'call fill_buffer');
      if (data) this.store(this.dma, data);
    }
    if (this.showsRegisters) {
      this.emit(`ld ix,${word(KEPT_REGISTERS.ix)}`, `ld iy,${word(KEPT_REGISTERS.iy)}`);
    }
    this.emit(`ld bc,${word((IDLE_B << 8) | number)}`, `ld de,${word(de)}`, `ld hl,${word(IDLE_HL)}`);
    this.emit(...(toBios ? [`ld a,${3 * number}`, 'call call_bios', 'ld hl,0', 'ld de,0'] : ['call 5']));
    if (times > 1) this.emit('call count_down', `jp nz,${again}`);
    this.dma = dmaAfter(step, this.dma);
  }

  /** What has become of the disk: the record that was last written, and the directory entries of that file. */
  private inspect(calls: readonly Call[], last: Call): void {
    const { de } = last;
    if (hasTrait(last.number, 'writes-record')) {
      if (last.number === BDOS.write) {
        this.take(call(BDOS.setRandomRecord, { de }), 'the place after the last write');
        this.emit(`ld hl,(${word(de + 33)})`, 'dec hl', `ld (${word(de + 33)}),hl`);
      }
      this.take(call(BDOS.readRandom, { de }), 'that record is read back');
      this.take(call(BDOS.close, { de }), 'the file is closed');
    }
    const drive = calls.findLast((each) => each.de === de && each.file)?.file!.drive ?? 0;
    const edits = { 12: WILD, 14: WILD };
    this.take(
      call(BDOS.search, { file: { drive, name: '?'.repeat(11) }, edits }),
      'the first record of the directory',
    );
  }

  /** Leaves the lines for the CCP to run, and makes what SAVE saves a program that shows its arguments. */
  private submit(lines: readonly string[]): void {
    const file = { drive: 1, name: BATCH_FILE };
    const records = lines
      .filter(Boolean)
      .reverse()
      .map((line) => [Math.min(line.length, 126), ...latin1Bytes(line.slice(0, 126)), 0]);
    this.code.push('', '; The lines go into a batch.');
    if (records.length === 0) return;
    for (const step of [
      call(BDOS.delete, { file }),
      call(BDOS.make, { file }),
      ...records.map((data) => call(BDOS.write, { data })),
      call(BDOS.close),
    ]) {
      this.call(step);
    }
    this.store(TPA, [0, 0, 0]);
  }
}
