// Saves a machine as a snapshot file, and loads one without putting the drives at risk.
import { isDeepStrictEqual } from 'node:util';
import { checkProcessor } from '../../cpu/cores.js';
import { BUFFER_NAMES } from '../../devices/buffer-sizes.js';
import type { Drive } from '../../disk/drive.js';
import { blockSize, readRecords } from '../../disk/layout.js';
import { InputError, unlessRefused } from '../../errors.js';
import type { BiosLabels, Firmware } from '../../machine/bios/bios-image.js';
import { DRIVE_COUNT } from '../../machine/bios/disk-io.js';
import { allocationSize } from '../../machine/bios/drive-tables.js';
import type { Machine } from '../../machine/machine.js';
import type { MachineState } from '../../machine/state.js';
import { NEW_BATCH } from '../../machine/supervision/batch.js';
import { FRESH_OUTCOME } from '../../machine/supervision/outcome.js';
import type { PlacedPatch } from '../../patch/placed-patch.js';
import { type System, bootedSystem } from '../../system/system.js';
import type { ScreenState } from '../../terminal/screen.js';
import { decodeSnapshot, digestOf, encodeSnapshot, type SnapshotContent } from './snapshot-format.js';

/** What came of loading a snapshot. */
export interface LoadedSnapshot {
  /** The screen that was saved with it, if one was. */
  readonly screen: ScreenState | undefined;
  /** The speed that was saved with it, if one was. Null is unlimited. */
  readonly mhz: number | null | undefined;
  /** The numbers of the drives that no longer hold what they did. */
  readonly changedDrives: readonly number[];
  /** Whether it brought another version of the system, which the machine now runs until it is reset. */
  readonly bringsSystem: boolean;
}

/** The bytes of a snapshot file. It holds a digest of each drive in use, and not its files. */
export function saveSnapshot(machine: Machine, screen?: ScreenState, mhz?: number | null): Uint8Array {
  const { tstates, registers, memory, bindings, devices, extension, disks, patches, supervisor } =
    machine.save();
  const { system, bios } = machine;
  const { receive, transmit, ...serial } = devices.serial;
  const drives = disks.allocations.flatMap((_, number) => {
    const allocation = machine.allocationOf(number);
    if (!allocation) return [];
    const digest = disks.swapped & (1 << number) ? null : driveDigest(machine.drives[number], allocation);
    const layout = digest === null ? undefined : unlessRefused(() => machine.drives[number]!.layout?.());
    return [
      {
        number,
        allocation,
        digest,
        layout: layout && { directory: layout.directory, digest: digestOfFiles(layout.contents) },
      },
    ];
  });
  return encodeSnapshot({
    system: savedForm(bootedSystem(machine.system)),
    loaded: system.loaded && {
      ...savedForm({ ...system, plus: undefined, loaded: undefined }),
      warmBoot: system.loaded.warmBoot,
    },
    bios,
    processor: machine.cpu.processor,
    tstates,
    registers,
    memory,
    bindings: [...bindings],
    buffers: {
      keyboard: Uint8Array.from(devices.keyboard.buffer),
      receive: Uint8Array.from(receive),
      transmit: Uint8Array.from(transmit),
      printer: Uint8Array.from(devices.printer),
    },
    patientKeys: devices.keyboard.patient,
    serial,
    extension,
    selectedDrive: disks.selected,
    drives,
    patches: Array.from(new Set([...patches.chosen, ...patches.applied]), (patch) => ({
      name: patch.name,
      title: patch.title,
      hunks: [...patch.hunks],
      ...(patch.hooks && { hooks: [...patch.hooks] }),
      symbols: patch.symbols,
      chosen: patches.chosen.includes(patch),
      applied: patches.applied.includes(patch),
    })),
    supervisor,
    mhz,
    screen: screen ?? null,
  });
}

/**
 * Puts a machine in the state that a snapshot file holds, or throws an InputError and changes nothing.
 * `path` is for messages. A saved patch that equals one of `knownPatches` is replaced by it.
 */
export function loadSnapshot(
  machine: Machine,
  file: Uint8Array,
  path: string,
  knownPatches: readonly PlacedPatch[] = [],
): LoadedSnapshot {
  const snapshot = decodeSnapshot(file, path);
  checkFit(snapshot, machine, path);
  const changedDrives = snapshot.drives
    .filter((saved) => !restoreDrive(saved, machine))
    .map(({ number }) => number);
  const bringsSystem = !hasSameCode(snapshot, machine);
  const firmware = firmwareOf(snapshot, machine);
  machine.replay(() => machine.restore({ firmware, ...machineState(snapshot, knownPatches) }));
  // Mounting a drive again makes the machine distrust it. At the prompt, a warm boot then logs it in.
  if (!machine.atPrompt) protectUntilProgramEnds(machine, changedDrives);
  for (const number of changedDrives) machine.mount(number, machine.drives[number]);
  return { screen: snapshot.screen ?? undefined, mhz: snapshot.mhz, changedDrives, bringsSystem };
}

/** Whether a drive is as it was saved. A folder with the same files is first made so, since open FCBs name their blocks. */
function restoreDrive(
  { number, allocation, digest, layout }: SnapshotContent['drives'][number],
  machine: Machine,
): boolean {
  const drive = machine.drives[number];
  if (digest !== null && digest === driveDigest(drive, allocation)) return true;
  if (!layout || !drive?.adoptLayout) return false;
  drive.noteCutOff?.({ memory: machine.cpu.memory, number });
  const isSame = (contents: readonly Uint8Array[]): boolean => digestOfFiles(contents) === layout.digest;
  return unlessRefused(() => drive.adoptLayout!(layout.directory, isSame)) ?? false;
}

function digestOfFiles(contents: readonly Uint8Array[]): string {
  return digestOf(contents.flatMap((content) => [`${content.length}:`, content]));
}

function checkFit(snapshot: SnapshotContent, machine: Machine, path: string): void {
  const { system, memory, buffers } = snapshot;
  const isSameSystem = system.name === machine.system.name || hasSameCode(snapshot, machine);
  if (
    !isSameSystem ||
    !system.plus !== !machine.system.plus ||
    memory.length !== machine.cpu.physical.length
  ) {
    const options = system.name.includes('+')
      ? `the --system, --bdos and --ccp of ${system.name}`
      : `--system ${system.name}`;
    throw new InputError(`${path}: saved on another system; start with ${options}`);
  }
  checkProcessor(snapshot.processor, machine.cpu, path);
  const overfull = BUFFER_NAMES.find((name) => buffers[name].length > machine.io.buffers[name].capacity);
  if (overfull) throw new InputError(`${path}: its ${overfull} buffer does not fit; start without --buffers`);
}

function hasSameCode({ system }: SnapshotContent, machine: Machine): boolean {
  const codeOf = ({ bdosBase, code, plus }: Pick<System, 'bdosBase' | 'code' | 'plus'>): string =>
    digestOf([String(bdosBase), code, plus?.ccp ?? '', plus?.banked?.code ?? '']);
  return codeOf(system) === codeOf(bootedSystem(machine.system));
}

/** Registers and stacks point into the saved code, so the machine goes on with that, whatever it has itself. */
function firmwareOf(snapshot: SnapshotContent, machine: Machine): Firmware {
  const { system, loaded } = snapshot;
  const bios = snapshot.bios as BiosLabels;
  const over = hasSameCode(snapshot, machine)
    ? bootedSystem(machine.system)
    : { ...system, charbuf: system.charbuf ?? undefined };
  if (!loaded) return { system: over, bios };
  const { warmBoot, charbuf, ...rest } = loaded;
  return {
    system: { ...rest, charbuf: charbuf ?? undefined, plus: over.plus, loaded: { over, warmBoot } },
    bios,
  };
}

function savedForm(system: System): SnapshotContent['system'] {
  return { ...system, charbuf: system.charbuf ?? null };
}

function machineState(
  snapshot: SnapshotContent,
  knownPatches: readonly PlacedPatch[],
): Omit<MachineState, 'firmware'> {
  const { tstates, registers, memory, bindings, buffers, serial, extension, drives, supervisor } = snapshot;
  const patches = snapshot.patches.map(({ chosen, applied, ...saved }) => {
    const isSame = ({ name, hunks }: PlacedPatch): boolean =>
      name === saved.name && isDeepStrictEqual(hunks, saved.hunks);
    return { chosen, applied, patch: knownPatches.find(isSame) ?? saved };
  });
  return {
    tstates,
    registers,
    memory,
    bindings,
    devices: {
      keyboard: { buffer: [...buffers.keyboard], patient: snapshot.patientKeys },
      serial: { ...serial, receive: [...buffers.receive], transmit: [...buffers.transmit] },
      printer: [...buffers.printer],
    },
    extension,
    disks: {
      selected: snapshot.selectedDrive,
      allocations: Array.from(
        { length: DRIVE_COUNT },
        (_, number) => drives.find((drive) => drive.number === number)?.allocation ?? null,
      ),
      swapped: 0,
    },
    // The idle detector finds a waiting loop again by itself.
    idle: { polls: 0, idle: false, keyboardPolled: false, othersPolled: false, registers: [], memory: null },
    patches: {
      chosen: patches.filter(({ chosen }) => chosen).map(({ patch }) => patch),
      applied: patches.filter(({ applied }) => applied).map(({ patch }) => patch),
    },
    supervisor: {
      ...supervisor,
      outcome: supervisor.outcome ?? {
        ...FRESH_OUTCOME,
        isLaunched: supervisor.turn === 'launched' || supervisor.inBatch,
        batch: supervisor.inBatch ? NEW_BATCH : undefined,
      },
    },
    openCalls: [],
  };
}

/** A program can log a drive in again and go on using FCBs that name blocks which are no longer its own. */
function protectUntilProgramEnds(machine: Machine, numbers: readonly number[]): void {
  const drives = numbers
    .flatMap((number) => machine.drives[number] ?? [])
    .filter(({ readOnly }) => !readOnly);
  if (drives.length === 0) return;
  for (const drive of drives) drive.readOnly = true;
  const stopListening = machine.on(['program-end', 'boot'], () => {
    for (const drive of drives) drive.readOnly = false;
    stopListening();
  });
}

/** Covers every block that the BDOS holds to be in use: the directory, the files, and those being written. */
function driveDigest(drive: Drive | undefined, allocation: Uint8Array): string | null {
  if (!drive) return null;
  const { spt, bsh, exm, dsm, drm, directoryBlocks, off } = drive.parameters;
  // CP/M Plus has two vectors, of which the first has every block in use.
  if (![1, 2].includes(allocation.length / allocationSize(drive.parameters))) return null;
  const content = new Uint8Array(blockSize(drive.parameters));
  function* pieces(): Generator<string | Uint8Array> {
    yield String([spt, bsh, exm, dsm, drm, directoryBlocks, off, drive!.skewTable]);
    for (let block = 0; block <= dsm; block++) {
      if (block >= directoryBlocks && !(allocation[block >> 3] & (0x80 >> (block & 7)))) continue;
      readRecords(drive!, block << bsh, content);
      yield content;
    }
  }
  return unlessRefused(() => digestOf(pieces())) ?? null;
}
