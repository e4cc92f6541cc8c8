// Makes up sequences of disk and file calls, some of them as careless as real programs are.
import { CR, CTRL_C } from '../../../keys/text.js';
import { BDOS, hasTrait } from '../../../system/bdos-functions.js';
import type { Player } from '../play/player.js';
import { DISK_SHAPES, type DiskShape, type DiskSpec } from '../play/ram-disk.js';
import type { Random } from './random.js';
import { Recorder, type Generator, type Order } from './recorder.js';
import { BUFFERS, FCB, FCBS, SPARE_FCB, WILD, type Call, type FileName } from './scenario.js';
import { BATCH_FILE } from '../../../disk/names.js';

const NAMES = ['A       TXT', 'A       DAT', 'AB      TXT', 'LONGNAME   ', 'lower   txt', 'A       TXU'];
const PATTERNS = ['???????????', 'A???????TXT', 'A       ???', '?B      ???'];
/** Records near the ends of blocks, extents, directory entries, modules and the largest file. */
const LANDMARKS = [0, 0, 8, 128, 128, 256, 384, 1024, 2048, 4096, 4224, 32768, 65536];
const RUN_LENGTHS = [1, 1, 2, 9, 9, 40, 130, 270];
const THIRD_DRIVES = [2, 2, 7, 8, 15];
const MISSING_DRIVE = 9;
/** Functions that only answer, each as often as it is to be drawn, and then numbers that CP/M 2.2 lacks. */
// prettier-ignore
const QUERIES = [
  BDOS.version, BDOS.loginVector, BDOS.loginVector, BDOS.currentDisk, BDOS.allocation, BDOS.allocation,
  BDOS.readOnlyVector, BDOS.readOnlyVector, BDOS.diskParameters, 38, 39, 41, 255,
];

export const fileCalls: Generator = (player, order) => new FileCalls(player, order).run();

/** An empty disk, or one that is nearly full. */
function randomDisk(random: Random, drive: number): DiskSpec {
  const shape: DiskShape = random.pick(Object.values(DISK_SHAPES));
  const hasRoomForFiller = shape.dsm / (shape.dsm > 255 ? 8 : 16) <= shape.drm * 0.75;
  return { drive, shape, filler: hasRoomForFiller && random.oneIn(2) ? random.below(1000) : undefined };
}

class FileCalls {
  private readonly recorder: Recorder;
  private readonly random: Random;
  private readonly drives: number[];
  private readonly names: string[];
  private fcb = FCBS[0];

  private readonly actions: [weight: number, action: () => unknown][] = [
    [24, () => (this.fcb = this.random.pick(FCBS))],
    [14, () => this.open()],
    [8, () => this.create()],
    [10, () => this.onFile(BDOS.close)],
    [10, () => this.onFile(BDOS.read, { times: this.random.pick(RUN_LENGTHS) })],
    [14, () => this.onFile(BDOS.write, { times: this.random.pick(RUN_LENGTHS) })],
    [12, () => this.transferAtRandom(BDOS.readRandom)],
    [12, () => this.transferAtRandom(BDOS.writeRandom)],
    [4, () => this.transferAtRandom(BDOS.writeZeroFill)],
    [4, () => this.onFile(BDOS.size)],
    [4, () => this.onFile(BDOS.setRandomRecord)],
    [5, () => this.search()],
    [4, () => this.onName(BDOS.delete, this.fileName(true))],
    [
      3,
      () => this.onName(BDOS.rename, this.fileName(this.random.oneIn(4)), { newName: this.fileName(false) }),
    ],
    [3, () => this.setAttribute()],
    [5, () => this.editFcb()],
    [2, () => this.shareFile()],
    [2, () => this.writeBehindGap()],
    [2, () => this.call(BDOS.setDma, { de: this.random.pick(BUFFERS) })],
    [3, () => this.call(BDOS.user, { de: this.random.pick([0, 0, 0, 0, 0, 1, 15, 0x3f, 0xff, 0xff, 0xff]) })],
    [
      3,
      () =>
        this.call(BDOS.select, { de: this.random.oneIn(20) ? MISSING_DRIVE : this.random.pick(this.drives) }),
    ],
    [8, () => this.call(this.random.pick(QUERIES))],
    [3, () => this.disturbDrives()],
  ];

  constructor(
    private readonly player: Player,
    private readonly order: Order,
  ) {
    const random = (this.random = order.random);
    this.drives = [0, 1, random.pick(THIRD_DRIVES)];
    const names = random.several(4, NAMES);
    this.names = random.oneIn(3) ? [...names, BATCH_FILE] : names;
    const disks = this.drives.map((drive) => randomDisk(random, drive));
    this.recorder = new Recorder(player, { disks, spoilsRegisters: !random.oneIn(3) }, order.leftovers);
  }

  run(): Recorder {
    while (this.recorder.length < this.order.length) this.random.weighted(this.actions)();
    return this.recorder;
  }

  /** Gives the result, or nothing if the call ends the program. */
  private call(number: number, details: Partial<Call> = {}): number | undefined {
    const { random, order } = this;
    const failure =
      !order.isPortable && random.oneIn(150)
        ? { failAt: 1 + random.below(3), answers: [random.pick([CTRL_C, CR]), CR] }
        : {};
    const result = this.recorder.call(number, {
      answers: [CR],
      fill: random.below(256),
      ...failure,
      ...details,
    });
    if (result === undefined || hasTrait(number, 'resets-drives')) this.logInIfNeeded();
    return result;
  }

  /**
   * A file call that logs a drive in and meets a name with $ can succeed and yet return FFh from Digital
   * Research's BDOS. Scenarios with such a name log their drives in with function 14 instead.
   */
  private logInIfNeeded(): void {
    if (!this.names.includes(BATCH_FILE)) return;
    for (const de of [...this.drives.slice(1), 0]) this.recorder.call(BDOS.select, { de, answers: [CR] });
  }

  private fileName(mayBeWild: boolean): FileName {
    const { random } = this;
    const name = random.pick(mayBeWild && random.oneIn(3) ? PATTERNS : this.names);
    return { drive: random.oneIn(2) ? 0 : random.pick(this.drives) + 1, name };
  }

  /** A call on the FCB in use, which is opened first if need be. */
  private onFile(number: number, details?: Partial<Call>): number | undefined {
    if (!this.player.liveFcbs.has(this.fcb)) this.open();
    return this.call(number, { de: this.fcb, ...details });
  }

  /** A call on a spare FCB, so that open files stay open. */
  private onName(number: number, file: FileName, details?: Partial<Call>): number | undefined {
    return this.call(number, { de: SPARE_FCB, file, ...details });
  }

  private open(file = this.fileName(true)): void {
    const { random, fcb: de } = this;
    if (this.player.liveFcbs.has(de) && !random.oneIn(4)) this.call(BDOS.close, { de });
    const edits = random.oneIn(6)
      ? { [FCB.extent]: random.pick([1, 2, 3, 8, 31]), 13: 7, [FCB.module]: random.below(3), [FCB.count]: 99 }
      : undefined;
    if (this.call(BDOS.open, { de, file, edits }) === 0xff && !random.oneIn(8)) this.create();
  }

  private create(): void {
    const { random } = this;
    const file = this.fileName(false);
    if (!random.oneIn(6)) this.onName(BDOS.delete, file);
    const edits = random.oneIn(6)
      ? { [FCB.extent]: random.below(3), 13: 7, [FCB.module]: 1, [FCB.count]: 99, 16: 5, 31: 5 }
      : undefined;
    this.call(BDOS.make, { de: this.fcb, file, edits });
  }

  /** Two FCBs write to one file, at random or one after the other. */
  private shareFile(): void {
    const file = this.fileName(false);
    const both = FCBS.slice(0, 2);
    this.onName(BDOS.make, file);
    for (const de of both) this.call(BDOS.open, { de, file });
    for (const de of both) {
      this.call(BDOS.writeRandom, { de, randomRecord: this.random.pick([0, 1, 40, 127]) });
    }
    for (const de of both) this.call(BDOS.close, { de });
  }

  /** A file grows after the one before it has been erased, so the nearest free block is not the lowest. */
  private writeBehindGap(): void {
    const file = { ...this.fileName(false), name: 'GAP        ' };
    const [gap, de] = FCBS.slice(2);
    this.call(BDOS.make, { de: gap, file });
    this.call(BDOS.write, { de: gap, times: 70 });
    this.call(BDOS.close, { de: gap });
    this.call(BDOS.make, { de, file: { ...file, name: this.random.pick(this.names) } });
    this.call(BDOS.write, { de, times: 33 });
    this.onName(BDOS.delete, file);
    this.call(BDOS.write, { de, times: 40 });
  }

  private transferAtRandom(number: number): void {
    const { random } = this;
    const record = Math.max(0, random.pick(LANDMARKS) + random.below(7) - 4);
    this.onFile(number, { randomRecord: random.oneIn(5) ? undefined : record });
    if (random.oneIn(3)) {
      this.onFile(random.pick([BDOS.read, BDOS.write, BDOS.readRandom, BDOS.setRandomRecord]), {
        times: random.pick([1, 6]),
      });
    }
  }

  private search(): void {
    const { random } = this;
    const file = { ...this.fileName(true), ...(random.oneIn(5) && { drive: WILD }) };
    const edits = {
      [FCB.extent]: random.pick([0, 0, 1, WILD, WILD]),
      [FCB.module]: random.pick([0, 1, WILD]),
    };
    let result = this.onName(BDOS.search, file, { edits });
    // Programs find their place again by searching for one name, and then put the wildcards back.
    const widened = random.oneIn(4)
      ? { de: SPARE_FCB, text: [file.drive, ...Array<number>(11).fill(WILD)] }
      : {};
    for (let left = 8; left > 0 && result !== undefined && result !== 0xff; left--) {
      result = this.call(BDOS.searchNext, widened);
    }
  }

  private setAttribute(): void {
    const { random } = this;
    const { drive, name } = this.fileName(false);
    const place = random.pick([0, 0, 1, 1, 6, 7, 8, 8, 9, 10]);
    const marked = String.fromCharCode(name.charCodeAt(place) | 0x80);
    const file = { drive, name: name.slice(0, place) + marked + name.slice(place + 1) };
    if (this.onName(BDOS.setAttributes, file) === 0xff) {
      this.onName(BDOS.make, { drive, name });
      this.onName(BDOS.setAttributes, file);
    }
    if (random.oneIn(2)) return this.open({ drive, name });
    // Several patches make an attribute mean that every user area sees the file.
    this.call(BDOS.user, { de: 1 });
    for (const number of random.several(3, [
      BDOS.open,
      BDOS.search,
      BDOS.delete,
      BDOS.setAttributes,
      BDOS.size,
    ])) {
      this.onName(number, { drive, name });
    }
    this.call(BDOS.user, { de: 0 });
  }

  /** What programs do to an open FCB: rewind it, append to it, or cut it short as the CCP does. */
  private editFcb(): void {
    const { random, fcb } = this;
    if (!this.player.liveFcbs.has(fcb)) return;
    const { memory } = this.player.rig;
    const count = memory[fcb + FCB.count];
    const edit = random.below(3);
    if (edit === 0) this.onFile(BDOS.read, { edits: { [FCB.record]: 0 }, times: random.pick(RUN_LENGTHS) });
    else if (edit === 1) {
      this.onFile(random.pick([BDOS.read, BDOS.write]), { edits: { [FCB.record]: count } });
    } else if (count > 0) {
      this.onFile(BDOS.close, {
        edits: { [FCB.module]: memory[fcb + FCB.module] & 0x7f, [FCB.count]: count - 1 },
      });
    }
  }

  private disturbDrives(): void {
    const { random } = this;
    const drive = random.pick(this.drives);
    const disturbance = random.below(4);
    if (disturbance === 0) this.call(BDOS.resetDisks);
    else if (disturbance === 1) this.call(BDOS.protectDisk);
    else if (disturbance === 2) this.call(BDOS.resetDrives, { de: (1 << drive) | random.below(4) });
    else if (this.player.rig.disks[drive]!.shape.removable) {
      this.recorder.take({ kind: 'change', drive, entry: random.below(8) });
    }
    if (random.oneIn(2)) this.call(random.pick([BDOS.loginVector, BDOS.readOnlyVector]));
  }
}
