// One way to read an image, and the verdict on it.
import type { Image } from '../container/container.js';
import { usesOneSide } from '../container/tracks.js';
import { Directory } from '../directory.js';
import { type CheckReport, checkImage } from './check.js';
import type { DiskDefinition } from './diskdefs.js';
import { type Evidence, isUnwritten, skipsDirectory, weigh } from './evidence.js';
import { DiskFormat, possibleFormats } from './format.js';
import { ImageDrive } from './image-drive.js';

/** Drives could step a little past the last track, and imaging programs keep what they find there. */
const SPARE_TRACKS = 8;
const BLOCK_SIZES = [1024, 2048, 4096, 8192, 16384];
const SECTOR_SIZES = [128, 256, 512, 1024];
const LARGEST_SKEW = 20;

/** An image as one format reads it. */
export interface Reading extends CheckReport {
  readonly format: DiskFormat;
  /** Whether the image has the format's size. */
  readonly isWhole: boolean;
  /**
   * `files`: there are or were files, and nothing speaks against it. `blank`: there is nothing on the disk.
   * `doubtful`: the directory is sound, and the rest of the disk disagrees. `damaged`: the directory is unsound.
   */
  readonly verdict: 'files' | 'blank' | 'doubtful' | 'damaged';
  /** Absent for a damaged reading. */
  readonly evidence?: Evidence;
}

/** Undefined if the image cannot be in that format at all. */
export function readAs(image: Image, format: DiskFormat): Reading | undefined {
  const { geometry } = image;
  const { seclen, sectrk, firstsector } = format.definition;
  if (geometry) {
    // Some definitions count a cylinder as one track.
    const hasShape =
      seclen === geometry.sectorSize && [1, geometry.heads].includes(sectrk / geometry.sectors);
    if (!hasShape || (firstsector ?? geometry.firstSector) !== geometry.firstSector) return undefined;
  }
  const drive = new ImageDrive(image, format);
  const { size } = drive.medium;
  // Converters and transfer programs often leave a few bytes after the end of a raw image.
  const spare = geometry ? SPARE_TRACKS * format.trackSize : format.trackSize - 1;
  if (size > format.imageSize + spare) return undefined;
  const report = checkImage(drive);
  const facts = { ...report, format, isWhole: size >= format.imageSize };
  if (!isClean(report)) return { ...facts, verdict: 'damaged' };
  if (format.definition.wraps && !usesWrap(drive)) return undefined;
  const evidence = weigh(drive);
  return { ...facts, evidence, verdict: skipsDirectory(drive) ? 'doubtful' : judge(drive, facts, evidence) };
}

function judge(
  drive: ImageDrive,
  facts: CheckReport & { isWhole: boolean },
  evidence: Evidence,
): Reading['verdict'] {
  const { isWhole, soundEntries, unsoundEntries, fillsFromStart } = facts;
  const { erased, strays, unwrittenRecords, misshapen, reserved } = evidence;
  if (evidence.isLonger || evidence.hasOverlap) return 'doubtful';
  const isAccounted = (): boolean => unwrittenRecords === 0 && strays(1) === 0;
  if (soundEntries === 0 && !(erased > 0 && fillsFromStart)) {
    const { geometry } = drive.image;
    const isAllSeen = !geometry || !usesOneSide(geometry, drive.format);
    return unsoundEntries === 0 && reserved !== 'directory' && isAllSeen && isAccounted()
      ? 'blank'
      : 'doubtful';
  }
  // With no size to go by, only a directory that explains every byte is evidence.
  if (!isWhole) {
    return fillsFromStart && misshapen + unsoundEntries === 0 && isAccounted() ? 'files' : 'doubtful';
  }
  const hasOnlyBlankFiles = unwrittenRecords > 0 && unwrittenRecords === evidence.records.flat().length;
  const isAgainst =
    (hasOnlyBlankFiles && strays(1) > 0) ||
    unsoundEntries >= soundEntries + erased ||
    (misshapen * 4 > soundEntries && !isAccounted()) ||
    (!fillsFromStart && unwrittenRecords > 0) ||
    (evidence.unwrittenBlocks > 1 && !drive.format.definition.usual && strays(1) > 0) ||
    (unwrittenRecords > 0 && hasBetterVariant(drive, evidence));
  return isAgainst ? 'doubtful' : 'files';
}

/**
 * Files with unwritten records may be sparse, or their data may be in other places. It is the latter if another skew
 * or block size fills them, and leaves no more data over.
 */
function hasBetterVariant({ image, format }: ImageDrive, ours: Evidence): boolean {
  const records = ours.records.flat();
  const { definition, trackSize } = format;
  const skews = Array.from({ length: LARGEST_SKEW }, (_, index) => index + 1);
  const variants: Partial<DiskDefinition>[] = [
    ...BLOCK_SIZES.map((blocksize) => ({ blocksize, dirblks: undefined, logicalextents: undefined })),
    ...SECTOR_SIZES.filter((seclen) => trackSize % seclen === 0).flatMap((seclen) =>
      skews.map((skew) => ({ seclen, sectrk: trackSize / seclen, skew, skewtab: undefined })),
    ),
  ];
  return possibleFormats(variants.map((variant) => ({ ...definition, ...variant }))).some((variant) => {
    const drive = new ImageDrive(image, variant);
    // The last track in use is seldom full, so a wrong skew soon shows there.
    const isSkewed = variant.parameters.bsh === format.parameters.bsh;
    if (isSkewed && records.findLast((record) => isUnwritten(drive, record)) !== undefined) return false;
    const report = checkImage(drive);
    if (!isClean(report) || report.soundEntries < ours.records.length) return false;
    const evidence = weigh(drive);
    return evidence.unwrittenRecords === 0 && evidence.strays() <= ours.strays();
  });
}

function isClean({ problems }: CheckReport): boolean {
  return !problems.some((problem) => problem.isFatal);
}

/** Unless a file lies in the first tracks, they may hold a system, and the format without them is the right one. */
function usesWrap(drive: ImageDrive): boolean {
  const { dsm } = new DiskFormat({ ...drive.format.definition, wraps: undefined }).parameters;
  return [...Directory.of(drive).files().values()].some((file) => file.blocks.some((block) => block > dsm));
}
