// Finds the bytes of a system that look unused: filler that a tour of its functions and commands does not run or write,
// and that no code can reach or names. That is no proof, because the tour may miss a buffer's last use.
import { FileSystem } from '../../disk/file-system.js';
import { reachableCode } from '../../patch/reachable-code.js';
import { sweepOne } from '../../patch/sweep.js';
import { BDOS, LAST_FUNCTION, bdosFunction } from '../../system/bdos-functions.js';
import { SERIAL_SIZE, type System } from '../../system/system.js';
import { latin1Bytes } from '../../text.js';
import { PROGRAM_NAME, SystemDriver } from './driver.js';
import type { UnusedRange } from './place.js';

const SHORTEST = 6;
const FCB_SIZE = 33;
const FILLERS = [0x00, 0x1a, 0xe5, 0xff];
/** The last fills the command buffer. */
const COMMANDS = [
  'DIR', 'TYPE NOTE.TXT', 'SAVE 1 X', 'REN Y=X', 'ERA Y', 'USER 0', `B:${PROGRAM_NAME} A B`, 'NOSUCH', `${PROGRAM_NAME} ${'X'.repeat(130)}`,
]; // prettier-ignore

/** The ranges, in order. */
export function findUnused(system: System): UnusedRange[] {
  const { code, ccpBase, bdosBase, biosBase } = system;
  const { ran, isUsed, isStack } = tour(new SystemDriver(system));
  const image = new Uint8Array(0x10000);
  image.set(code, ccpBase);
  for (const { address, bytes } of reachableCode(
    image,
    ran,
    new Uint8Array(0x10000).fill(1, ccpBase, biosBase),
  )) {
    isUsed.fill(1, address, address + bytes.length);
    const { word, target } = sweepOne(bytes, address);
    if (word !== undefined && target === undefined) isUsed.fill(1, word, word + 2);
  }
  isUsed.fill(1, bdosBase, bdosBase + SERIAL_SIZE);

  const ranges: UnusedRange[] = [];
  for (let address = ccpBase, end; address < biosBase; address = Math.max(end, address + 1)) {
    for (end = address; end < biosBase && !isUsed[end] && image[end] === image[address];) end++;
    // Below a stack is the room that a BIOS or a program may need on it.
    if (end - address >= SHORTEST && FILLERS.includes(image[address]) && !isStack[end]) {
      ranges.push({ address, size: end - address });
    }
  }
  return ranges;
}

/** Runs every function and command. Each address stops the run only the first time that it runs or is written. */
function tour(driver: SystemDriver): { ran: Set<number>; isUsed: Uint8Array; isStack: Uint8Array } {
  const { machine, system } = driver;
  const { cpu } = machine;
  const [ran, isUsed, isStack] = [new Set<number>(), new Uint8Array(0x10000), new Uint8Array(0x10000)];
  for (let address = system.ccpBase; address < system.biosBase; address++) {
    machine.setBreakpoint(address, true);
    machine.setWatchpoint(address, true);
  }
  driver.onStop = () => {
    const { pc, sp, watchedAddress } = cpu;
    if (pc >= system.ccpBase) machine.setBreakpoint(pc, false);
    ran.add(pc);
    machine.setWatchpoint(watchedAddress, false);
    isUsed[watchedAddress] = isUsed[sp] = isUsed[sp + 1] = isStack[sp] = 1;
  };
  machine.on(['bdos-entry'], ({ number, de }) => {
    if (bdosFunction(number).argument === 'fcb') isUsed.fill(1, de, de + FCB_SIZE);
  });
  for (let number = BDOS.reset; number <= LAST_FUNCTION; number++) {
    driver.toProgram();
    const fcb = driver.store('\0NOTE    TXT');
    driver.call(BDOS.open, fcb);
    driver.call(number, number === BDOS.print ? driver.store('\t$') : fcb, 'a\r');
  }
  for (const command of COMMANDS) {
    driver.toPrompt();
    driver.enter(command);
  }
  // A warm boot finds a batch, which the CCP reads through an FCB of its own.
  driver.toProgram();
  new FileSystem(machine.drives[0]!).writeAll([
    { name: '$$$.SUB', user: 0, bytes: latin1Bytes('\x03DIR\0') },
  ]);
  driver.call(BDOS.reset);
  driver.enter('');
  return { ran, isUsed, isStack };
}
