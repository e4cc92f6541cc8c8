// Gets a program that the host starts into memory.
//
// Under CP/M 2.2 the host stores it. Under CP/M Plus only the CCP's loader can attach a program's RSXs, so the
// CCP is told to load it from a drive that is lent for that moment, and nobody hears of what it does meanwhile.
import type { Cpu } from '../../cpu/cpu.js';
import { createMemoryDrive } from '../../disk/memory-drive.js';
import { InputError } from '../../errors.js';
import type { Firmware } from '../bios/bios-image.js';
import { commandPage } from './command-line.js';
import { driveName, type DiskIo } from '../bios/disk-io.js';
import type { Family } from '../family/family.js';
import { COMMAND_TAIL, DEFAULT_FCB, TPA } from '../memory.js';
import type { Program } from './program.js';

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
  ) {}

  /** Whether the CCP of CP/M Plus is loading it. */
  get isLoading(): boolean {
    return this.image !== null && this.family.hasTransientCcp;
  }

  /** A program's memory image, if the program ends below `limit`. */
  imageOf({ name, code, args, fileNames }: Program, limit: number): Uint8Array {
    const room = limit - TPA;
    if (code.length === 0) throw new InputError(`${name}: the file is empty`);
    if (code.length > room) {
      throw new InputError(`${name}: too large for the TPA: it is ${code.length} bytes, and ${room} fit`);
    }
    const image = new Uint8Array(TPA - DEFAULT_FCB + code.length);
    image.set(commandPage(args, fileNames));
    image.set(code, TPA - DEFAULT_FCB);
    return image;
  }

  /** Takes on an image, once the system has been loaded. */
  begin(image: Uint8Array): void {
    this.restore(image);
    if (!this.isLoading) return;
    const page = this.tailPage();
    this.family.chainTo!(`${driveName(LENT_DRIVE)}${LENT_NAME}`, page.subarray(1, 1 + page[0]));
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
