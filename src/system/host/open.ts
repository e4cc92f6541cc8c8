// Reads the system that a user names, and puts other parts in it. runtime/host/open-system.ts also tries it out.
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import type { Drive } from '../../disk/drive.js';
import { FileSystem } from '../../disk/file-system.js';
import { driveFromImage, openImage } from '../../disk/image/host/open.js';
import { splitSlice } from '../../disk/image/host/slice-path.js';
import { systemArea } from '../../disk/image/system-area.js';
import { createLazyMemoryDrive } from '../../disk/memory-drive.js';
import { InputError, unlessRefused } from '../../errors.js';
import { kindOfPath, readUserFile } from '../../host-files.js';
import type { TerminalName } from '../../terminal/names.js';
import { builtinSystem } from '../builtin.js';
import { findSystem, type FoundSystem } from '../find.js';
import { BUILTIN_RELOCATIONS } from '../generated/builtin.js';
import { partOf, readPart, withParts, type Part, type PartKind, trustedPart } from '../parts.js';
import { PLUS_FILES, hasPlusBdos, linkPlus, type FileSet } from '../plus.js';
import { relocated } from '../relocation.js';
import type { System } from '../system.js';
import { Z_SYMBOLS } from '../z-layout.js';
import { Z_LIBRARY, linkZSystem } from '../z-system.js';
import { DRI, PLUS, Z, ZRDOS } from './distributions.js';
import { SYSTEM_FILES, systemFilesInFolder, systemFilesOnDrive } from './files.js';
import { storedFiles } from './store.js';

/** Larger than any one disk that CP/M can use. */
const FILE_LIMIT = 16 << 20;

/** "builtin", "dri", "plus", "z", a path, or a file's bytes. */
export type SystemSource = string | Uint8Array;

/** A system, and the parts to put in place of its own. */
export interface SystemChoice {
  readonly system?: SystemSource;
  readonly bdos?: SystemSource;
  readonly ccp?: SystemSource;
  /** The terminal that a Z-System describes to its programs. */
  readonly terminal?: TerminalName;
}

/** A system, and the disk that comes with it. */
export interface OpenedSystem {
  readonly system: System;
  readonly utilities?: Drive;
  /** How it could harm the user's files. */
  readonly warning?: string;
}

/** A system and where it was found, whether or not it could boot here. */
export type InspectedSystem = OpenedSystem & Omit<FoundSystem, 'view' | 'order'> & Partial<FoundSystem>;

/** Reads a file that should hold a system. */
export function readSystemFile(path: string): Uint8Array {
  return readUserFile(path, 'a system image', FILE_LIMIT);
}

/** The system that a user has chosen. A string chooses a whole one. */
export function inspectSystem(choice: string | SystemChoice = {}): InspectedSystem {
  const {
    system = 'builtin',
    bdos,
    ccp,
    terminal = 'auto',
  }: SystemChoice = typeof choice === 'string' ? { system: choice } : choice;
  const name = nameOf(system, 'image');
  const found = findIn(system, name);
  if ('system' in found) {
    if (bdos === undefined && ccp === undefined) return found;
    const parts = { bdos: openPart(bdos, 'BDOS'), ccp: openPart(ccp, 'CCP') };
    return {
      ...found,
      system: withParts(found, parts),
      relocatable: undefined,
      suspicion: bdos === undefined ? found.suspicion : undefined,
    };
  }
  const inFiles = { container: 'files', offset: 0 };
  if (!hasPlusBdos([...found.keys()])) {
    const parts = { bdos: openPart(bdos, 'BDOS', Z_SYMBOLS), ccp: openPart(ccp, 'CCP', Z_SYMBOLS) };
    const linked = linkZSystem(found.get(Z_LIBRARY)!, name, parts, terminal);
    return { ...inFiles, system: linked, utilities: utilitiesDrive(found, Z.title) };
  }
  if (bdos !== undefined) {
    throw new InputError(
      `--bdos replaces a BDOS of CP/M 2.2; for CP/M Plus, give --system a folder with the .SPR files`,
    );
  }
  const files = new Map(found);
  if (ccp !== undefined) files.set('CCP.COM', bytesOf(ccp));
  return { ...inFiles, system: linkPlus(files, name), utilities: utilitiesDrive(files, PLUS.title) };
}

function findIn(source: SystemSource, name: string): InspectedSystem | FileSet {
  if (source === name) {
    const known = name.toLowerCase();
    if (known === 'builtin') return builtinFound();
    if (known === 'dri') return driFound();
    if (known === 'plus') return storedFiles(PLUS);
    if (known === 'z') return storedFiles(Z);
    if (kindOfPath(name) === 'folder') {
      const files = systemFilesInFolder(name);
      if (files) return files;
      throw new InputError(
        `${name}: a folder is a system only with CP/M Plus's files in it (${PLUS_FILES.join(', ')}), or the Z-System's ${Z_LIBRARY}`,
      );
    }
    if (isOnCard(name)) return findOnCard(name);
  }
  const file = bytesOf(source);
  return findOrReadFiles(
    () => findSystem(file, name),
    () => driveFromImage(name, file),
  );
}

/** Whether a path names a slice by its number, or the first of a card that is too large to read whole. */
export function isOnCard(path: string): boolean {
  return splitSlice(path).file !== path || (kindOfPath(path) === 'file' && statSync(path).size > FILE_LIMIT);
}

function findOnCard(path: string): InspectedSystem | FileSet {
  const { drive } = openImage(path, { readOnly: true });
  try {
    return findOrReadFiles(
      () => findSystem(systemArea(drive).bytes, path),
      () => drive,
    );
  } finally {
    drive.close();
  }
}

/** A disk is searched for a system's files only if its tracks have no CP/M 2.2. */
function findOrReadFiles(find: () => FoundSystem, openDrive: () => Drive): InspectedSystem | FileSet {
  try {
    return find();
  } catch (error) {
    const files = error instanceof InputError && unlessRefused(() => systemFilesOnDrive(openDrive()));
    if (!files) throw error;
    return files;
  }
}

function openPart(
  source: SystemSource | undefined,
  kind: PartKind,
  symbols: Readonly<Record<string, number>> = {},
): Part | undefined {
  if (source === undefined) return undefined;
  const name = nameOf(source, kind);
  if (/^builtin$/i.test(name)) return partOf(builtinFound(), kind);
  if (/^dri$/i.test(name)) return partOf(driFound(), kind);
  if (kind !== 'BDOS' || !/^zrdos$/i.test(name)) return readPart(bytesOf(source), name, kind, symbols);
  const zrdos = storedFiles({ ...Z, files: [ZRDOS] }).get(basename(ZRDOS.storedAs))!;
  return trustedPart(zrdos, name, kind, symbols);
}

function builtinFound(): InspectedSystem {
  const system = builtinSystem();
  const code = relocated({ code: system.code, pageBytes: BUILTIN_RELOCATIONS }, -system.ccpBase);
  return { system, container: 'plain', offset: 0, relocatable: { code, pageBytes: BUILTIN_RELOCATIONS } };
}

/** The disk's own system is for a 20K machine, so this takes the one in its MOVCPM.COM. */
function driFound(): InspectedSystem {
  const [disk] = storedFiles(DRI).values();
  const utilities = driveFromImage("Digital Research's utilities", disk, 'ibm-3740');
  return { ...findSystem(new FileSystem(utilities).read('MOVCPM.COM')!, 'dri'), utilities };
}

function utilitiesDrive(files: FileSet, owner: string): Drive | undefined {
  const utilities = [...files].filter(([name]) => !SYSTEM_FILES.includes(name));
  if (utilities.length === 0) return undefined;
  const drive = createLazyMemoryDrive(`${owner}'s utilities`, Object.fromEntries(utilities));
  drive.readOnly = true;
  return drive;
}

function nameOf(source: SystemSource, ofBytes: string): string {
  return typeof source === 'string' ? source : ofBytes;
}

function bytesOf(source: SystemSource): Uint8Array {
  return typeof source === 'string' ? readSystemFile(source) : source;
}
