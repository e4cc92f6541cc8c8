// Settings in, a ready machine out. Every front end and every experiment gets its machine here.
import type { Machine } from '../machine/machine.js';
import { build8080Machine } from './build-8080.js';
import { buildZ80Machine, type MachineSettings } from './build-on-core.js';

export type { MachineSettings };

/** A machine that has not run yet. */
export function buildMachine(settings: MachineSettings): Machine {
  return settings.cpu === '8080' ? build8080Machine(settings) : buildZ80Machine(settings);
}
