// What the host learns from ZCPR 3's buffers, and puts in them. It finds them through the environment descriptor.
import type { Cpu } from '../../cpu/cpu.js';
import { padName } from '../../disk/names.js';
import { TOOLS_DRIVE, UTILITIES_DRIVE } from '../../system/builtin.js';
import { DIRECTORY_ENTRY_SIZE, ENV } from '../../system/z-layout.js';
import { latin1Bytes, latin1Text } from '../../text.js';
import { DRIVE_COUNT, driveNumber } from '../bios/disk-io.js';
import type { Firmware } from '../bios/bios-image.js';
import type { Selection } from '../family/family.js';
import { readBytes, readWord, wordBytes } from '../memory.js';
import { namesDrive } from './program.js';

/** Offsets in the message buffer. The status is followed by the command's address, and the user number by the drive. */
const MESSAGE = { commandStatus: 0x03, isZexRunning: 0x08, currentUser: 0x2e };
/** The command line's text follows a pointer to its next command, its room and its length. */
const COMMAND_TEXT = 4;
/** In a path, this stands for the current drive or user number. */
const CURRENT = 0x24;
/** The CCP of Z3PLUS makes all its calls of the BDOS from page zero, and they return to this address. */
const Z3PLUS_RETURN = 0x57;
const DRIVE_AND_USER = /^([A-P]?)(\d*)$/;
const USER_COUNT = 32;

/** The ZCPR 3 of a machine. On a system without one, it knows of nothing and changes nothing. */
export class Zcpr {
  constructor(
    private readonly cpu: Cpu,
    private readonly firmware: Firmware,
  ) {}

  /** Whether ZEX is typing the commands that the CCP reads. */
  get isZexRunning(): boolean {
    const messages = this.addressOf(ENV.messages);
    return messages !== 0 && this.cpu.memory[messages + MESSAGE.isZexRunning] !== 0;
  }

  /** Whether a program has left the CCP something to run: an alias's commands, a shell, or a script of ZEX. */
  get hasCommandsLeft(): boolean {
    const { memory } = this.cpu;
    const [line, shell] = [this.addressOf(ENV.commandLine), this.addressOf(ENV.shellStack)];
    return (
      (line !== 0 && memory[readWord(memory, line)] !== 0) ||
      (shell !== 0 && memory[shell] !== 0) ||
      this.isZexRunning
    );
  }

  /** Whether a return address is ZCPR's, besides those in the 2K below the BDOS. */
  contains(address: number): boolean {
    const { zcpr, plus } = this.firmware.system;
    if (!zcpr) return false;
    return (address >= zcpr.start && address < zcpr.end) || (plus !== undefined && address === Z3PLUS_RETURN);
  }

  /** Does what the BIOS of a Z-System does at a boot, and says which drives exist. */
  prepare(kind: 'cold' | 'warm', isMounted: (drive: number) => boolean): void {
    const { cpu } = this;
    const { zcpr } = this.firmware.system;
    if (!zcpr?.image) return;
    if (kind === 'cold') {
      cpu.write(zcpr.start, zcpr.image);
      // Programs keep their own files in the path's last directory, so that one can be written to.
      const drives = [UTILITIES_DRIVE, TOOLS_DRIVE, 0].filter(isMounted);
      this.store(ENV.path, 0, [CURRENT, CURRENT, ...drives.flatMap((drive) => [drive + 1, 0])]);
    }
    let mounted = 0;
    for (let drive = 0; drive < DRIVE_COUNT; drive++) if (isMounted(drive)) mounted |= 1 << drive;
    cpu.write(zcpr.environment + ENV.drives, Uint8Array.from(wordBytes(mounted)));
  }

  /** Leaves the buffers as the CCP does when it starts a program in A0:, as the last command of a line. */
  noteLaunch(programName: string, tail: string): void {
    const stem = programName
      .replace(/^.*[\\/:]|\..*/g, '')
      .replace(/[^!-~]/g, '_')
      .slice(0, 8)
      .toUpperCase();
    const drive = namesDrive(programName) ? driveNumber(programName) : 0;
    // After the name come the user number and the drive at which it was found. A shell runs itself again from there.
    this.store(ENV.programFcb, 0, [0, ...latin1Bytes(padName(`${stem}.COM`)), 0, 0, drive + 1]);
    const command = latin1Bytes(stem + tail);
    const text = this.addressOf(ENV.commandLine) + COMMAND_TEXT;
    this.store(ENV.commandLine, 0, wordBytes(text + command.length));
    this.store(ENV.commandLine, COMMAND_TEXT - 1, [command.length, ...command, 0]);
    this.store(ENV.messages, MESSAGE.commandStatus, [0, ...wordBytes(text)]);
    this.store(ENV.messages, MESSAGE.currentUser, [0, 0]);
  }

  /** The directory that a word such as B3, 3 or TOOLS stands for before a colon, seen from A0:. */
  findDirectory(word: string): Selection | undefined {
    const [isDu, letter, digits] = DRIVE_AND_USER.exec(word) ?? [];
    if (isDu === undefined) return this.directoryNamed(word);
    const [drive, user] = [letter ? driveNumber(letter) : 0, Number(digits)];
    const exists =
      user < USER_COUNT &&
      readWord(this.cpu.memory, this.firmware.system.zcpr!.environment + ENV.drives) & (1 << drive);
    return exists ? { drive, user } : this.directoryNamed(word);
  }

  /** The address of a buffer, or 0 if there is none. */
  addressOf(field: number): number {
    const { zcpr } = this.firmware.system;
    return zcpr ? readWord(this.cpu.memory, zcpr.environment + field) : 0;
  }

  private directoryNamed(name: string): Selection | undefined {
    const { memory } = this.cpu;
    for (
      let entry = this.addressOf(ENV.directoryNames);
      entry && memory[entry];
      entry += DIRECTORY_ENTRY_SIZE
    ) {
      if (latin1Text(readBytes(memory, entry + 2, 8)).trimEnd() === name) {
        return { drive: memory[entry] - 1, user: memory[entry + 1] };
      }
    }
    return undefined;
  }

  private store(field: number, offset: number, bytes: readonly number[]): void {
    const buffer = this.addressOf(field);
    if (buffer !== 0) this.cpu.write(buffer + offset, Uint8Array.from(bytes));
  }
}
