// Libraries, other archives and packed files, which are read as a disk that holds what is in them, unpacked.
import { printable } from '../../text.js';
import { Directory } from '../directory.js';
import { RECORD_SIZE } from '../drive.js';
import { FormatCatalog } from '../image/catalog.js';
import { DiskFormat } from '../image/format.js';
import { blockSize, blocksFor, EMPTY, MAX_FILE_SIZE, padToRecords, recordsFor } from '../layout.js';
import { displayName } from '../names.js';
import { isArc, readArc } from '../packing/arc.js';
import { type Archive, DIRECTORY_LIMIT } from '../packing/archive.js';
import { isLibrary, readLibrary } from '../packing/lbr.js';
import { packingOf } from '../packing/packed-file.js';
import { unpackMembers, readPackedFile } from '../packing/packed-members.js';
import { TooLarge } from '../packing/streams.js';
import { isZip, readZip } from '../packing/zip.js';
import { type Container, type Contents, type Medium, wholeFile } from './container.js';

/** The largest shipped format that CP/M 2.2 can use, so that a converted archive opens like any raw image. */
const LAYOUT = 'wbw_hd1k';

export const LIBRARY = archiveKind('lbr', 'library', isLibrary, (bytes) => unpackMembers(readLibrary(bytes)));
export const ARC = archiveKind('arc', 'ARC or ARK archive', isArc, readArc);
export const ZIP = archiveKind('zip', 'ZIP archive', isZip, readZip);
export const PACKED_FILE = archiveKind('packed', 'packed file', (head) => !!packingOf(head), readPackedFile);

/** Those whose members are files, and not a disk's sectors. */
export const ARCHIVES = [LIBRARY, ARC, ZIP, PACKED_FILE];

function archiveKind(
  name: string,
  title: string,
  recognises: (head: Uint8Array) => boolean,
  read: (bytes: Uint8Array) => Archive,
): Container {
  return { name, title, isWritable: false, recognises, open: (file) => diskOf(file, read(wholeFile(file))) };
}

/** A damaged file is listed, and its records cannot be read. */
function diskOf(file: Medium, archive: Archive): Contents {
  const format = new DiskFormat({ ...new FormatCatalog().get(LAYOUT).definition, name: 'library' });
  const { parameters } = format;
  const size = blockSize(parameters);
  const directory = new Directory(parameters);
  const [freeBlocks, freeSlots] = [directory.freeBlocks(), directory.freeSlots()];
  const contents = new Map<number, Uint8Array | 'damaged'>();
  const place = (blocks: number[], bytes: Uint8Array | 'damaged'): void =>
    blocks.forEach((block, index) =>
      contents.set(block, bytes === 'damaged' ? bytes : bytes.subarray(index * size, (index + 1) * size)),
    );
  const problems = [...archive.problems];
  const names = new Set<string>();
  for (const { name, bytes, padding = 0, damage } of archive.members) {
    const shown = printable(displayName(name));
    if (names.has(name)) {
      problems.push(`${shown} is there twice, and only the first is read`);
      continue;
    }
    names.add(name);
    if (damage) problems.push(`${shown} cannot be read: ${damage}`);
    const records = Math.max(recordsFor(bytes.length), damage ? 1 : 0);
    const needed = blocksFor(records, parameters);
    const entries = directory.entriesFor(needed);
    if (needed > freeBlocks.length) throw new TooLarge(MAX_FILE_SIZE);
    if (entries > freeSlots.length) throw new TooLarge(DIRECTORY_LIMIT);
    const [blocks, slots] = [freeBlocks.splice(0, needed), freeSlots.splice(0, entries)];
    const lastRecordBytes = Math.max(0, bytes.length - padding) % RECORD_SIZE;
    directory.add({ user: 0, name, attributes: 0, records, lastRecordBytes, blocks, slots });
    place(blocks, damage ? 'damaged' : padToRecords(bytes));
  }
  place([...Array(parameters.directoryBlocks).keys()], directory.bytes);

  const medium: Medium = {
    size: format.imageSize,
    read(position, record) {
      const byte = position - format.recordPosition(0);
      const block = contents.get(Math.floor(byte / size));
      record.fill(EMPTY);
      if (block instanceof Uint8Array) record.set(block.subarray(byte % size, (byte % size) + RECORD_SIZE));
      return block !== 'damaged';
    },
    close: () => file.close?.(),
  };
  return { ownFormat: format, problems, notices: archive.notices, medium: () => medium };
}
