// Works out an image's format from evidence. Where none fits, or two do, it says so and stops.
import { InputError } from '../../errors.js';
import type { Image } from '../container/container.js';
import { foreignDisk, misnamedArchive } from '../container/foreign.js';
import { type FormatCatalog, listNames } from './catalog.js';
import type { DiskFormat } from './format.js';
import { pcwFormat } from './pcw.js';
import { readAs, type Reading } from './reading.js';

/** No one format fits an image. */
export class UnknownFormatError extends InputError {}

/** A detected format. */
export interface Detection {
  readonly format: DiskFormat;
  /**
   * Why it must not be written to. The files of a `short` image read rightly, but would in formats of other sizes too.
   * A `damaged` one has only a likeliest format, under which a check fails.
   */
  readonly doubt?: 'short' | 'damaged';
}

/** The format that the evidence shows. */
export function detectFormat(image: Image, catalog: FormatCatalog): Detection {
  if (image.ownFormat) return { format: image.ownFormat };
  const readings = readAll(image, candidates(image, catalog));
  const damaged = having('damaged', readings).filter(
    (reading) => hasFiles(reading) && (reading.isWhole || isOnlyCut(image, reading)),
  );
  const fitting = bestFits(image, readings, damaged);
  if (new Set(fitting.map(({ format }) => format.layout)).size === 1) {
    const [best] = fitting;
    return { format: best.format, doubt: best.isWhole || isUsual(best) ? undefined : 'short' };
  }
  if (fitting.length > 0) {
    throw new UnknownFormatError(
      `${image.label}: its format could be any of ${namesOf(fitting)}; choose with --format`,
    );
  }

  const doubtful = having('doubtful', readings).filter((reading) => reading.isWhole || hasFiles(reading));
  const [likeliest] = prefer(damaged, isWhole).sort(
    (a, b) => b.soundEntries - a.soundEntries || a.problems.length - b.problems.length,
  );
  if (likeliest && !doubtful.some((reading) => reading.soundEntries >= likeliest.soundEntries)) {
    return { format: likeliest.format, doubt: 'damaged' };
  }
  const foreign = foreignDisk(image.medium()) ?? misnamedArchive(image.label);
  if (foreign) throw new InputError(`${image.label}: ${foreign}`);
  const bySize = readings.filter(isWhole).filter(isUsual);
  if (bySize.length === 1 && bySize[0].verdict === 'damaged' && doubtful.length === 0 && !image.geometry) {
    return { format: bySize[0].format, doubt: 'damaged' };
  }
  throw new UnknownFormatError(`${image.label}: ${describeUnknown(image, prefer(doubtful, hasFiles))}`);
}

/** The readings that nothing speaks against, less those for which less speaks than for another. */
function bestFits(image: Image, readings: Reading[], damaged: Reading[]): Reading[] {
  const isPointedTo = ({ format }: Reading): boolean => hasExtension(image, format) || hasMark(image, format);
  // The wrong format may find a sound scrap of a directory that is damaged elsewhere.
  const withFiles = having('files', readings).filter((reading) =>
    damaged.every((other) => reading.soundEntries * 2 >= other.soundEntries),
  );
  if (withFiles.length === 0 && damaged.length === 0) {
    const blank = having('blank', readings).filter((reading) => isBlankIn(image, reading));
    return [isWhole, isUsual, isPointedTo].reduce(prefer, blank);
  }
  const isFilled = ({ evidence }: Reading): boolean => evidence!.unwrittenRecords === 0;
  const isAccounted = ({ evidence }: Reading): boolean => evidence!.strays(1) === 0;
  return [isFilled, isAccounted, isWhole, isPointedTo].reduce(prefer, withFiles);
}

const isWhole = (reading: Reading): boolean => reading.isWhole;
const isUsual = ({ format }: Reading): boolean => format.definition.usual === true;
const hasFiles = (reading: Reading): boolean =>
  reading.fillsFromStart && reading.soundEntries > reading.unsoundEntries;
const having = (verdict: Reading['verdict'], readings: Reading[]): Reading[] =>
  readings.filter((reading) => reading.verdict === verdict);

/** Any file is a cut-off piece of some large format, so only those that are to be expected count. */
function isOnlyCut(image: Image, reading: Reading): boolean {
  const isExpected = isUsual(reading) || image.geometry !== undefined;
  return isExpected && reading.problems.every((problem) => problem.isCut || !problem.isFatal);
}

/** The formats that are larger than the image are many, and tried only if none of its size explains it. */
function readAll(image: Image, formats: DiskFormat[]): Reading[] {
  const read = (some: DiskFormat[]): Reading[] => some.flatMap((format) => readAs(image, format) ?? []);
  const larger = image.geometry ? [] : formats.filter((format) => format.imageSize > image.medium().size);
  const readings = read(formats.filter((format) => !larger.includes(format)));
  const isExplained = readings.some(
    ({ verdict, evidence }) => verdict === 'files' && evidence!.unwrittenRecords === 0,
  );
  return isExplained ? readings : [...readings, ...read(larger)];
}

/** A mark on the disk narrows the choice to the formats that have it. */
function candidates(image: Image, catalog: FormatCatalog): DiskFormat[] {
  const formats = catalog.all();
  const stated = pcwFormat(image);
  if (stated) return [formats.find((format) => format.layout === stated.layout) ?? stated];
  // Most disks number their sectors from 0 or 1, which therefore marks nothing.
  return (image.geometry?.firstSector ?? 0) > 1
    ? prefer(formats, (format) => hasMark(image, format))
    : formats;
}

/** An image is blank if all of it is. It may have a system only if more than its size points to the format. */
function isBlankIn(image: Image, reading: Reading): boolean {
  const { format, evidence } = reading;
  const isEmpty = evidence!.reserved === 'blank';
  if (reading.isWhole) {
    return isEmpty || isUsual(reading) || image.geometry !== undefined || hasExtension(image, format);
  }
  return isEmpty && isUsual(reading) && image.medium(format).size === format.shortestSize;
}

function hasMark({ geometry }: Image, format: DiskFormat): boolean {
  return geometry !== undefined && geometry.firstSector === format.definition.firstsector;
}

function hasExtension({ label }: Image, { definition: { extension } }: DiskFormat): boolean {
  return extension !== undefined && label.toLowerCase().endsWith(`.${extension}`);
}

/** Those that pass the test, or all if none does. */
function prefer<Item>(items: Item[], test: (item: Item) => boolean): Item[] {
  const passed = items.length > 1 ? items.filter(test) : items;
  return passed.length > 0 ? passed : items;
}

function namesOf(readings: Reading[]): string {
  return listNames(readings.map(({ format }) => format.name));
}

function describeUnknown(image: Image, doubtful: Reading[]): string {
  const { geometry: shape, container } = image;
  const what = shape
    ? `this ${container.title} has ${shape.cylinders} cylinders, ${shape.heads === 1 ? '1 side' : '2 sides'} and ` +
      `${shape.sectors} sectors of ${shape.sectorSize} bytes from ID ${shape.firstSector}, in no CP/M format that is known`
    : `not a CP/M disk in a known format, or cut short: no directory accounts for its ${image.medium().size} bytes`;
  const nearest = doubtful.length > 0 ? ` (nearest: ${namesOf(doubtful)}, but the data lies otherwise)` : '';
  return `${what}${nearest}. Name the format with --format; cpm disk formats lists them, and --diskdefs adds more`;
}
