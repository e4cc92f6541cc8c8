// Refuses a PROG that is plainly no program, and gives the command that does work. A .COM file is never refused.
import { statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { JP } from '../../cpu/branches.js';
import { foreignFile } from '../../disk/container/foreign.js';
import type { Drive } from '../../disk/drive.js';
import { FileSystem } from '../../disk/file-system.js';
import { isValidName, splitAtDot } from '../../disk/names.js';
import { textIn } from '../../disk/text-files.js';
import { InputError, unlessRefused } from '../../errors.js';
import { kindOfPath, readUserFile } from '../../host-files.js';
import { driveName } from '../../machine/bios/disk-io.js';
import { latin1Bytes } from '../../text.js';
import { shellLine } from '../messages.js';
import type { DriveRequest } from '../options/drives.js';
import type { RunSettings } from '../options/settings.js';

const MEMORY_SIZE = 0x10000;

/** What the CCP does by itself. */
export const BUILT_IN_COMMAND = /^(dir|era|ren|save|type|user|[a-p]:)$/i;

/** The names that images and archives usually have. */
export const DISK_NAME = /\.(lbr|ar[ck]|zip|dsk|img|imd|td0|ydsk)$/i;

/** By its type: what a file is, and a command for it. In that, FILE stands for its path and STEM for its name less the type. */
const SOURCES: Partial<Record<string, readonly [what: string, command: string]>> = {
  SUB: ['a submit file, not a program', 'submit FILE'],
  BAS: ['a BASIC program, which needs an interpreter such as MBASIC.COM', 'mbasic FILE'],
  ASM: ['source code, which needs an assembler such as ASM.COM', 'asm STEM'],
  MAC: ['source code, which needs an assembler such as M80.COM', 'm80 =STEM'],
  Z80: ['source code, which needs an assembler such as Z80ASM.COM', 'z80asm STEM'],
  C: ["source code, which needs a compiler such as HI-TECH's C.COM", 'c FILE'],
  FOR: ['source code, which needs a compiler such as F80.COM', 'f80 =STEM'],
  PAS: ['source code, which needs a compiler such as TURBO.COM', 'turbo'],
  HEX: ['Intel HEX, which LOAD.COM turns into a program', 'load STEM'],
  REL: ['object code, which needs a linker such as L80.COM', 'l80 STEM,STEM/N/E'],
};

/** Refuses a host file that is a disk, an archive, source code or text. `mount` opens it read-only. */
export function refuseIfNoProgram(path: string, settings: RunSettings, mount: () => Drive): void {
  const code = smallContent(path);
  // An archive that unpacks itself starts with a jump, as most programs do.
  if (code?.[0] === JP) return;
  refuseIfSource(path, settings);
  const mayBeProgram = !DISK_NAME.test(path) && !(code && foreignFile(code));
  // If it is no program and cannot be mounted either, that refusal gives the cause.
  const drive = mayBeProgram ? unlessRefused(mount) : mount();
  // A small program can pass for a blank disk with a system on it.
  const isDisk = drive && (!mayBeProgram || new FileSystem(drive).list().length > 0);
  drive?.close();
  if (isDisk) throw useOpen(path, 'a disk image or an archive');
}

/** Refuses a host file that is source code or other text. */
export function refuseIfSource(path: string, settings: RunSettings): void {
  if (kindOfPath(path) !== 'file') return;
  const [folder, name] = [dirname(path), basename(path)];
  refuseByType(path, settings, folder);
  const text = textIn(path, smallContent(path) ?? new Uint8Array(0));
  // Calls, jumps and returns are bytes from 80h up, and would not be UTF-8.
  if (!text || new TextDecoder().decode(latin1Bytes(text)).includes('\ufffd')) return;
  const advice = isValidName(name) ? `; to read it: ${pipedLine(['type', name], settings, folder)}` : '';
  throw new InputError(`${path} is text, not a program${advice}`);
}

/** For a PROG that was not found: refuses it with better words, if it names something other than a program. */
export function refuseIfSomethingElse(settings: RunSettings, driveA: Drive): void {
  const [prog] = settings.guest;
  if (BUILT_IN_COMMAND.test(prog)) {
    throw new InputError(
      `${prog} is a command of the prompt, not a program; use: ${pipedLine(settings.guest, settings)}`,
    );
  }
  if (kindOfPath(prog) === 'folder') throw useOpen(prog, 'a folder');
  const meant = ['', '.SUB', '.BAS'].map((type) => prog.toUpperCase() + type);
  for (const { name } of new FileSystem(driveA).list()) {
    if (meant.includes(name)) refuseByType(name, settings);
  }
}

/** `folder` is where the file is, if that is not A:. */
function refuseByType(path: string, settings: RunSettings, folder?: string): void {
  const [stem, type = ''] = splitAtDot(basename(path));
  const source = SOURCES[type.toUpperCase()];
  if (!source) return;
  const [what, command] = source;
  const words = command
    .split(' ')
    .map((word) => (word === 'FILE' ? path : word.replaceAll('STEM', () => stem)));
  const options = optionsOf(settings, command.includes('FILE') ? undefined : folder);
  const line = shellLine(['cpm', 'run', ...options, ...words, ...settings.guest.slice(1)]);
  throw new InputError(`${path} is ${what}; use: ${line}`);
}

/** A file's content, if it could be in memory. Looking into a pipe would use it up. */
function smallContent(path: string): Uint8Array | undefined {
  return statSync(path).isFile() ? unlessRefused(() => readUserFile(path, 'memory', MEMORY_SIZE)) : undefined;
}

/** The options that give another command this one's system and drives, perhaps with another folder as A:. */
function optionsOf({ system, bdos, ccp, drives }: RunSettings, folderOfA?: string): string[] {
  const options = Object.entries({ system, bdos, ccp, diskdefs: drives.diskdefs });
  for (const [number, request] of drives.requests) {
    const { path, format }: Partial<DriveRequest> = number === 0 && folderOfA ? { path: folderOfA } : request;
    const letter = driveName(number)[0];
    if (number > 0 || path !== '.') options.push(['drive', `${letter}=${path}`]);
    options.push(['format', format && `${letter}=${format}`]);
    if (request.readOnly) options.push(['read-only', letter]);
  }
  return options.flatMap(([name, value]) => (value === undefined ? [] : [`--${name}`, value]));
}

function pipedLine(words: readonly string[], settings: RunSettings, folderOfA?: string): string {
  return `${shellLine(['echo', ...words])} | ${shellLine(['cpm', ...optionsOf(settings, folderOfA)])}`;
}

function useOpen(path: string, what: string): InputError {
  return new InputError(`${path} is ${what}, not a program; to open it: ${shellLine(['cpm', path])}`);
}
