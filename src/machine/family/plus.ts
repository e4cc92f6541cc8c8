// CP/M Plus. Nearly all that the host learns from it, or tells it, is in the system control block.
import { JP } from '../../cpu/branches.js';
import type { Cpu } from '../../cpu/cpu.js';
import { Calendar } from '../../devices/calendar.js';
import { RSX, SCB } from '../../system/plus-layout.js';
import type { PlusParts } from '../../system/system.js';
import { latin1Bytes, latin1Text } from '../../text.js';
import { writeBank, isInSystemBank } from '../banks.js';
import type { Firmware } from '../bios/bios-image.js';
import { BDOS_CALL, COMMAND_TAIL, IOBYTE, TPA, readBytes, readWord, wordBytes } from '../memory.js';
import type { Family, Selection } from './family.js';

const DATE_SIZE = 5;
const CCP_FLAG = { submit: 0x01, chain: 0x80 };
/** Until this is set, the CCP looks for PROFILE.SUB. */
const HAS_STARTED = 0x02;
/** The BIOS's devices, as bits of a redirection word. */
const DEVICE = { crt: 0x8000, serial: 0x4000, printer: 0x2000 };
const END_OF_CHAIN = 0xff;
/** O: and P:, where utilities and tools are. */
const SEARCHED_DRIVES = [14, 15];
const [DPH_SIZE, DPB_SIZE] = [25, 17];
/** In a DPH: no checksums, no data buffers or no hash table. */
const NONE = 0xffff;
/** As the drive of a buffer control block. */
const UNUSED_BUFFER = 0xff;
/** The CCP is known by so many of its first bytes. */
const CCP_START = 6;

/** The host's side of a machine that runs CP/M Plus. */
export class CpmPlus implements Family {
  /** The second is without the blocks of open files. */
  readonly vectorCount = 2;
  readonly writeProtectedStatus = 2;

  constructor(
    private readonly cpu: Cpu,
    private readonly firmware: Firmware,
  ) {}

  /** Z3PLUS brings a CCP that stays in memory. */
  get hasTransientCcp(): boolean {
    return this.firmware.system.zcpr === undefined;
  }

  get hasCommandsLeft(): boolean {
    return (this.field(SCB.ccpFlags) & (CCP_FLAG.submit | CCP_FLAG.chain)) !== 0 || this.isInputRedirected;
  }

  get hasReturned(): boolean {
    const { stack_at_start: start, stack_at_end: end } = this.firmware.bios;
    return readWord(this.cpu.memory, end!) === readWord(this.cpu.memory, start!) + 2;
  }

  get returnCode(): number {
    return readWord(this.cpu.memory, this.address(SCB.returnCode));
  }

  get selection(): Selection {
    return { drive: this.field(SCB.currentDrive), user: this.field(SCB.currentUser) };
  }

  /** SUBMIT and GET feed the console through an RSX, which marks itself for removal at the end of its file. */
  private get isInputRedirected(): boolean {
    const { memory } = this.cpu;
    let rsx = readWord(memory, this.address(SCB.topOfTpa)) & 0xff00;
    while (rsx < this.firmware.system.bdosBase) {
      if (memory[rsx + RSX.remove] === 0 && latin1Text(readBytes(memory, rsx + RSX.name, 8)) === 'GET     ') {
        return true;
      }
      const next = readWord(memory, rsx + RSX.next) & 0xff00;
      if (next <= rsx) break;
      rsx = next;
    }
    return false;
  }

  finishLoading(withBdos: boolean): void {
    const { ccp, banked } = this.parts;
    writeBank(this.cpu, 'program', TPA, ccp);
    if (banked && withBdos) writeBank(this.cpu, 'system', banked.base, banked.code);
  }

  prepareCcp(kind: 'cold' | 'warm', isMounted: (drive: number) => boolean): void {
    const { cpu, firmware } = this;
    if (kind === 'cold') {
      this.emptyDirectoryBuffer();
      this.set(
        SCB.redirections,
        wordBytes(DEVICE.crt, DEVICE.crt, DEVICE.serial, DEVICE.serial, DEVICE.printer),
      );
      const mounted = SEARCHED_DRIVES.filter(isMounted);
      this.set(SCB.searchChain, [0, ...mounted.map((number) => number + 1), END_OF_CHAIN]);
    }
    if (!isMounted(this.field(SCB.ccpDrive))) this.set(SCB.ccpDrive, [0]);
    const entry = readWord(cpu.memory, this.address(SCB.topOfTpa));
    writeBank(cpu, 'program', 0, Uint8Array.of(JP, ...wordBytes(firmware.bios.warm_boot_entry)));
    writeBank(cpu, 'program', IOBYTE, Uint8Array.of(this.redirectionsAsIobyte()));
    writeBank(cpu, 'program', BDOS_CALL, Uint8Array.of(JP, ...wordBytes(entry)));
  }

  headerAddress(drive: number): number {
    return this.firmware.bios.drive_headers + drive * DPH_SIZE;
  }

  describeDrive(drive: number, skewTable: number, parameters: readonly number[]): void {
    const { bios } = this.firmware;
    const dpb = bios.drive_parameters! + drive * DPB_SIZE;
    // Only a banked BDOS reaches its buffer control blocks through the head of a list.
    const control = bios.directory_control! + (this.parts.banked ? 0 : 2);
    const words = [skewTable, 0, 0, 0, 0, 0, dpb, 0, bios.drive_tables, control, NONE, NONE];
    this.writeTable(this.headerAddress(drive), [...wordBytes(...words), 0]);
    // Sectors are single records, so the BDOS has nothing to deblock.
    this.writeTable(dpb, [...parameters, 0, 0]);
  }

  emptyDirectoryBuffer(): void {
    const { directory_control: head, directory_buffer: buffer } = this.firmware.bios;
    this.writeTable(head!, [
      ...wordBytes(head! + 2),
      UNUSED_BUFFER,
      0,
      ...wordBytes(0, 0, 0, 0, buffer),
      0,
      0,
      0,
    ]);
  }

  isProgramStart(): boolean {
    const isCcp = this.parts.ccp
      .subarray(0, CCP_START)
      .every((byte, index) => this.cpu.memory[TPA + index] === byte);
    return !isCcp && !isInSystemBank(this.cpu, TPA);
  }

  /** This is what function 47 does, except that the program starts on A: and inherits no return code. */
  chainTo(program: string, tail: Uint8Array): void {
    const room = TPA - COMMAND_TAIL - 1;
    // The CCP would take these for a second command and a comment. The true tail is stored after the loading.
    const words = latin1Text(tail).replace(/[!;]/g, ' ');
    const command = `${program}${words}`.slice(0, room);
    writeBank(this.cpu, 'program', COMMAND_TAIL, latin1Bytes(`${command}\0`));
    this.set(SCB.ccpDrive, [0, 0]);
    this.set(SCB.returnCode, [0, 0]);
    this.set(SCB.ccpFlags, [this.field(SCB.ccpFlags) | CCP_FLAG.chain]);
    this.set(SCB.bootFlags, [this.field(SCB.bootFlags) | HAS_STARTED]);
  }

  time(clock: Calendar): void {
    const { cpu } = this;
    if ((cpu.bc & 0xff) === 0) this.set(SCB.date, [...clock.read()]);
    else clock.write(readBytes(cpu.memory, this.address(SCB.date), DATE_SIZE));
  }

  /** The devices go by the IOBYTE, so each boot carries over what DEVICE has chosen for CON: and LST:. */
  private redirectionsAsIobyte(): number {
    const [consoleIn, list] = [0, 8].map((offset) =>
      readWord(this.cpu.memory, this.address(SCB.redirections + offset)),
    );
    const listField = list & DEVICE.printer ? 2 : list & DEVICE.crt ? 1 : list & DEVICE.serial ? 0 : 2;
    return (listField << 6) | 0x14 | (consoleIn & DEVICE.crt ? 1 : 0);
  }

  private get parts(): PlusParts {
    return this.firmware.system.plus!;
  }

  private writeTable(address: number, bytes: readonly number[]): void {
    writeBank(this.cpu, 'system', address, Uint8Array.from(bytes));
  }

  private address(offset: number): number {
    return this.parts.scbPage + offset;
  }

  private field(offset: number): number {
    return this.cpu.memory[this.address(offset)];
  }

  private set(offset: number, bytes: readonly number[]): void {
    writeBank(this.cpu, 'program', this.address(offset), Uint8Array.from(bytes));
  }
}
