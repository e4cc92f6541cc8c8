import { existsSync } from 'node:fs';
import type { Drive } from '../../disk/drive.js';
import { ImageDrive } from '../../disk/image/image-drive.js';
import { InputError } from '../../errors.js';
import { DRIVE_COUNT, driveName, driveNumber } from '../../machine/bios/disk-io.js';
import type { Line } from '../../terminal/styled-text.js';
import type { HostKey } from '../host/keys.js';
import type { Size } from '../view/frame.js';
import { rule, span, wrap, type KeyHint } from '../view/lines.js';
import { Scroller } from '../view/scroller.js';
import type { Workbench } from '../workbench.js';
import type { Panel } from './panel.js';

/** Mounts, ejects and write-protects drives, and shows what has been printed. */
export class DrivesPanel implements Panel {
  readonly title = 'Drives and printer';
  readonly isLive = false;
  readonly hints: readonly KeyHint[] = [
    ['Up Down', 'choose'],
    ['m', 'mount'],
    ['f', 'mount as a format'],
    ['e', 'eject'],
    ['w', 'write-protect'],
    ['PgUp PgDn', 'printout'],
  ];
  private selected = 0;
  private readonly scroller = new Scroller('end');
  /** Drives that were opened for writing, and so need only a flag changed to be written again. */
  private readonly protectedHere = new WeakSet<Drive>();

  constructor(private readonly bench: Workbench) {}

  /** The mounted drives, the first empty one, and the one that is selected. */
  private get listed(): number[] {
    const { drives } = this.bench.machine;
    const isListed = (number: number): boolean =>
      drives[number] !== undefined || number === drives.indexOf(undefined) || number === this.selected;
    return Array.from({ length: DRIVE_COUNT }, (_, number) => number).filter(isListed);
  }

  draw({ width, height }: Size): Line[] {
    const { messages, printer } = this.bench;
    const notices = messages.hostNotices.items.flatMap((notice) => wrap(notice, width, 'faint'));
    const head = [
      ...this.listed.map((number) => this.driveLine(number, width)),
      ...(notices.length > 0 ? [[], rule('Notices', width), ...notices.slice(-(height >> 2))] : []),
      [],
      rule('Printer', width),
    ];
    const printout = this.scroller
      .window(printer.lines, height - head.length)
      .map((text) => [text === '\f' ? span('- '.repeat(width >> 1), 'faint') : span(text)]);
    return [...head, ...(printout.length > 0 ? printout : [[span('Nothing has been printed.', 'faint')]])];
  }

  onKey({ name }: HostKey): void {
    const { listed, selected } = this;
    if (name === 'up' || name === 'down') {
      this.selected = listed.at((listed.indexOf(selected) + (name === 'up' ? -1 : 1)) % listed.length)!;
    } else if (name === 'm' || name === 'enter') this.askToMount();
    else if (name === 'f') this.bench.messages.ask('Format name', (format) => this.askToMount(format));
    else if (name === 'e') this.eject();
    else if (name === 'w') this.toggleProtection();
    else this.scroller.onKey(name);
  }

  private driveLine(number: number, width: number): Line {
    const drive = this.bench.machine.drives[number];
    const letter = span(` ${driveName(number)} `, number === this.selected ? 'selected' : 'key');
    if (!drive) return [letter, span(' empty', 'faint')];
    const format = drive instanceof ImageDrive ? `  ${drive.format.name}` : '';
    const room = Math.max(8, width - 18 - format.length);
    const label = drive.label.length > room ? `...${drive.label.slice(3 - room)}` : drive.label;
    const access = drive.readOnly ? span(' read-only   ', 'caution') : span(' read-write  ', 'good');
    return [letter, access, span(label), span(format, 'faint')];
  }

  private askToMount(format?: string): void {
    this.bench.messages.askForPath(
      `Folder or image for ${driveName(this.selected)} (or D=PATH)`,
      (path, drive) => this.mount(drive ? driveNumber(drive) : this.selected, path, format),
      { beforePath: /^[a-p]:?=/i },
    );
  }

  private mount(number: number, path: string, format?: string): void {
    const drive = this.bench.options.openDrive(path, { format });
    this.selected = number;
    this.replace(drive);
    this.bench.messages.tell(
      `${driveName(number)} is ${path}${drive.readOnly ? ', which cannot be written' : ''}.`,
    );
  }

  private eject(): void {
    if (this.selected === 0) {
      throw new InputError('CP/M cannot run without A:; mount another disk in its place');
    }
    this.selectedDrive();
    this.replace(undefined);
    this.bench.messages.tell(`${driveName(this.selected)} is empty.`);
  }

  private replace(drive: Drive | undefined): void {
    const { machine } = this.bench;
    const old = machine.drives[this.selected];
    try {
      // If its files cannot be saved, it stays in, and they are not lost.
      old?.flush();
      machine.mount(this.selected, drive);
    } catch (error) {
      drive?.close();
      throw error;
    }
    old?.close();
  }

  private toggleProtection(): void {
    const drive = this.selectedDrive();
    if (!drive.readOnly) this.protectedHere.add(drive);
    if (!this.protectedHere.has(drive)) {
      if (!existsSync(drive.label)) throw new InputError(`${drive.label}: this drive cannot be written`);
      return this.mount(
        this.selected,
        drive.label,
        drive instanceof ImageDrive ? drive.format.name : undefined,
      );
    }
    drive.readOnly = !drive.readOnly;
    // A write that failed would succeed if it were run again.
    this.bench.execution.history.clear();
    this.bench.messages.tell(
      `${driveName(this.selected)} is ${drive.readOnly ? 'write-protected' : 'writable'}.`,
    );
  }

  private selectedDrive(): Drive {
    const drive = this.bench.machine.drives[this.selected];
    if (!drive) throw new InputError(`${driveName(this.selected)} is empty; m mounts a folder or an image`);
    return drive;
  }
}
