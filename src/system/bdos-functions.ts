// The BDOS's functions: their numbers, names, arguments, results and traits. Every list of functions comes from here.

/** What a function takes in E or DE. A `request` is function 6's: one of `DIRECT`, or a character to print. */
export type Argument =
  'none' | 'character' | 'request' | 'byte' | 'drive' | 'word' | 'string' | 'line' | 'fcb';

/** What it returns: a character or a byte in A, or a word or an address in HL. */
export type Result = 'none' | 'character' | 'byte' | 'word' | 'address';

export type Trait =
  /** It deals with the character devices, so what it prints is no error message. */
  | 'device'
  /** It uses the console. */
  | 'console'
  /** It gives keys to its caller. */
  | 'reads-keys'
  | 'waits-for-key'
  /** It looks for ^S before it prints. */
  | 'looks-ahead'
  /** It looks in the directory for the name in its FCB. */
  | 'looks-up'
  /** It leaves a file complete under the name in its FCB, or under the new name for a rename. */
  | 'finishes-file'
  /** It makes its FCB ready for reading and writing, unless it returns FFh. */
  | 'opens-file'
  /** Its FCB must have been opened or made. */
  | 'needs-open-file'
  /** It returns FFh for failure, and otherwise any of 0 to 3. */
  | 'any-directory-code'
  /** It leaves a directory record in the DMA buffer, unless it returns FFh. */
  | 'searches'
  | 'changes-disk'
  | 'resets-drives'
  | 'fills-dma'
  | 'writes-record'
  /** It goes by the FCB's random record number. */
  | 'random'
  /** It stores a number there. */
  | 'sets-random';

type Row = readonly [number: number, name: string, argument: Argument, result: Result, ...traits: Trait[]];

// prettier-ignore
const CPM_22 = {
  reset:           [0, 'system reset', 'none', 'none', 'device'],
  input:           [1, 'console input', 'none', 'character', 'device', 'console', 'reads-keys', 'waits-for-key'],
  output:          [2, 'console output', 'character', 'none', 'device', 'console', 'looks-ahead'],
  reader:          [3, 'reader input', 'none', 'character', 'device'],
  punch:           [4, 'punch output', 'character', 'none', 'device'],
  list:            [5, 'list output', 'character', 'none', 'device'],
  direct:          [6, 'direct console I/O', 'request', 'character', 'device', 'console', 'reads-keys'],
  getIobyte:       [7, 'get IOBYTE', 'none', 'byte', 'device'],
  setIobyte:       [8, 'set IOBYTE', 'byte', 'none', 'device'],
  print:           [9, 'print string', 'string', 'none', 'device', 'console', 'looks-ahead'],
  readLine:        [10, 'read console buffer', 'line', 'none', 'device', 'console', 'reads-keys', 'waits-for-key'],
  status:          [11, 'console status', 'none', 'byte', 'device', 'console'],
  version:         [12, 'version', 'none', 'word'],
  resetDisks:      [13, 'reset disks', 'none', 'byte', 'resets-drives'],
  select:          [14, 'select disk', 'drive', 'none'],
  open:            [15, 'open file', 'fcb', 'byte', 'looks-up', 'opens-file', 'any-directory-code'],
  close:           [16, 'close file', 'fcb', 'byte', 'finishes-file', 'changes-disk', 'needs-open-file', 'any-directory-code'],
  search:          [17, 'search first', 'fcb', 'byte', 'looks-up', 'fills-dma', 'searches'],
  searchNext:      [18, 'search next', 'none', 'byte', 'fills-dma', 'searches'],
  delete:          [19, 'delete file', 'fcb', 'byte', 'looks-up', 'changes-disk', 'any-directory-code'],
  read:            [20, 'read sequential', 'fcb', 'byte', 'fills-dma', 'needs-open-file'],
  write:           [21, 'write sequential', 'fcb', 'byte', 'writes-record', 'changes-disk', 'needs-open-file'],
  make:            [22, 'make file', 'fcb', 'byte', 'opens-file', 'changes-disk', 'any-directory-code'],
  rename:          [23, 'rename file', 'fcb', 'byte', 'finishes-file', 'changes-disk', 'any-directory-code'],
  loginVector:     [24, 'login vector', 'none', 'word'],
  currentDisk:     [25, 'current disk', 'none', 'byte'],
  setDma:          [26, 'set DMA address', 'word', 'none'],
  allocation:      [27, 'allocation vector', 'none', 'address'],
  protectDisk:     [28, 'write-protect disk', 'none', 'none'],
  readOnlyVector:  [29, 'read-only vector', 'none', 'word'],
  setAttributes:   [30, 'set attributes', 'fcb', 'byte', 'finishes-file', 'changes-disk', 'any-directory-code'],
  diskParameters:  [31, 'disk parameters', 'none', 'address'],
  user:            [32, 'user code', 'byte', 'byte'],
  readRandom:      [33, 'read random', 'fcb', 'byte', 'random', 'fills-dma', 'needs-open-file'],
  writeRandom:     [34, 'write random', 'fcb', 'byte', 'random', 'writes-record', 'changes-disk', 'needs-open-file'],
  size:            [35, 'file size', 'fcb', 'none', 'looks-up', 'sets-random'],
  setRandomRecord: [36, 'set random record', 'fcb', 'none', 'needs-open-file', 'sets-random'],
  resetDrives:     [37, 'reset drives', 'word', 'none', 'resets-drives'],
  writeZeroFill:   [40, 'write random with zero fill', 'fcb', 'byte', 'random', 'writes-record', 'changes-disk', 'needs-open-file'],
} satisfies Record<string, Row>;

/** The functions that CP/M Plus adds. Their arguments and results are not decoded. */
// prettier-ignore
const PLUS: Partial<Record<number, readonly [name: string, ...traits: Trait[]]>> = {
  41: ['test and write record'], 42: ['lock record'], 43: ['unlock record'], 44: ['set multi-sector count'],
  45: ['set error mode'], 46: ['free space'], 47: ['chain to program'], 48: ['flush buffers'],
  49: ['system control block'], 50: ['direct BIOS call', 'device'], 59: ['load overlay'], 60: ['call RSX'],
  98: ['free blocks'], 99: ['truncate file', 'finishes-file'], 100: ['set directory label'],
  101: ['directory label data'], 102: ['read date stamps'], 103: ['write XFCB'], 104: ['set date and time'],
  105: ['get date and time'], 106: ['set default password'], 107: ['serial number'], 108: ['return code'],
  109: ['console mode'], 110: ['output delimiter'], 111: ['print block', 'device'], 112: ['list block'],
  152: ['parse file name'],
};

/** The functions' numbers, by name. Of CP/M Plus's own, only those that the host watches for are here. */
export const BDOS = {
  ...(Object.fromEntries(Object.entries(CPM_22).map(([key, row]) => [key, row[0]])) as Record<
    keyof typeof CPM_22,
    number
  >),
  directBios: 50,
  truncate: 99,
  getDate: 105,
  returnCode: 108,
} as const;

/** The highest function of CP/M 2.2. */
export const LAST_FUNCTION = BDOS.writeZeroFill;

/** Function 6 takes these in E, or else a character to print. Only CP/M Plus and some replacements know `wait`. */
export const DIRECT = { input: 0xff, status: 0xfe, wait: 0xfd } as const;

/** What is known of one function. */
export interface BdosFunction {
  /** "unknown" for a number that no CP/M uses. */
  readonly name: string;
  readonly isKnown: boolean;
  readonly argument: Argument;
  readonly result: Result;
  readonly traits: readonly Trait[];
}

const known: BdosFunction[] = [];
for (const [number, name, argument, result, ...traits] of Object.values<Row>(CPM_22)) {
  known[number] = { name, isKnown: true, argument, result, traits };
}

/** The function with this number. */
export function bdosFunction(number: number): BdosFunction {
  if (known[number]) return known[number];
  const [name, ...traits] = PLUS[number] ?? ['unknown'];
  return (known[number] = { name, isKnown: number in PLUS, argument: 'none', result: 'none', traits });
}

/** Whether the function with this number has a trait. */
export function hasTrait(number: number, trait: Trait): boolean {
  return bdosFunction(number).traits.includes(trait);
}
