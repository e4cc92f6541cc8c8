// The one stream of events through which the TUI, the trace and the lab watch a machine.
import type { BufferName } from '../devices/buffer-sizes.js';
import type { FifoChange } from '../devices/fifo.js';

/** The registers that an operating-system call takes or returns. */
export interface CallRegisters {
  readonly af: number;
  readonly bc: number;
  readonly de: number;
  readonly hl: number;
  readonly ix: number;
  readonly iy: number;
  readonly sp: number;
}

/** One call to the BDOS or the BIOS. */
export interface OsCall {
  readonly layer: 'bdos' | 'bios';
  /** The BDOS function, or the BIOS entry counted from 0. The extension is entry 17. */
  readonly number: number;
  /** Such as "direct console I/O" or "CONST". */
  readonly name: string;
  /** The T-state at which it began. */
  readonly tstate: number;
  /** The address of the calling instruction. */
  readonly caller: number;
  /** If that called a routine which went on to the BDOS with `jp 5`, the address of the jump. */
  readonly jump?: number;
  /** Whose code that is. */
  readonly origin: 'program' | 'ccp' | 'bdos' | 'bios';
  /** The registers on entry. */
  readonly registers: CallRegisters;
  /** For a BIOS call: a patch's hook answers it. The hook's own calls to the BIOS are not sent as events. */
  readonly isHooked?: boolean;
  /** On a banked machine, the bank that was bound to each of the four segments. */
  readonly banks?: readonly number[];
}

/** Where the guest's output can go. */
export type OutputDevice = 'console' | 'printer' | 'serial';

/** Why a program has ended: by its own choice, by a BDOS error, or because the `host` has reset or stopped the machine. */
export type ProgramEnd = 'warm-boot' | 'return' | 'bdos-error' | 'host';

/** What each type of event carries, besides its `type` and `tstate`. */
export interface EventDetails {
  /** A call is about to run. A key typed by the listener is there in time for it. */
  call: { readonly call: OsCall };
  /** A call has come back. One that ends in a boot never does. */
  return: { readonly call: OsCall; readonly registers: CallRegisters };
  /** A call has reached the BDOS, with its function in C. Unlike `call`, listening to this slows nothing down. */
  'bdos-entry': { readonly number: number; readonly de: number; readonly fromCcp: boolean };
  /** A person has kept the guest waiting, for this many turns of its loop. */
  linger: { readonly turns: number };
  /** The guest has read a date, in seconds from 1970 on its own clock, other than the one that it last read. */
  date: { readonly seconds: number };
  /** A byte has left the machine. */
  output: { readonly device: OutputDevice; readonly byte: number };
  /** The host has given keys: `timed` ones for the buffer, or `patient` ones to wait outside it. */
  input: { readonly manner: 'timed' | 'patient'; readonly keys: Uint8Array };
  /** A byte has entered or left a buffer of the BIOS. */
  buffer: {
    readonly buffer: BufferName;
    readonly change: FifoChange;
    readonly byte: number;
    readonly position: number;
  };
  /** The guest has stored a byte in the BDOS's lookahead buffer; 0 empties it. */
  lookahead: { readonly byte: number };
  /** The system has been loaded. Unless the BDOS was reloaded, its lookahead buffer is as it was. */
  boot: { readonly kind: 'cold' | 'warm'; readonly bdosReloaded: boolean };
  /** A program is over, and its memory is still as it left it. A warm boot's own event follows this one. */
  'program-end': { readonly by: ProgramEnd };
  /** The guest has loaded another system, or has come back from one. The machine's `system` describes the new one. */
  system: Record<never, never>;
  /** A program with a Z3ENV header is starting where there is no ZCPR 3. It cannot run at all if it `runsElsewhere`. */
  'z-program': { readonly runsElsewhere: boolean };
  /** The instruction at an address has long been reading a port, in a loop that may yet end by itself. */
  'port-wait': { readonly port: number; readonly address: number };
  /** The CCP has begun to read a command from the keyboard. */
  prompt: Record<never, never>;
  /** The patches, by name, have been `chosen` by the host or `applied` in memory. */
  patches: { readonly stage: 'chosen' | 'applied'; readonly names: readonly string[] };
  /** The guest has written a sector, or the host has changed what a drive holds. */
  'drive-change': { readonly drive: number; readonly by: 'guest' | 'host' };
  /** The host has pressed the reset button. */
  reset: Record<never, never>;
  /** The machine has been put back to this T-state, and what came after it did not happen. */
  rewind: Record<never, never>;
  /** The host could not read or write a drive. */
  'drive-error': { readonly drive: number; readonly message: string };
}

/** The name of a type of event. */
export type EventType = keyof EventDetails;

/** An event of one of the given types. */
export type MachineEvent<Type extends EventType = EventType> = {
  [Each in Type]: { readonly type: Each; readonly tstate: number } & EventDetails[Each];
}[Type];

/**
 * How closely a listener follows calls. Most of the cost lies in two kinds of event, which a `coarse` listener gets
 * only while another listener wants `all`:
 * - the return of a BIOS call that the BDOS has made, unless a hook answers it;
 * - the CONST and CONOUT calls of functions 2 and 9, until the function makes another BIOS call, as to read a key.
 */
export type CallDetail = 'all' | 'coarse';

type Listener = (event: MachineEvent) => void;

/** Hands each event to those who asked for its type. */
export class EventStream {
  /** The lists are replaced and never changed, so a listener may leave while it is being called. */
  private readonly listeners: Partial<Record<EventType, Listener[]>> = {};
  /** How many listeners want all calls, and all returns. */
  private readonly detailed = { call: 0, return: 0 };

  /** Whether anyone is listening, so that an event need not be built for nobody. */
  wants(type: EventType): boolean {
    return this.listeners[type] !== undefined;
  }

  /** Whether anyone wants the calls, or the returns of the calls, that a `coarse` listener does without. */
  get wantsAllCalls(): boolean {
    return this.detailed.call + this.detailed.return > 0;
  }

  /** Whether anyone wants the returns that a `coarse` listener does without. */
  get wantsAllReturns(): boolean {
    return this.detailed.return > 0;
  }

  /** Adds a listener, and returns the function that removes it. */
  on<Type extends EventType>(
    types: readonly Type[],
    listener: (event: MachineEvent<Type>) => void,
    detail: CallDetail = 'all',
  ): () => void {
    const detailed = (['call', 'return'] as const).filter(
      (type) => detail === 'all' && types.includes(type as Type),
    );
    for (const type of detailed) this.detailed[type]++;
    for (const type of types) this.listeners[type] = [...(this.listeners[type] ?? []), listener as Listener];
    return () => {
      for (const type of detailed.splice(0)) this.detailed[type]--;
      for (const type of types) {
        const rest = this.listeners[type]?.filter((other) => other !== listener);
        this.listeners[type] = rest?.length ? rest : undefined;
      }
    };
  }

  /** Calls the listeners of the event's type, in the order in which they came. */
  emit(event: MachineEvent): void {
    callEach(this.listeners[event.type], event);
  }

  /** As `emit`, without looking the type up, which is slow for events that come by the million. */
  emitCall(event: MachineEvent<'call'>): void {
    callEach(this.listeners.call, event);
  }

  /** The same for a return. */
  emitReturn(event: MachineEvent<'return'>): void {
    callEach(this.listeners.return, event);
  }
}

function callEach(listeners: readonly Listener[] | undefined, event: MachineEvent): void {
  // Until V8 has optimised it, a for-of loop would allocate at every step.
  if (listeners) for (let index = 0; index < listeners.length; index++) listeners[index](event);
}
