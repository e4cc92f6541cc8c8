// A container is how sectors lie in a file. A format, which is how CP/M lies in the sectors, is in ../image.
import { InputError } from '../../errors.js';
import type { DiskFormat } from '../image/format.js';
import { EMPTY } from '../layout.js';
import { Damage, TooLarge } from '../packing/streams.js';

/** The most that a file which is read whole may hold, and the most that it may unpack to. */
export const MAX_CONTAINER_SIZE = 16 * 1024 * 1024;

/** A run of bytes: a file's own, or a disk's sectors end to end. Past its end it reads as never written. */
export interface Medium {
  readonly size: number;
  /** Whether some sectors may be unreadable. */
  readonly hasFlaws?: boolean;
  /** Fills `bytes`, and says whether they could be read. A disk's sectors are read a record at a time. */
  read(position: number, bytes: Uint8Array): boolean;
  /** Present if the medium may be written. It may grow to `fullSize` for the purpose. */
  write?(position: number, bytes: Uint8Array, fullSize: number): boolean;
  /** Says whether another program has changed the medium since the last call. */
  refresh?(): boolean;
  close?(): void;
}

/** The shape of most of a disk's tracks. */
export interface Geometry {
  readonly cylinders: number;
  readonly heads: number;
  readonly sectors: number;
  readonly sectorSize: number;
  /** The ID of a track's first sector. */
  readonly firstSector: number;
}

/** What a container holds, before its format is known. */
export interface Contents {
  /** Present if the container records it. */
  readonly geometry?: Geometry;
  /** Present if the container states its format. */
  readonly ownFormat?: DiskFormat;
  /** Damage that only the container can see. */
  readonly problems?: readonly string[];
  /** What else the user should know of it, a line each. */
  readonly notices?: readonly string[];
  /** The sectors as that format orders them, or else as they come. */
  medium(format?: DiskFormat): Medium;
}

/** One kind of file. */
export interface Container {
  readonly name: string;
  /** Reads like "IMD file". */
  readonly title: string;
  readonly isWritable: boolean;
  /** Whether a file is of this kind, by its first bytes and its size. */
  recognises(head: Uint8Array, size: number): boolean;
  /** May throw Damage or TooLarge. */
  open(file: Medium): Contents;
}

/** An open container. */
export interface Image extends Contents {
  readonly label: string;
  readonly container: Container;
  /** Whether it must not be written, even if its medium can be. */
  readonly isProtected?: boolean;
}

/** Opens a file of a known kind, and puts the file's name to whatever is wrong with it. */
export function openContainer(label: string, file: Medium, container: Container): Image {
  try {
    return { ...container.open(file), label, container };
  } catch (error) {
    if (error instanceof Damage) {
      throw new InputError(`${label}: damaged ${container.title}: ${error.message}`);
    }
    if (!(error instanceof TooLarge)) throw error;
    throw new InputError(`${label}: this ${container.title} holds more than the limit of ${error.message}`);
  }
}

/** Some of a medium's bytes. */
export function bytesAt(medium: Medium, position: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  medium.read(position, bytes);
  return bytes;
}

/** A whole file, which must be within the limit. */
export function wholeFile(file: Medium): Uint8Array {
  if (file.size > MAX_CONTAINER_SIZE) throw new TooLarge(MAX_CONTAINER_SIZE);
  return bytesAt(file, 0, file.size);
}

/** Whether these characters stand at an offset. */
export function hasText(bytes: Uint8Array, text: string, offset = 0): boolean {
  return [...text].every((character, index) => bytes[offset + index] === character.charCodeAt(0));
}

/** Bytes in memory. With `isWritable`, writes go into them. */
export function memoryMedium(content: Uint8Array, isWritable = false): Medium {
  const write = (position: number, bytes: Uint8Array): boolean => {
    const fits = position + bytes.length <= content.length;
    if (fits) content.set(bytes, position);
    return fits;
  };
  return {
    size: content.length,
    read(position, bytes) {
      bytes.fill(EMPTY).set(content.subarray(position, position + bytes.length));
      return true;
    },
    write: isWritable ? write : undefined,
  };
}

/** The part of a medium that starts at an offset. */
export function partOf(whole: Medium, offset: number, length = Infinity): Medium {
  return {
    get size() {
      return Math.max(0, Math.min(length, whole.size - offset));
    },
    read: (position, bytes) => whole.read(offset + position, bytes),
    write: whole.write && ((position, bytes, size) => whole.write!(offset + position, bytes, offset + size)),
    refresh: () => whole.refresh?.() ?? false,
    close: () => whole.close?.(),
  };
}
