// Tries a system on a machine of its own: it must reach its prompt, run a program and copy a file.
import { createCpu } from '../cpu/cores.js';
import { RECORD_SIZE } from '../disk/drive.js';
import { FileSystem } from '../disk/file-system.js';
import { createMemoryDrive } from '../disk/memory-drive.js';
import { displayName, fcbName, NAME_LENGTH } from '../disk/names.js';
import { hexByte, hexWord } from '../hex.js';
import { driveName } from '../machine/bios/disk-io.js';
import { Machine } from '../machine/machine.js';
import { BDOS_CALL, TPA, readBytes } from '../machine/memory.js';
import type { Stop } from '../machine/stop.js';
import { hasFailedSerialCheck } from '../machine/supervision/diagnosis.js';
import { BDOS } from '../system/bdos-functions.js';
import type { FoundSystem } from '../system/find.js';
import { TOOL_FILES } from '../system/generated/tools.js';
import { BIOS_ENTRIES, hasStockLayout, type System, needsBanks } from '../system/system.js';
import { latin1Bytes, printable } from '../text.js';

/** The slowest real system takes a tenth of this. */
const BUDGET = 30_000_000;
/** A system that leaves its own code does so early. */
const WATCHED_INSTRUCTIONS = 300_000;
const COMMAND = 'COPY OLD NEW\r';
const SAMPLE = Uint8Array.from({ length: 3 * RECORD_SIZE }, (_, index) => index * 7);
const QUOTED_LENGTH = 60;
const NOT_FOUND = 0xff;

/** One attempt. */
interface Trial {
  readonly machine: Machine;
  readonly seen: { output: string; port?: number; openCall?: number; missingFile?: string };
}

/** Why a system does not run here, or undefined if it does. */
export function trySystem({
  system,
  suspicion,
}: Pick<FoundSystem, 'system' | 'suspicion'>): string | undefined {
  const { machine, seen } = setUp(system);
  let stop = machine.run(BUDGET);
  const hadPrompt = machine.atPrompt;
  if (hadPrompt) {
    seen.output = '';
    machine.feed(latin1Bytes(COMMAND));
    stop = machine.run(BUDGET);
    const copy = new FileSystem(machine.drives[0]!).read('NEW');
    if (machine.atPrompt && String(copy) === String(SAMPLE)) return undefined;
  }
  if (stop.reason === 'fault' && hasFailedSerialCheck(system, machine.cpu.memory)) return stop.message;
  const failure = `${hadPrompt ? 'it cannot copy a file' : 'it does not reach its prompt'} (${describe(stop, seen.output)})`;
  if (!hadPrompt && seen.missingFile) {
    return `${failure}; as it starts it needs the file ${seen.missingFile}, and a system here must start with any disk in A:`;
  }
  // Digital Research's BDOS needs nothing of a BIOS but the standard entries.
  const isBroken = hasStockLayout(system) && seen.openCall !== undefined && stop.reason !== 'waiting';
  const guess = isBroken
    ? `its BDOS is damaged, for function ${seen.openCall} never returns`
    : 'it is damaged, or relies on memory that its own BIOS prepares';
  return suspicion ?? foreignNeed(system, seen.port) ?? `${failure}; ${guess}`;
}

/** Whether a function, given OLD on an empty drive, finds the one on A:. */
export function findsFileOfA(system: System, number: number, drive: number): boolean {
  const { machine } = setUp(system);
  machine.mount(drive, createMemoryDrive('an empty disk'));
  // ld c,number; ld de,5Ch; call 5; ld (100h),a; ret
  const code = Uint8Array.of(0x0e, number, 0x11, 0x5c, 0, 0xcd, 5, 0, 0x32, 0, 1, 0xc9);
  machine.launch({ name: 'the trial', code, args: [`${driveName(drive)}OLD`] });
  return machine.run(BUDGET).reason === 'ended' && machine.cpu.memory[TPA] !== NOT_FOUND;
}

function setUp(system: System): Trial {
  const seen: Trial['seen'] = { output: '' };
  const note = (port: number): number => ((seen.port ??= port & 0xff), 0xff);
  const ports = system.plus ? undefined : { read: note, write: note };
  const cpu = createCpu('interpreter', ports, { banked: needsBanks(system) });
  const drive = createMemoryDrive('the trial disk', { 'COPY.COM': TOOL_FILES['COPY.COM'], OLD: SAMPLE });
  const machine = new Machine({ cpu, system, drives: [drive] });
  machine.run(1);
  machine.on(
    ['output'],
    ({ byte }) => (seen.output = seen.output.slice(-QUOTED_LENGTH) + String.fromCharCode(byte & 0x7f)),
  );
  machine.on(['call', 'return'], (event) => {
    const { layer, number, registers } = event.call;
    if (layer !== 'bdos') return;
    seen.openCall = event.type === 'call' ? number : undefined;
    if (event.type === 'return' && number === BDOS.open && event.registers.af >> 8 === NOT_FOUND) {
      const name = displayName(fcbName(readBytes(cpu.memory, registers.de + 1, NAME_LENGTH)));
      // Any CCP may look for a batch, and does without.
      if (!name.endsWith('.SUB')) seen.missingFile ??= printable(name);
    }
  });
  return { machine, seen };
}

function describe(stop: Stop, output: string): string {
  if (stop.reason === 'fault') return stop.message;
  const text = printable(output.replace(/\s+/g, ' ').trim());
  return text ? `it prints "${text}"` : 'it prints nothing';
}

/** Follows a second attempt step by step, for a jump to where only another BIOS has anything. */
function foreignNeed(system: System, port: number | undefined): string | undefined {
  const { ccpBase, biosBase, plus, zcpr } = system;
  if (plus || zcpr) return undefined;
  const { machine } = setUp(system);
  machine.feed(latin1Bytes(COMMAND));
  const isInSystem = (address: number): boolean => address >= ccpBase && address < biosBase;
  const isBiosEntry = (offset: number): boolean => offset % 3 === 0 && offset < 3 * (BIOS_ENTRIES.length - 1);
  for (let left = WATCHED_INSTRUCTIONS; left > 0; left--) {
    const from = machine.cpu.pc;
    if (machine.run(1).reason !== 'budget') break;
    const to = machine.cpu.pc;
    if (!isInSystem(from) || isInSystem(to) || to === 0 || to === BDOS_CALL) continue;
    const isExpected = to >= biosBase ? isBiosEntry(to - biosBase) : to === TPA || machine.inProgram;
    if (!isExpected) {
      return `it needs its own BIOS: at ${hexWord(from)}h it goes to ${hexWord(to)}h, which is no standard entry`;
    }
  }
  return port === undefined ? undefined : `it needs its own hardware: it uses I/O port ${hexByte(port)}h`;
}
