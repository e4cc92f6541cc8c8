// Tells the user when a program wants the Z-System, and what is lost when the guest loads a system of its own.
import type { Machine } from '../machine/machine.js';
import { isUnknown } from '../machine/supervision/loaded-system.js';
import { BDOS } from '../system/bdos-functions.js';

type Tell = (message: string, kind?: 'warning') => void;

/** A program that makes one of these calls has got as far as its work. */
const WORK: readonly number[] = [BDOS.searchNext, BDOS.read, BDOS.write, BDOS.readRandom, BDOS.writeRandom];
/** A banner and a refusal take fewer characters than this, and a usage message or a screen takes more. */
const LONGEST_REFUSAL = 250;

/**
 * Calls `tell` once at the most. Many programs with a Z3ENV header also run without ZCPR 3, so this waits to see
 * whether the program fails, or ends having done little.
 */
export function watchForZPrograms(machine: Machine, tell: Tell): void {
  const advise = (message: string): void => {
    stopWatching();
    tell(`the program has a Z3ENV header, and ${message}; use --system z`);
  };
  const judgeRun = (): void => {
    let [printed, hasWorked] = [0, false];
    const stopJudging = machine.on(['output', 'bdos-entry', 'program-end', 'prompt'], (event) => {
      if (event.type === 'output') hasWorked ||= event.byte > 0 && ++printed > LONGEST_REFUSAL;
      else if (event.type === 'bdos-entry') hasWorked ||= !event.fromCcp && WORK.includes(event.number);
      else {
        stopJudging();
        const by = event.type === 'program-end' ? event.by : 'return';
        const hasFailed = by === 'bdos-error' || (by === 'host' && !machine.isWaitingForKey);
        if (hasFailed || !hasWorked) advise('may need the Z-System');
      }
    });
  };
  const stopWatching = machine.on(['z-program'], ({ runsElsewhere }) =>
    runsElsewhere ? advise('only the Z-System can load it') : judgeRun(),
  );
}

/** Says each thing once. */
export function watchForLoadedSystems(machine: Machine, tell: Tell): void {
  const said = new Set<string>();
  const say = (loss: string): void => {
    if (!said.has(loss)) tell(`the guest has loaded a system of its own, and ${loss}`, 'warning');
    said.add(loss);
  };
  machine.on(['system'], () => {
    const { system, patches, appliedPatches } = machine;
    if (isUnknown(system)) {
      say('its CCP cannot be found, so its prompt will be taken for a program that waits for a key');
    }
    if (system.loaded && appliedPatches.length < patches.length) say('the patches are not in it');
  });
}
