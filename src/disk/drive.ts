// What the BIOS needs from a disk: a parameter block and 128-byte sectors.

/** The bytes in a CP/M record, which is also the size of a sector as the BIOS sees it. */
export const RECORD_SIZE = 128;

/** A disk parameter block, under the names of the CP/M manual. CKS is always 0, so it is left out. */
export interface DiskParameters {
  /** Records on a track. */
  readonly spt: number;
  /** Block shift: a block is 128 << bsh bytes. */
  readonly bsh: number;
  /** Extent mask. */
  readonly exm: number;
  /** The highest block number. */
  readonly dsm: number;
  /** The highest directory entry number. */
  readonly drm: number;
  /** How many blocks are kept for the directory: the bits of AL0 and AL1. */
  readonly directoryBlocks: number;
  /** Reserved tracks. */
  readonly off: number;
}

/** The room that the BIOS has for one drive's allocation vector (dsm / 8 + 1) and skew table together. */
export const DRIVE_TABLE_LIMIT = 560;

/** How a directory is filled, which is what the BDOS learns when it logs a drive in. */
export interface DirectoryUsage {
  /** One bit for each block, high bit first, set where the directory or a file holds it. */
  readonly allocation: Uint8Array;
  /** One more than the number of the last directory entry in use. */
  readonly entriesInUse: number;
}

/** The memory of a program that has been stopped, with its open FCBs, and the number by which it knew the drive. */
export interface StoppedProgram {
  readonly memory: Uint8Array;
  readonly number: number;
}

/** A drive's directory, and what the host has stored of each file in it. */
export interface DriveLayout {
  readonly directory: Uint8Array;
  readonly contents: readonly Uint8Array[];
}

/** A disk behind the BIOS. A fault of the host, such as a full disk, is thrown as an InputError. */
export interface Drive {
  /** What the user mounted, for messages: a path, or a name such as "built-in tools". */
  readonly label: string;
  readonly parameters: DiskParameters;
  /** The XLT table. With one, sector numbers are its values; without, they run from 0 to spt - 1. */
  readonly skewTable?: Uint8Array;
  /** While set, the BIOS fails every write. */
  readOnly: boolean;

  /** Fills `record` with a sector. Returns false if there is no such sector. */
  read(track: number, sector: number, record: Uint8Array): boolean;
  /** Stores a copy of `record`. Returns false if there is no such sector or it may not be written. */
  write(track: number, sector: number, record: Uint8Array): boolean;
  /**
   * Takes in what has changed on the host, and says whether anything had. Called when the BDOS logs the
   * drive in, and when the CCP has read a command line.
   */
  refresh(): boolean;
  /**
   * Sends the host one file, named as `fcbName` gives it. Called when the BDOS has closed the file, given it
   * that name or set its attributes. Sector writes cannot show this: a close looks like a change of extent.
   * Like `flush`, it may change the directory.
   */
  commitFile?(name: string): void;
  /** Hears that the guest looks for the files that a padded name matches, in which ? is any character, or for just the first. */
  noteLookup?(pattern: string, isFirstOnly?: boolean): void;
  /** Hears the date on the run's clock, before any change that the guest has made to it. */
  noteClock?(date: number): void;
  /** Hears that someone may be watching: the CCP has come to its prompt, or keys have arrived. */
  noteAttention?(sign: 'prompt' | 'keys'): void;
  /** Hears that the program will not get to finish, so that the next flush takes nothing of its work on trust. */
  noteCutOff?(program?: StoppedProgram): void;
  /** Sends the host everything that the guest has finished writing. Called at each warm boot. */
  flush(): void;
  /** Flushes, and releases files and locks. */
  close(): void;
  /** For a drive that places its files afresh at each mount: where they lie now. Undefined while any is unfinished. */
  layout?(): DriveLayout | undefined;
  /** Mounts the drive afresh, and puts its files where a saved directory has them if `isSame` accepts their contents. */
  adoptLayout?(directory: Uint8Array, isSame: (contents: DriveLayout['contents']) => boolean): boolean;
  /** For a drive that lives in memory: returns a function that puts today's content back. */
  checkpoint?(): () => void;
}

/** Hears one-line messages for the user. A warning says that data was set aside, or not stored as asked. */
export type NoticeListener = (message: string, kind?: 'warning') => void;

/** As much of a drive as it takes to read it. */
export type ReadableDisk = Pick<Drive, 'label' | 'parameters' | 'skewTable' | 'read'>;

/**
 * Whether a padded name is that of a batch's queue: $$$.SUB, or what the SUBMIT of CP/M Plus makes in its place.
 * No drive stores one, since it would be run by whichever run came next, or ran beside this one.
 */
export function isBatchQueue(padded: string): boolean {
  return /^(\${3} {5}SUB|SYSIN\d\d \${3})$/.test(padded);
}
