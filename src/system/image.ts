// The ways to look at a file when searching it for a system.
import { containerSectors, openImageBytes } from '../disk/image/open-bytes.js';
import { systemArea } from '../disk/image/system-area.js';
import { InputError, unlessRefused } from '../errors.js';
import { firstDirectoryRecord } from './track-order.js';

/** A smaller plain file is taken for a disk only if it has a directory. */
const SMALLEST_DISK = 0x10000;

/** Some of a file's bytes, end to end. */
export interface View {
  readonly bytes: Uint8Array;
  /** The kind of the file's container: `plain` if it has none. */
  readonly container: string;
  /** Whether they are a disk's sectors, which may be out of order. */
  readonly isDisk: boolean;
  /** A copy of the file with other bytes in their place. */
  readonly store: (bytes: Uint8Array) => Uint8Array;
}

/** The views of a file, best first. Only the system area needs the disk's format to be known. */
export function* viewsOf(file: Uint8Array, name: string): Generator<View> {
  const sectors = containerSectors(name, file);
  const container = sectors?.kind ?? 'plain';
  const isDisk =
    sectors !== undefined || file.length >= SMALLEST_DISK || firstDirectoryRecord(file) !== undefined;
  const cannotStore = (cause: string): never => {
    throw new InputError(`${name}: ${cause}; nothing was written`);
  };
  if (!sectors) yield { bytes: file, container, isDisk, store: (bytes) => bytes };
  const area = isDisk && unlessRefused(() => systemArea(openImageBytes(name, file).drive));
  if (area) {
    const store = (bytes: Uint8Array): Uint8Array => {
      const copy = Uint8Array.from(file);
      const { drive, protection } = openImageBytes(name, copy, { isWritable: true });
      if (protection) cannotStore(protection);
      systemArea(drive).write(bytes);
      return copy;
    };
    yield { bytes: area.bytes, container, isDisk, store };
  }
  if (sectors) {
    yield {
      ...sectors,
      container,
      isDisk,
      store: () => cannotStore('its format is not known, and only a raw image can be patched without one'),
    };
  }
}

/** Whether two versions of a disk differ only in its system area, or undefined if its format is not known. */
export function differOnlyInSystemArea(
  before: Uint8Array,
  after: Uint8Array,
  name: string,
): boolean | undefined {
  const copy = Uint8Array.from(before);
  const drive = unlessRefused(() => openImageBytes(name, copy, { isWritable: true }).drive);
  if (!drive) return undefined;
  systemArea(drive).write(systemArea(openImageBytes(name, after, { format: drive.format.name }).drive).bytes);
  return copy.every((byte, at) => byte === after[at]);
}
