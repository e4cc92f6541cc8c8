// Finds what a stopped program has written to files that it never closed.
//
// Until a file is closed, its newest blocks and its length are only in the program's FCB. Programs move their FCBs
// about, so all of memory is searched for them. One counts if it continues a directory entry with blocks that the
// program has just written.
import { Directory, type Entry, isTaken } from '../directory.js';
import type { StoppedProgram } from '../drive.js';
import { ROOMY_PARAMETERS, ENTRY_SIZE, EXTENT_RECORDS } from '../layout.js';
import { fcbName } from '../names.js';
import { Mirror } from './mirror.js';

const ENTRY_EXTENTS = ROOMY_PARAMETERS.exm + 1;

/** Enters those blocks in the directory, as closing the files would. */
export function closeOpenFiles(mirror: Mirror, { memory, number }: StoppedProgram): void {
  const slotsByName = new Map<string, number[]>();
  for (const { name, slots } of mirror.used.files().values()) {
    slotsByName.set(name, [...(slotsByName.get(name) ?? []), ...slots]);
  }
  for (let address = 0; address + ENTRY_SIZE <= memory.length; address++) {
    const isThisDrive = memory[address] === 0 || (memory[address] & 0x1f) === number + 1;
    const slots = isThisDrive && memory[address + 1] !== 0 && slotsByName.get(fcbName(memory, address + 1));
    if (!slots) continue;
    const fcb = new Directory(ROOMY_PARAMETERS, memory.slice(address, address + ENTRY_SIZE)).entry(0);
    for (const slot of slots) continueEntry(mirror, slot, fcb);
  }
}

function continueEntry(mirror: Mirror, slot: number, fcb: Entry): void {
  const entry = mirror.directory.entry(slot);
  if (Math.floor(entry.extent / ENTRY_EXTENTS) !== Math.floor(fcb.extent / ENTRY_EXTENTS)) return;
  if (entry.blocks.some((block, index) => block !== 0 && block !== fcb.blocks[index])) return;
  const { allocation } = mirror.used.usage();
  const isNew = (block: number): boolean => mirror.isLoose(block) && !isTaken(allocation, block);
  const blocks = fcb.blocks.map((block, index) => entry.blocks[index] || (isNew(block) ? block : 0));
  if (!blocks.some((block) => mirror.isLoose(block))) return;
  const lengthOf = ({ extent, recordCount }: Entry): number =>
    extent * EXTENT_RECORDS + Math.min(recordCount, EXTENT_RECORDS);
  mirror.directory.setExtent(slot, { ...(lengthOf(fcb) > lengthOf(entry) ? fcb : entry), blocks });
  mirror.hasHiddenChanges = true;
}
