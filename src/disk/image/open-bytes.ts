// Turns a file's bytes into a drive: finds its container, its slice and its format.
import { counted } from '../../columns.js';
import { InputError } from '../../errors.js';
import {
  type Container,
  type Image,
  type Medium,
  memoryMedium,
  openContainer,
} from '../container/container.js';
import { containerOf, RAW } from '../container/containers.js';
import { YAZE } from '../container/yaze.js';
import { RECORD_SIZE } from '../drive.js';
import { EMPTY } from '../layout.js';
import { findSlices, rowOf, sliceImage } from './cards.js';
import { FormatCatalog } from './catalog.js';
import { type Detection, detectFormat } from './detect.js';
import { DiskFormat, MAX_IMAGE_SIZE } from './format.js';
import { ImageDrive } from './image-drive.js';
import { pcwFormat } from './pcw.js';

/** Which disk in a file is wanted, and how to read it. */
export interface DiskChoice {
  /** The format's name. Without one it is detected. */
  readonly format?: string;
  readonly catalog?: FormatCatalog;
  /** The number of a card's slice. Without one it is the first. */
  readonly slice?: number;
}

/** A disk that is open and unchecked. */
export interface OpenedDisk {
  readonly drive: ImageDrive;
  /** Why it cannot be written, if it cannot. */
  readonly protection?: string;
  /** What the user should know of it, a line each. */
  readonly notices: string[];
  /** The part of the file that writes may reach. */
  readonly range: readonly [start: number, end: number];
}

/** A file's bytes as a drive. With `isWritable`, writes go into the bytes themselves. */
export function openImageBytes(
  label: string,
  bytes: Uint8Array,
  options: DiskChoice & { readonly isWritable?: boolean } = {},
): OpenedDisk {
  const file = memoryMedium(bytes, options.isWritable);
  return openDisk(openContainer(label, file, containerOf(label, file)), options);
}

/** Sectors end to end, with E5h in the records that could not be read. */
export interface Sectors {
  readonly bytes: Uint8Array;
  /** The number of those records. */
  readonly unreadable: number;
}

/** The sectors in a container, whatever their format. Undefined for a raw image. */
export function containerSectors(label: string, bytes: Uint8Array): (Sectors & { kind: string }) | undefined {
  const file = memoryMedium(bytes);
  const container = containerOf(label, file);
  if (container === RAW) return undefined;
  const medium = openContainer(label, file, container).medium();
  return { kind: container.name, ...copySectors(medium, medium.size) };
}

/** A medium's first `size` bytes. */
export function copySectors(medium: Medium, size: number): Sectors {
  const bytes = new Uint8Array(size);
  let unreadable = 0;
  for (let position = 0; position < size; position += RECORD_SIZE) {
    const record = bytes.subarray(position, position + RECORD_SIZE);
    if (medium.read(position, record)) continue;
    record.fill(EMPTY);
    unreadable++;
  }
  return { bytes, unreadable };
}

/** The chosen disk in an open container. */
export function openDisk(
  image: Image,
  { format: name, catalog = new FormatCatalog(), slice }: DiskChoice,
): OpenedDisk {
  const named = name === undefined ? undefined : formatNamed(name, image, catalog);
  const card = image.container === RAW ? openSlice(image, named, slice) : undefined;
  if (card) return card;
  if (image.container === RAW && image.medium().size > MAX_IMAGE_SIZE) {
    throw new InputError(`${image.label}: too large for an image that is no card; the limit is 1 GB`);
  }
  if (slice !== undefined && slice > 0) {
    throw new InputError(`${image.label}: not a card with slices; if it is, name their format with --format`);
  }
  const { format, doubt }: Detection = named ? { format: named } : detectFormat(image, catalog);
  const range =
    image.container === RAW ? ([format.offset, format.imageSize] as const) : ([0, Infinity] as const);
  const doubts = {
    short: `it is short of ${format.name}'s size, so other formats fit too; name the right one with --format to write to it`,
    damaged: `it is damaged, or not in format ${format.name}; see cpm disk check`,
  };
  const protection = image.container.isWritable ? doubt && doubts[doubt] : readOnlyCause(image.container);
  const remarks = protection === doubts.short ? [protection] : (image.notices ?? []);
  const notices = remarks.map((remark) => `${image.label}: ${remark}`);
  const drive = new ImageDrive({ ...image, isProtected: protection !== undefined }, format);
  return { drive, protection, notices, range };
}

/** A disk that states its own format answers to that format's name too. */
function formatNamed(name: string, image: Image, catalog: FormatCatalog): DiskFormat {
  const own = image.ownFormat ?? pcwFormat(image);
  if (own?.name === name.toLowerCase()) return own;
  // A definition for a YAZE disk has an offset to pass over the header, which the container has done already.
  if (image.container === YAZE) {
    const format = catalog.get(name);
    return format.offset === RECORD_SIZE ? new DiskFormat({ ...format.definition, offset: 0 }) : format;
  }
  if (!image.ownFormat) return catalog.get(name);
  throw new InputError(
    `${image.label}: this ${image.container.title} states its own format; leave out --format`,
  );
}

function openSlice(
  image: Image,
  named: DiskFormat | undefined,
  number: number | undefined,
): OpenedDisk | undefined {
  // A definition with an offset picks its own part of a card.
  if (named?.offset) return undefined;
  const slices =
    findSlices(image, named && { format: named, number: number ?? 0 }) ??
    (named && number ? rowOf(named, 0, image.medium().size) : undefined);
  if (!slices) return undefined;
  const slice = slices.at(number ?? 0);
  const count = `the card has ${counted(slices.length, 'slice')}`;
  if (!slice) {
    const advice =
      slices.length > 0 ? `, numbered from 0 to ${slices.length - 1}` : ', for it ends before the first';
    throw new InputError(`${image.label}: ${count}${advice}`);
  }
  const isUnasked = number === undefined && slices.length > 1;
  return {
    drive: new ImageDrive(sliceImage(image, slice), slice.format),
    notices: isUnasked ? [`${image.label}: ${count}, and this is slice 0; ${image.label}:1 is the next`] : [],
    range: [slice.offset, slice.offset + slice.format.imageSize],
  };
}

function readOnlyCause({ title }: Container): string {
  return `${title.replace(/y$/, 'ie')}s can only be read; cpm disk convert makes a raw image that can be written`;
}
