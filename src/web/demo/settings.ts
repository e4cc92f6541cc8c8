// What the command tells the demo page's script.
import type { CpuName } from '../../cpu/cores.js';
import type { SceneName } from '../../lab/demo/scenes.js';

/** How the page starts out. */
export interface DemoSettings {
  readonly cpu?: CpuName;
  /** Without one, the machines stand at the prompt. */
  readonly scene?: SceneName;
  /** The patches that are on at first, by name. */
  readonly patches: readonly string[];
  /** The name and text of each patch file of the user's. */
  readonly patchFiles: readonly (readonly [name: string, text: string])[];
}
