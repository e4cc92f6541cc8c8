// A guest that makes whatever BDOS calls a test asks for, and a host disk that fills up.
import * as fs from 'node:fs';
import { vi } from 'vitest';
import type { Drive } from '../../../src/disk/drive.js';
import { padName } from '../../../src/disk/names.js';
import { comFile } from '../../support/guest.js';
import { testMachine } from '../../support/machine.js';

const [FUNCTION, COUNT, FCB, BUFFER] = [0x4000, 0x4001, 0x5c, 0x80];

// At each key, it calls the function at 4000h as many times as 4001h says, or until a call fails.
const PUPPET = comFile(`
next: ld c,1
 call bdos
again: ld a,(${FUNCTION})
 ld c,a
 ld de,${FCB}
 call bdos
 or a
 jr nz,next
 ld hl,(${COUNT})
 dec hl
 ld (${COUNT}),hl
 ld a,h
 or l
 jr nz,again
 jr next`);

/** The content of a file whose records all say the same. */
export const stamped = (stamp: string, records: number) => stamp.padEnd(128, '.').repeat(records);

/** A program on a real BDOS, with `drive` as A:. */
export function puppet(drive: Drive, system?: Parameters<typeof testMachine>[0]) {
  const { machine, run, enter } = testMachine({ ...system, drives: [drive] });
  const errors: string[] = [];
  machine.on(['drive-error'], ({ message }) => errors.push(message));
  const poke = (address: number, text: string) =>
    machine.cpu.writePhysical(address, Buffer.from(text, 'latin1'));
  const call = (number: number, count = 1) => {
    machine.edit(() => machine.cpu.writePhysical(FUNCTION, Uint8Array.of(number, count, count >> 8)));
    enter(' ');
  };
  const onFile = (number: number, name: string, newName?: string) => {
    poke(FCB, `\0${padName(name)}\0\0\0\0\0${newName ? padName(newName) : ''}`.padEnd(36, '\0'));
    call(number);
  };
  // CP/M Plus logs a drive in only when it is first used.
  const logIn = () => call(27);
  const start = () => (machine.launch({ name: 'PUPPET.COM', code: PUPPET, args: [] }), run(), logIn());
  start();
  return {
    errors,
    open: (name: string) => onFile(15, name),
    erase: (name: string) => onFile(19, name),
    make: (name: string) => onFile(22, name),
    rename: (from: string, to: string) => onFile(23, from, to),
    write: (stamp: string, records = 1) => (poke(BUFFER, stamped(stamp, 1)), call(21, records)),
    read: () => (call(20), Buffer.from(machine.cpu.memory.subarray(BUFFER, 0x100)).toString('latin1')),
    close: () => call(16),
    resetDisks: () => (call(13), logIn()),
    /** Ends the program, and starts the next. */
    exit: () => (call(0), start()),
  };
}

/** Makes every write to the host fail half way, until the returned function is called. It needs `node:fs` spied on. */
export function fillHostDisk() {
  const spy = vi.mocked(fs.writeFileSync).mockImplementation((descriptor) => {
    fs.writeSync(descriptor as number, 'half');
    throw Object.assign(new Error('no space'), { code: 'ENOSPC' });
  });
  return () => spy.mockReset();
}
