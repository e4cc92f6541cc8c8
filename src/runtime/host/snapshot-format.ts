// The snapshot file: JSON, with bytes deflated and in base 64. docs/tui.md describes it.
//
// The schema is written out here and takes nothing from the machine's own types, so that a change to those
// cannot alter what a version means. New state that has a natural default is a `v.optional` field, and needs no
// new version. Any other change needs one, and a migration as in snapshot-v1.ts.
import { createHash } from 'node:crypto';
import { deflateSync, inflateSync } from 'node:zlib';
import * as v from 'valibot';
import { InputError } from '../../errors.js';
import { decodeText } from '../../text.js';
import { BIOS_1_LABELS, firmwareOfVersion1 } from './snapshot-v1.js';
import { FAULT_CAUSES } from '../../machine/stop.js';

const FORMAT = 'cpm-lab snapshot';
const VERSION = 2;
const MEMORY_SIZE = 0x10000;
const BANKED_MEMORY_SIZE = 0x20000;
const BACKLOG_LIMIT = 64 << 20;

/** The largest snapshot file, in bytes. */
export const SNAPSHOT_LIMIT = 96 << 20;

const upTo = (highest: number): v.GenericSchema<number> =>
  v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(highest));

const text = (longest: number): v.GenericSchema<string> => v.pipe(v.string(), v.maxLength(longest));

const list = <Item extends v.GenericSchema>(
  item: Item,
  longest: number,
): v.GenericSchema<unknown, v.InferOutput<Item>[]> => v.pipe(v.array(item), v.maxLength(longest));

const bytes = (longest: number, shortest = 0): v.GenericSchema<string, Uint8Array> =>
  v.pipe(
    v.string(),
    v.transform((encoded) => inflate(encoded, longest)),
    v.custom<Uint8Array>((content) => content instanceof Uint8Array && content.length >= shortest),
  );

const [bit, byte, word, time] = [upTo(1), upTo(0xff), upTo(0xffff), upTo(2 ** 52)];
const name = text(4096);
const digest = text(64);
const queue = bytes(4096);
const page = v.pipe(word, v.multipleOf(0x100));
const symbols = v.record(text(256), word);

const PATCH = v.object({
  name,
  title: name,
  hunks: list(
    v.pipe(
      v.object({ address: word, before: bytes(MEMORY_SIZE), after: bytes(MEMORY_SIZE) }),
      v.check(({ before, after }) => before.length === after.length),
    ),
    256,
  ),
  hooks: v.optional(list(v.object({ jump: word, entry: word, link: word }), 32)),
  symbols,
  chosen: v.boolean(),
  applied: v.boolean(),
});

const line = { number: time, text: text(1024) };
const selection = { drive: byte, user: byte };

const OUTCOME = v.object({
  ...selection,
  dma: word,
  isLaunched: v.boolean(),
  hasRunProgram: v.boolean(),
  code: v.optional(word),
  batch: v.optional(
    v.object({
      line: v.optional(v.object({ ...line, ...selection })),
      isInLine: v.boolean(),
      left: byte,
      read: v.optional(v.object({ record: byte, dma: word })),
      deletedBy: v.optional(v.picklist(['ccp', 'program'])),
    }),
  ),
  results: v.object({
    returnCode: v.optional(v.object({ code: word, line: v.optional(v.object(line)), isFirst: v.boolean() })),
    abandoned: v.optional(v.object({ line: v.object(line), cause: v.picklist(['ccp', 'program', 'lost']) })),
    fault: v.optional(
      v.object({ reason: v.literal('fault'), cause: v.picklist(FAULT_CAUSES), message: name }),
    ),
  }),
});

/** The labels of the first BIOS for CP/M Plus that the machine cannot do without. */
const PLUS_LABELS = [
  ...BIOS_1_LABELS.filter((label) => !['host_returned', 'set_up_page_zero'].includes(label)),
  ...[
    'start_program',
    'drive_parameters',
    'directory_control',
    'disk_bank',
    'stack_at_start',
    'stack_at_end',
  ],
];

const ZCPR = v.pipe(
  v.object({ environment: word, start: word, end: upTo(MEMORY_SIZE), image: v.optional(bytes(MEMORY_SIZE)) }),
  v.check(({ start, end, image }) => start + (image?.length ?? 0) <= end),
);

const SYSTEM_FIELDS = {
  name,
  title: name,
  ccpBase: page,
  bdosBase: page,
  biosBase: page,
  code: bytes(MEMORY_SIZE),
  charbuf: v.nullable(word),
  searchesTools: v.boolean(),
  symbols,
  zcpr: v.optional(ZCPR),
};

const SYSTEM = v.pipe(
  v.object({
    ...SYSTEM_FIELDS,
    plus: v.optional(
      v.object({
        ccp: bytes(0x8000),
        scbPage: page,
        banked: v.optional(v.object({ base: page, code: bytes(0x4000) })),
      }),
    ),
  }),
  v.check(
    ({ ccpBase, bdosBase, biosBase, code }) =>
      ccpBase <= bdosBase && bdosBase < biosBase && code.length === biosBase - ccpBase,
  ),
);

const STATE = {
  processor: v.optional(v.picklist(['z80', '8080']), 'z80'),
  tstates: time,
  // prettier-ignore
  registers: v.object({
    af: word, bc: word, de: word, hl: word, afAlt: word, bcAlt: word, deAlt: word, hlAlt: word,
    ix: word, iy: word, sp: word, pc: word, i: byte, r: byte, im: upTo(2), iff1: bit, iff2: bit, wz: word, q: byte,
  }),
  memory: bytes(BANKED_MEMORY_SIZE, MEMORY_SIZE),
  bindings: v.optional(v.pipe(v.array(upTo(7)), v.length(4)), [0, 1, 2, 3]),
  buffers: v.object({ keyboard: queue, receive: queue, transmit: queue, printer: queue }),
  patientKeys: bytes(BACKLOG_LIMIT),
  serial: v.object({
    incoming: bytes(BACKLOG_LIMIT),
    receivedAt: v.nullable(time),
    transmittedAt: v.nullable(time),
    holdingPeer: v.boolean(),
    heldByPeer: v.boolean(),
  }),
  extension: v.object({ defaultTimeout: word, waitingSince: v.nullable(time) }),
  selectedDrive: v.nullable(upTo(15)),
  /** The drives that the BDOS has logged in. One with no digest had already been changed. */
  drives: list(
    v.object({
      number: upTo(15),
      allocation: bytes(1120),
      digest: v.nullable(digest),
      /** For a folder: its directory, and a digest of its files that does not depend on where they lie. */
      layout: v.optional(v.object({ directory: bytes(0x8000, 0x8000), digest })),
    }),
    16,
  ),
  patches: list(PATCH, 64),
  supervisor: v.object({
    turn: v.picklist(['ccp', 'prompt', 'program', 'launched']),
    toLoad: v.nullable(bytes(MEMORY_SIZE)),
    bdosError: v.nullable(name),
    complaint: v.optional(text(256)),
    hasCallFailed: v.optional(v.boolean()),
    inBatch: v.boolean(),
    outcome: v.optional(OUTCOME),
    closing: v.nullable(v.object({ returnAddress: word, drive: upTo(31), name: text(11) })),
  }),
  /** The speed at which it was running. Null is unlimited. */
  mhz: v.nullish(v.pipe(v.number(), v.finite(), v.gtValue(0))),
  screen: v.nullable(
    v.object({
      terminal: v.picklist(['auto', 'adm3a', 'kaypro', 'televideo', 'vt52', 'vt100']),
      speaksAnsi: v.boolean(),
      guess: v.optional(v.picklist(['adm3a', 'kaypro', 'vt52'])),
      pending: v.pipe(text(2048), v.regex(/^[\0-\x7f]*$/)),
      linesSinceAddressing: upTo(24),
      // ASCII, and what the line-drawing set holds.
      picture: v.pipe(text(1 << 17), v.regex(/^[\0-\x7f£°±·π≠≤≥⎺-⎽␉-␍␤─-┼▒◆]*$/)),
    }),
  ),
};

const CONTENT = v.pipe(
  v.object({
    system: SYSTEM,
    /** The system that the guest has loaded over that one. */
    loaded: v.optional(
      v.object({ ...SYSTEM_FIELDS, ccpBase: word, bdosBase: word, biosBase: word, warmBoot: word }),
    ),
    /** Where the BIOS, which is in `memory`, keeps its routines and tables. */
    bios: symbols,
    ...STATE,
  }),
  v.forward(
    v.check(
      ({ system, bios }) =>
        (system.plus ? PLUS_LABELS : BIOS_1_LABELS).every((label) => label in bios) &&
        (!system.zcpr || 'launch_on_stack' in bios),
    ),
    ['bios'],
  ),
);

const CONTENT_1 = v.pipe(
  v.object({
    system: v.object({
      name,
      bdosBase: v.pipe(page, v.minValue(0x900), v.maxValue(0xec00)),
      code: bytes(0x1600, 0x1600),
    }),
    /** A digest of the BIOS's labels, which were the same for all of version 1. */
    bios: digest,
    ...STATE,
  }),
  v.transform((content) => ({ ...content, ...firmwareOfVersion1(content.system) })),
);

const SCHEMAS: Partial<Record<number, v.GenericSchema<unknown, SnapshotContent>>> = {
  1: CONTENT_1,
  2: CONTENT,
};

const ENVELOPE = v.object({ format: v.literal(FORMAT), version: v.number() });

/** What a snapshot file holds. */
export type SnapshotContent = v.InferOutput<typeof CONTENT>;

/** The SHA-256 of some pieces, in hexadecimal. */
export function digestOf(pieces: Iterable<string | Uint8Array>): string {
  const hash = createHash('sha256');
  for (const piece of pieces) hash.update(piece);
  return hash.digest('hex');
}

/** A snapshot file's bytes. */
export function encodeSnapshot(snapshot: SnapshotContent): Uint8Array {
  // The holder is asked, because a Buffer has already turned itself into an object by the time that it is the value.
  const json = JSON.stringify(snapshot, function (this: Record<string, unknown>, key, value: unknown) {
    const original = this[key];
    return original instanceof Uint8Array ? deflateSync(original).toString('base64') : value;
  });
  const file = { format: FORMAT, version: VERSION, sha256: digestOf([json]), content: JSON.parse(json) };
  return new TextEncoder().encode(`${JSON.stringify(file, null, 2)}\n`);
}

/** Whether a file is a snapshot of any version, sound or damaged. */
export function isSnapshot(file: Uint8Array): boolean {
  return decodeText(file.subarray(0, 256)).includes(`"${FORMAT}"`);
}

/** Reads and checks a snapshot file. `path` is for messages. */
export function decodeSnapshot(file: Uint8Array, path: string): SnapshotContent {
  const damaged = (how: string): InputError => new InputError(`${path}: the snapshot is damaged: ${how}`);
  if (file.length > SNAPSHOT_LIMIT) {
    throw new InputError(`${path}: too large for a snapshot; the limit is ${SNAPSHOT_LIMIT} bytes`);
  }
  const parsed = attempt(() => JSON.parse(decodeText(file)) as { sha256?: unknown; content?: unknown });
  const envelope = v.safeParse(ENVELOPE, parsed);
  if (!envelope.success) {
    throw isSnapshot(file)
      ? damaged('it is cut short or garbled')
      : new InputError(`${path}: not a snapshot`);
  }
  const { version } = envelope.output;
  const schema = SCHEMAS[version];
  if (!schema) {
    throw new InputError(
      `${path}: snapshot format ${version} is unknown; this cpm-lab reads up to ${VERSION}`,
    );
  }
  const json = attempt(() => JSON.stringify(parsed!.content));
  if (json === undefined || digestOf([json]) !== parsed!.sha256) throw damaged('its checksum is wrong');

  const result = v.safeParse(schema, parsed!.content, { abortEarly: true });
  if (!result.success) throw damaged(`${v.getDotPath(result.issues[0]) ?? 'its content'} is not valid`);
  const { selectedDrive, drives } = result.output;
  if (selectedDrive !== null && !drives.some(({ number }) => number === selectedDrive)) {
    throw damaged('its selected drive is not logged in');
  }
  return result.output;
}

function inflate(encoded: string, maxOutputLength: number): unknown {
  return attempt(() => new Uint8Array(inflateSync(Buffer.from(encoded, 'base64'), { maxOutputLength })));
}

function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
