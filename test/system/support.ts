// Our own system in the shapes that other people's come in.
import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { inspectSystem } from '../../src/system/host/open.js';
import { relocated } from '../../src/system/relocation.js';
import { library } from '../disk/packing/packers.js';
import { corpusFile } from '../support/corpus.js';

/** The built-in CCP and BDOS for address 0, and the bytes that move with them. */
export const OURS = inspectSystem('builtin').relocatable!;

/** Those two for a CCP at this address. */
export const codeAt = (ccpBase: number) => relocated(OURS, ccpBase);

/** A file of this folder's fixtures, unpacked if need be. */
export function fixture(name: string) {
  const bytes = readFileSync(join(import.meta.dirname, 'fixtures', name));
  return name.endsWith('.gz') ? gunzipSync(bytes) : bytes;
}

/** A Kaypro II disk with HELLO.TXT, and this code around its directory. */
export function kayproDisk(code = codeAt(0xe400)) {
  const disk = fixture('kaypro.img.gz');
  disk.set(code.subarray(0, 0x1380), 0x80);
  disk.set(code.subarray(0x1380), 0x1c00);
  return disk;
}

/** A disk whose tracks hold sector `table[n]` of the file as their nth. The system follows one boot sector. */
export function interleavedDisk(code: Uint8Array, sectorSize: number, table: number[]) {
  const tracks = new Uint8Array(0x8000).fill(0xe5);
  tracks.set(code, sectorSize);
  const disk = new Uint8Array(0x20000).fill(0xe5);
  for (let sector = 0; sector * sectorSize < 0x4000; sector++) {
    const place = sector - (sector % table.length) + table[sector % table.length];
    disk.set(tracks.subarray(sector * sectorSize, (sector + 1) * sectorSize), place * sectorSize);
  }
  return disk;
}

/** Intel HEX for some bytes at an address. */
export function hexFile(address: number, bytes: ArrayLike<number>) {
  const lines = [];
  for (let at = 0; at < bytes.length; at += 16) {
    const data = Array.from(bytes).slice(at, at + 16);
    const record = [data.length, (address + at) >> 8, (address + at) & 0xff, 0, ...data];
    lines.push(`:${Buffer.from([...record, -record.reduce((sum, byte) => sum + byte)]).toString('hex')}\r\n`);
  }
  return `${lines.join('')}:00000001FF\r\n`;
}

/** A module in SLR's format with this code, which is for address 0 and has pages at these offsets. */
function slrModule(code: Uint8Array, pageBytes: readonly number[] = []) {
  const items = [0xf9, 0x58, 0xff, code.length & 0xff, code.length >> 8, 0, 0];
  for (let at = 0; at < code.length; at++) {
    items.push(...(pageBytes.includes(at + 1) ? [0x81, code[at], code[++at]] : [0, code[at]]));
  }
  return Uint8Array.from([...items, 0xfe]);
}

/** A library like NZ-COM's, but with our own CCP and BDOS, and packages that are only their names. */
export function ownZLibrary() {
  const inBdos = OURS.pageBytes.map((offset) => offset - 0x800);
  return library({
    'NZCPR.ZRL': slrModule(OURS.code.subarray(0, 0x800), OURS.pageBytes),
    'NZDOS.ZRL': slrModule(codeAt(-0x800).subarray(0x800), inBdos),
    'NZRCP.ZRL': slrModule(Buffer.from('Z3RCP')),
    'NZFCP.ZRL': slrModule(Buffer.from('Z3FCP')),
  });
}

const zLibrary = corpusFile('d_nzcom/u0/NZCOM.LBR');

/** RomWBW's folder with NZ-COM. */
export const zFolder = zLibrary?.includes('d_nzcom') ? dirname(zLibrary) : undefined;

/** Files of the corpus, by their names in capitals. */
export const corpusFiles = (...suffixes: string[]) =>
  Object.fromEntries(
    suffixes.map((suffix) => [basename(suffix).toUpperCase(), readFileSync(corpusFile(suffix)!)]),
  );

const resident = corpusFile('Source/CPM3/resbdos3.spr');
const submit = corpusFile('d_cpm3/u0/SUBMIT.COM');

/** RomWBW's folder with the files of CP/M Plus, and that with its utilities. */
export const plusFolder = resident?.includes('CPM3') ? dirname(resident) : undefined;
export const plusUtilities = submit?.includes('d_cpm3') ? dirname(submit) : undefined;
