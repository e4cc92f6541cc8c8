// Code that names addresses in the system and in a resident part, each of which can move by whole pages.

/** Such code as it would be with both the CCP and the fence at address 0. */
export interface Movable {
  readonly code: Uint8Array;
  /** The offsets of the bytes to which the CCP's page must be added. */
  readonly systemBytes: readonly number[];
  /** The same for the fence's page. */
  readonly residentBytes: readonly number[];
}

/** The addresses of the CCP, and of the fence that the resident code begins with. */
export interface Places {
  readonly ccpBase: number;
  readonly fence: number;
}

const PAGE = 0x100;
const TRIAL: Places = { ccpBase: 0xa400, fence: 0x4000 };
/** Far from the first trial, and with other bits set, to show up arithmetic that is no plain sum. */
const PROOF: Places = { ccpBase: 0xd300, fence: 0x6d00 };

/** Finds the bytes that move, by making the code for several places. Undefined if a byte follows them in another way. */
export function makeMovable(codeAt: (places: Places) => Uint8Array): Movable | undefined {
  const code = codeAt(TRIAL);
  const changedAt = (places: Places): number[] => {
    const other = codeAt(places);
    return [...code.keys()].filter((offset) => code[offset] !== other[offset]);
  };
  const lists = {
    systemBytes: changedAt({ ...TRIAL, ccpBase: TRIAL.ccpBase + PAGE }),
    residentBytes: changedAt({ ...TRIAL, fence: TRIAL.fence + PAGE }),
  };
  const movable = {
    ...lists,
    code: movedTo({ ...lists, code }, { ccpBase: -TRIAL.ccpBase, fence: -TRIAL.fence }),
  };
  return movedTo(movable, PROOF).join() === codeAt(PROOF).join() ? movable : undefined;
}

/** The code for these places. */
export function movedTo(
  { code, systemBytes, residentBytes }: Movable,
  { ccpBase, fence }: Places,
): Uint8Array {
  const moved = code.slice();
  for (const offset of systemBytes) moved[offset] += ccpBase >> 8;
  for (const offset of residentBytes) moved[offset] += fence >> 8;
  return moved;
}
