// Gets a program that the host starts into memory.
//
// Under CP/M 2.2 the host stores it, as the CCP or ZCPR 3 would. Under CP/M Plus only the CCP's loader can attach a
// program's RSXs, so the CCP is told to load it from a drive that is lent for that moment, and nobody hears of what
// it does meanwhile.
import { JP } from '../../cpu/branches.js';
import type { Cpu } from '../../cpu/cpu.js';
import { createMemoryDrive } from '../../disk/memory-drive.js';
import { InputError } from '../../errors.js';
import { ENV, EXTERNAL_STACK_SIZE } from '../../system/z-layout.js';
import { latin1Text } from '../../text.js';
import { wordBytes } from '../../words.js';
import type { Firmware } from '../bios/bios-image.js';
import { commandPage, zcprFcbs } from './command-line.js';
import { driveName, type DiskIo } from '../bios/disk-io.js';
import type { Family } from '../family/family.js';
import { COMMAND_TAIL, DEFAULT_FCB, TPA } from '../memory.js';
import type { Program } from './program.js';
import { placeForZcpr } from './z-program.js';
import type { Zcpr } from './zcpr.js';

const LENT_DRIVE = 15;
const LENT_NAME = 'LAUNCHED.COM';
/** Where CP/M Plus tells a program which drive it came from. */
const LOAD_DRIVE = 0x50;

/** Holds a program from its launch until it starts. */
export class Launcher {
  /** Its memory image, from the default FCB on. */
  private image: Uint8Array | null = null;

  constructor(
    private readonly cpu: Cpu,
    private readonly firmware: Firmware,
    private readonly disks: DiskIo,
    private readonly family: Family,
    private readonly zcpr: Zcpr,
  ) {}

  /** Whether the CCP of CP/M Plus is loading it. */
  get isLoading(): boolean {
    return this.image !== null && this.family.hasTransientCcp;
  }

  /** A program's memory image, if the program ends below `limit`. */
  imageOf({ name, code: file, args, fileNames }: Program, limit: number): Uint8Array {
    const { zcpr } = this.firmware.system;
    if (file.length === 0) throw new InputError(`${name}: the file is empty`);
    const { address, code } = zcpr
      ? placeForZcpr(file, name, zcpr.environment, limit)
      : { address: TPA, code: file };
    const room = Math.max(0, limit - address);
    if (code.length > room) {
      throw new InputError(`${name}: too large for the TPA: it is ${code.length} bytes, and ${room} fit`);
    }
    const image = new Uint8Array(address - DEFAULT_FCB + code.length);
    image.set(commandPage(args, fileNames));
    // The BIOS calls 0100h, so a program that runs elsewhere is reached by a jump from there.
    if (address !== TPA) image.set([JP, ...wordBytes(address)], TPA - DEFAULT_FCB);
    image.set(code, address - DEFAULT_FCB);
    return image;
  }

  /** Takes on an image, once the system has been loaded. */
  begin(image: Uint8Array, programName: string): void {
    this.restore(image);
    const page = this.tailPage();
    const tail = page.subarray(1, 1 + page[0]);
    if (this.isLoading) this.family.chainTo!(`${driveName(LENT_DRIVE)}${LENT_NAME}`, tail);
    if (!this.firmware.system.zcpr) return;
    image.set(zcprFcbs(latin1Text(tail), (word) => this.zcpr.findDirectory(word)));
    this.zcpr.noteLaunch(programName, latin1Text(tail));
  }

  /** Gives the address at which the BIOS goes on with the launch. Programs call ZCPR 3, so their stack may not lie in it. */
  prepareStart(): number {
    const { bios } = this.firmware;
    const stack = this.zcpr.addressOf(ENV.stack);
    if (stack === 0) return bios.launch;
    this.cpu.sp = (stack + EXTERNAL_STACK_SIZE) & 0xffff;
    return bios.launch_on_stack!;
  }

  /** Takes back the lent drive, as the CCP is about to start the program that came from it. */
  intercept(): void {
    this.disks.lend(LENT_DRIVE, undefined);
    this.cpu.pc = this.firmware.bios.start_program!;
  }

  /** Stores the program, now that the BDOS has logged in drive A:; or what the CCP could not store of it. */
  finish(): void {
    if (this.isLoading) {
      this.cpu.write(COMMAND_TAIL, this.tailPage());
      this.cpu.writeByte(LOAD_DRIVE, 0);
    } else if (this.image) {
      this.cpu.write(DEFAULT_FCB, this.image);
      this.cpu.hl = this.firmware.system.zcpr?.environment ?? this.cpu.hl;
    }
    this.image = null;
  }

  /** The image that waits, if one does. */
  save(): Uint8Array | null {
    return this.image;
  }

  /** Puts back what `save` gave. */
  restore(image: Uint8Array | null): void {
    this.image = image;
    const files = this.isLoading && { [LENT_NAME]: image!.subarray(TPA - DEFAULT_FCB) };
    this.disks.lend(LENT_DRIVE, files ? createMemoryDrive('the program', files) : undefined);
  }

  /** The command tail, with its count before it. */
  private tailPage(): Uint8Array {
    return this.image!.subarray(COMMAND_TAIL - DEFAULT_FCB, TPA - DEFAULT_FCB);
  }
}
