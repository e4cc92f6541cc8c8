// What the host does for the BIOS of CP/M Plus beyond that of 2.2, nearly all of it in the system control block.
import type { Cpu } from '../../cpu/cpu.js';
import { SCB } from '../../system/plus-layout.js';
import { latin1Bytes, latin1Text } from '../../text.js';
import { writeBank } from '../banks.js';
import type { Firmware } from './bios-image.js';
import type { CharacterIo } from './character-io.js';
import type { DiskIo } from './disk-io.js';
import { BDOS_CALL, COMMAND_TAIL, IOBYTE, TPA, readBytes, readWord, wordBytes } from '../memory.js';
import type { Waiting } from '../stop.js';

const JP = 0xc3;
const DATE_SIZE = 5;
const CCP_FLAG = { submit: 0x01, chain: 0x80 };
/** Until this is set, the CCP looks for PROFILE.SUB. */
const HAS_STARTED = 0x02;
/** The BIOS's devices, as bits of a redirection word. */
const DEVICE = { crt: 0x8000, serial: 0x4000, printer: 0x2000 };
/** Offsets in the prefix of a resident system extension. */
const RSX = { next: 0x0a, remove: 0x0e, name: 0x10 };
const END_OF_CHAIN = 0xff;
/** O: and P:, where utilities and tools are. */
const SEARCHED_DRIVES = [14, 15];

/** The host's side of a machine that runs CP/M Plus. */
export class PlusBios {
  constructor(
    private readonly cpu: Cpu,
    private readonly firmware: Firmware,
    private readonly io: CharacterIo,
    private readonly disks: DiskIo,
  ) {}

  /** Whether the CCP has commands to run that do not come from the console. */
  get hasCommandsLeft(): boolean {
    return (this.field(SCB.ccpFlags) & (CCP_FLAG.submit | CCP_FLAG.chain)) !== 0 || this.isInputRedirected;
  }

  /** At a warm boot: whether the launched program has come there by returning. */
  get hasReturned(): boolean {
    const { stack_at_start: start, stack_at_end: end } = this.firmware.bios;
    return readWord(this.cpu.memory, end!) === readWord(this.cpu.memory, start!) + 2;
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

  /** Readies the system control block and page zero for the CCP, which has just been loaded. */
  prepareCcp(kind: 'cold' | 'warm'): void {
    const { cpu, firmware } = this;
    if (kind === 'cold') {
      this.disks.tables.emptyDirectoryBuffer();
      this.set(
        SCB.redirections,
        wordBytes(DEVICE.crt, DEVICE.crt, DEVICE.serial, DEVICE.serial, DEVICE.printer),
      );
      const mounted = SEARCHED_DRIVES.filter((number) => this.disks.drives[number]);
      this.set(SCB.searchChain, [0, ...mounted.map((number) => number + 1), END_OF_CHAIN]);
    }
    // The CCP selects this drive at once, so an empty one would be an error without end.
    if (!this.disks.drives[this.field(SCB.ccpDrive)]) this.set(SCB.ccpDrive, [0]);
    const entry = readWord(cpu.memory, this.address(SCB.topOfTpa));
    writeBank(cpu, 'program', 0, Uint8Array.of(JP, ...wordBytes(firmware.bios.warm_boot_entry)));
    writeBank(cpu, 'program', IOBYTE, Uint8Array.of(this.redirectionsAsIobyte()));
    writeBank(cpu, 'program', BDOS_CALL, Uint8Array.of(JP, ...wordBytes(entry)));
  }

  /** Has the CCP run a program on drive A: without a prompt, as function 47 does. */
  chainTo(program: string, tail: Uint8Array): void {
    const room = TPA - COMMAND_TAIL - 1;
    // The CCP would take these for a second command and a comment. The true tail is stored after the loading.
    const words = latin1Text(tail).replace(/[!;]/g, ' ');
    const command = `${program}${words}`.slice(0, room);
    writeBank(this.cpu, 'program', COMMAND_TAIL, latin1Bytes(`${command}\0`));
    this.set(SCB.ccpDrive, [0, 0]);
    this.set(SCB.ccpFlags, [this.field(SCB.ccpFlags) | CCP_FLAG.chain]);
    this.set(SCB.bootFlags, [this.field(SCB.bootFlags) | HAS_STARTED]);
  }

  /** TIME. */
  time(): void {
    const { cpu, io } = this;
    if ((cpu.bc & 0xff) === 0) this.set(SCB.date, [...io.clock.read()]);
    else io.clock.write(readBytes(cpu.memory, this.address(SCB.date), DATE_SIZE));
  }

  /** AUXIST. Once the input has ended, AUXIN gives ^Z without waiting. */
  auxiliaryStatus(): Waiting | undefined {
    const { io } = this;
    io.settle();
    const isReady = io.serial.inputEnded || io.serial.receiveBuffer.used > 0;
    const waiting = isReady ? undefined : io.poll(false);
    if (!waiting) this.cpu.a = isReady ? 0xff : 0;
    return waiting;
  }

  /** The devices go by the IOBYTE, so each boot carries over what DEVICE has chosen for CON: and LST:. */
  private redirectionsAsIobyte(): number {
    const [consoleIn, list] = [0, 8].map((offset) =>
      readWord(this.cpu.memory, this.address(SCB.redirections + offset)),
    );
    const listField = list & DEVICE.printer ? 2 : list & DEVICE.crt ? 1 : list & DEVICE.serial ? 0 : 2;
    return (listField << 6) | 0x14 | (consoleIn & DEVICE.crt ? 1 : 0);
  }

  private address(offset: number): number {
    return this.firmware.system.plus!.scbPage + offset;
  }

  private field(offset: number): number {
    return this.cpu.memory[this.address(offset)];
  }

  private set(offset: number, bytes: readonly number[]): void {
    writeBank(this.cpu, 'program', this.address(offset), Uint8Array.from(bytes));
  }
}
