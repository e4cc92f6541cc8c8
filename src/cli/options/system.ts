// The options that choose a system.

const ONE_VALUE = { type: 'string', nargs: 1, group: 'Machine:' } as const;

/** They are part of the options of every command that makes a machine. */
export const SYSTEM_OPTIONS = {
  system: { ...ONE_VALUE, describe: 'FILE: boot this CP/M, or builtin (default), dri, plus or z' },
  bdos: { ...ONE_VALUE, describe: 'FILE: another BDOS, as a binary or a .REL, .ZRL, .PRL or .SPR file' },
  ccp: { ...ONE_VALUE, describe: 'FILE: another CCP, likewise' },
} as const;

/** What `SYSTEM_OPTIONS` gives. */
export interface SystemArguments {
  readonly system?: string;
  readonly bdos?: string;
  readonly ccp?: string;
}
