// What differs between the CP/M 2.2 family and CP/M Plus. The rest of the machine asks this, and not which system it has.
import { Calendar } from '../../devices/calendar.js';
import type { PlacedPatch } from '../../patch/placed-patch.js';

/** The current drive, with 0 for A:, and the current user area. */
export interface Selection {
  readonly drive: number;
  readonly user: number;
}

/** One family of systems, on one machine. */
export interface Family {
  /** Whether the CCP runs at 0100h as a program does. The BDOS then stays through a warm boot, with its drives logged in. */
  readonly hasTransientCcp: boolean;
  /** How many allocation vectors a drive has. */
  readonly vectorCount: number;
  /** What the BIOS's WRITE returns for a write-protected drive. */
  readonly writeProtectedStatus: number;
  /** Whether the system itself says that the CCP has commands to run which do not come from the console. */
  readonly hasCommandsLeft?: boolean;
  /** At a warm boot: whether the launched program has come there by returning. */
  readonly hasReturned?: boolean;
  /** The running program's return code, if the system keeps one. */
  readonly returnCode?: number;
  /** What is selected, if the system shows that. */
  readonly selection?: Selection;

  /** Loads or mends whatever lies outside `System.code`, once that is in memory. */
  finishLoading(withBdos: boolean, patches: readonly PlacedPatch[]): void;
  /** Readies memory for the CCP. It selects its drive at once, so an empty drive would be an error without end. */
  prepareCcp(kind: 'cold' | 'warm', isMounted: (drive: number) => boolean): void;
  /** The address of a drive's DPH. */
  headerAddress(drive: number): number;
  /** Writes a drive's DPH and DPB. `parameters` is the DPB of CP/M 2.2. */
  describeDrive(drive: number, skewTable: number, parameters: readonly number[]): void;
  /** Makes a BDOS that keeps a directory buffer read the directory again. */
  emptyDirectoryBuffer?(): void;
  /** With a transient CCP, at 0100h: whether what starts there is a program, and not the CCP. */
  isProgramStart?(): boolean;
  /** Has a transient CCP run a program without a prompt. */
  chainTo?(program: string, tail: Uint8Array): void;
  /** The BIOS's TIME. */
  time?(clock: Calendar): void;
}
