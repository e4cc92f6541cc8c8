// The choices in which sound consoles differ, found by experiment. The ideal console then makes the same ones.
import { createMemoryDrive } from '../../disk/memory-drive.js';
import { CR, CTRL_Q, CTRL_S } from '../../keys/text.js';
import type { Machine } from '../../machine/machine.js';
import { buildMachine } from '../../runtime/build-machine.js';
import type { System } from '../../system/system.js';
import type { Experiment } from '../experiment.js';
import { ConsoleProbe, type Move } from './probe.js';

const A = 0x41;

/** The system under test. */
export type Subject = Pick<Experiment, 'system' | 'patches' | 'cpu'>;

/** Each way of differing from CP/M 2.2, in words. */
export const CONSOLE_CHOICES = {
  needsCtrlQ: 'only ^Q restarts the output after ^S',
  looksAgain: 'it looks for another ^S as soon as the output restarts',
  directStops: 'function 6 stops at a ^S',
  inputStops: 'function 1 stops at a ^S',
  statusIgnoresStop: 'function 11 does not stop at a ^S',
  echoesBlindly: 'it does not look for ^S as it echoes',
  lineNeedsCr: 'a full line still waits for its CR',
} as const;

/** Which of them a system has. */
export type ConsoleChoices = Readonly<Record<keyof typeof CONSOLE_CHOICES, boolean>>;

const ofSystems = new WeakMap<System, ConsoleChoices>();

/** A machine with nothing on its drive. */
export function probeMachine({ system, patches, cpu }: Subject): Machine {
  return buildMachine({ system, patches, cpu, drives: [createMemoryDrive('empty')] });
}

/**
 * The choices of the unpatched system, so that no patch can pass off a fault as one. A patch may still ask for ^Q,
 * which is a well-known choice and no accident. `probe` is on the patched machine, and is left as it was.
 */
export function choicesOf(subject: Subject, probe: ConsoleProbe): ConsoleChoices {
  const { system, patches = [] } = subject;
  if (!ofSystems.has(system)) {
    ofSystems.set(
      system,
      measure(patches.length === 0 ? probe : new ConsoleProbe(probeMachine({ ...subject, patches: [] }))),
    );
  }
  return { ...ofSystems.get(system)!, needsCtrlQ: needsCtrlQ(probe) };
}

/** Whether the patches have changed how a full line ends. */
export function changesFullLines(subject: Subject): boolean {
  const probe = new ConsoleProbe(probeMachine(subject));
  return lineNeedsCr(probe) !== choicesOf(subject, probe).lineNeedsCr;
}

function measure(probe: ConsoleProbe): ConsoleChoices {
  return {
    needsCtrlQ: needsCtrlQ(probe),
    looksAgain: waitsFor(probe, [CTRL_S, CTRL_Q, CTRL_S, 'print'], [CTRL_Q]),
    directStops: waitsFor(probe, [CTRL_S, 'direct'], [CTRL_Q]),
    inputStops: waitsFor(probe, [CTRL_S, 'input'], [CTRL_Q, A]),
    statusIgnoresStop: !waitsFor(probe, [CTRL_S, 'status'], [CTRL_Q]),
    echoesBlindly: !waitsFor(probe, [A, CTRL_S, 'input'], [CTRL_Q]),
    lineNeedsCr: lineNeedsCr(probe),
  };
}

function needsCtrlQ(probe: ConsoleProbe): boolean {
  return waitsFor(probe, [CTRL_S, A, 'print'], [CTRL_Q]);
}

function lineNeedsCr(probe: ConsoleProbe): boolean {
  return waitsFor(probe, [A, 'line'], [CR]);
}

/** Whether the last move waits, and ends with the last of these keys. */
function waitsFor(probe: ConsoleProbe, moves: readonly Move[], keys: readonly number[]): boolean {
  const goBack = probe.checkpoint();
  const states = [...moves, ...keys].map((move) => probe.play(move).state);
  goBack();
  return states.at(-1) === 'done' && states.at(-2) === 'waiting';
}
