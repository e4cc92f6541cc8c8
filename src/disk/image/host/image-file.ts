// An image file on the host. It is read and written in place, a sector at a time and in the guest's order, so a
// crash leaves it as a power cut would leave a real disk.
import { closeSync, fstatSync, readSync, type Stats, statSync } from 'node:fs';
import { InputError } from '../../../errors.js';
import { fileError, isWritable, openForReading } from '../../../host-files.js';
import { OpenFile } from '../../../user-files/changes.js';
import type { Medium } from '../../container/container.js';
import { EMPTY } from '../../layout.js';
import { lockImage, type Range } from '../../../user-files/lock.js';

/** A short image grows by at most this much beyond a write, which takes most formats to their full size. */
const GROWTH = 8 * 1024 * 1024;
const CHUNK_SIZE = 0x10000;

/** An open file, which starts out read-only. */
export class ImageFile implements Medium {
  size = 0;
  write?: Medium['write'];
  readonly isProtected: boolean;
  private descriptor: number | undefined;
  private stats: Stats | undefined;
  private isWriting = false;
  /** The same as `descriptor`, once it is open for writing. */
  private writer: OpenFile | undefined;
  private unlock?: () => void;
  /** Detection reads the whole disk, perhaps several times over. After that, every read goes to the host. */
  private chunk?: { start: number; bytes: Uint8Array } = {
    start: -Infinity,
    bytes: new Uint8Array(CHUNK_SIZE),
  };

  constructor(private readonly path: string) {
    let stats: Stats;
    try {
      stats = statSync(path);
    } catch (error) {
      throw fileError('open', path, error);
    }
    if (!stats.isFile()) throw new InputError(`${path}: not a disk image, for it is not an ordinary file`);
    this.isProtected = !isWritable(path, stats);
    this.open();
  }

  /** Makes the file writable, and keeps other processes from it. */
  openForWriting(): void {
    this.isWriting = true;
    this.open();
    this.unlock = lockImage(this.path, [0, 0]);
    this.write = (position, bytes, fullSize) => this.writeGrowing(position, bytes, fullSize);
  }

  /** Ends the opening. This process's other mounts are kept from writing to the same part of the file. */
  settle(range: Range): void {
    this.chunk = undefined;
    const { unlock } = this;
    if (!unlock) return;
    this.unlock = lockImage(this.path, range);
    unlock();
  }

  read(position: number, bytes: Uint8Array): boolean {
    const { chunk } = this;
    const offset = position % CHUNK_SIZE;
    if (!chunk || offset + bytes.length > CHUNK_SIZE) return this.readAll(position, bytes);
    if (chunk.start !== position - offset) this.readAll((chunk.start = position - offset), chunk.bytes);
    bytes.set(chunk.bytes.subarray(offset, offset + bytes.length));
    return true;
  }

  refresh(): boolean {
    const { stats: before } = this;
    const now = this.descriptor === undefined ? undefined : statSync(this.path, { throwIfNoEntry: false });
    if (!now || (now.ino === before?.ino && now.mtimeMs === before.mtimeMs && now.size === before.size)) {
      return false;
    }
    // The path may now name another file, and writes to the old one would be lost.
    this.open();
    return true;
  }

  close(): void {
    this.closeDescriptor();
    this.unlock?.();
  }

  private closeDescriptor(): void {
    if (this.writer) this.writer.close();
    else if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = this.writer = undefined;
  }

  private open(): void {
    try {
      const writer = this.isWriting ? new OpenFile(this.path) : undefined;
      const descriptor = writer?.descriptor ?? openForReading(this.path);
      this.closeDescriptor();
      this.writer = writer;
      this.descriptor = descriptor;
      this.stats = fstatSync(descriptor);
      this.size = this.stats.size;
      if (this.chunk) this.chunk.start = -Infinity;
    } catch (error) {
      throw fileError('open', this.path, error);
    }
  }

  private readAll(position: number, bytes: Uint8Array): boolean {
    if (this.descriptor === undefined) return false;
    try {
      bytes.fill(EMPTY, readSync(this.descriptor, bytes, 0, bytes.length, position));
      return true;
    } catch (error) {
      throw fileError('read', this.path, error);
    }
  }

  private writeGrowing(position: number, bytes: Uint8Array, fullSize: number): boolean {
    try {
      if (position + bytes.length > this.size) {
        // A hole would read as zeros, which in a directory are entries in use.
        const { size } = fstatSync(this.descriptor!);
        const end = Math.min(fullSize, position + GROWTH);
        if (end > size) this.writer!.writeAt(size, new Uint8Array(end - size).fill(EMPTY));
        this.size = Math.max(size, end);
      }
      this.writer!.writeAt(position, bytes);
      return true;
    } catch (error) {
      throw fileError('write', this.path, error);
    }
  }
}
