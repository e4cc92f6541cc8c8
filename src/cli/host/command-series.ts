// `cpm -c`: types commands at the prompt, one after another, until one fails.
import { FileSystem } from '../../disk/file-system.js';
import { InputError } from '../../errors.js';
import { driveName } from '../../machine/bios/disk-io.js';
import type { Machine } from '../../machine/machine.js';
import { FIRST_FAILURE_CODE } from '../../machine/supervision/outcome.js';
import { type BatchAwareEnd, WAITS } from '../../runtime/run-end.js';
import { TOOLS_DRIVE, UTILITIES_DRIVE } from '../../system/builtin.js';
import { latin1Bytes } from '../../text.js';
import { watchForComplaints } from './ccp-complaints.js';
import { watchCommandPrompts } from './command-prompts.js';
import type { FailureText } from './failure-text.js';
import { BUILT_IN_COMMAND } from './not-a-program.js';

/** The CCP of CP/M 2.2 waits for a CR after up to 126 characters, of which a drive's name may take two. */
const LONGEST_COMMAND = 124;
/** Goes before each command, in case the BDOS has already taken a key that a program left unread. */
const BACKSPACE = '\b';

/** Gives a machine its commands. The keyboard's other keys wait for the programs. */
export class CommandSeries {
  /** Whether the last command has ended, or one has failed. */
  isOver = false;
  /** What the CCP said, if it has refused a command. */
  private complaint: string | undefined;
  private typed = 0;
  private hasDriveFailed = false;

  /** `lines` are as the guest gets them, and `asGiven` as the user wrote them. */
  constructor(
    private readonly machine: Machine,
    private readonly lines: readonly string[],
    private readonly asGiven: readonly string[],
    private readonly failureText: FailureText,
  ) {
    lines.forEach((line, index) => checkLine(line, asGiven[index]));
    watchCommandPrompts(machine, () => this.next());
    // CP/M Plus would go on with the rest of a batch or of a line.
    watchForComplaints(machine, (complaint) => {
      this.complaint ??= complaint;
      this.stop();
    });
    machine.on(['drive-error'], () => (this.hasDriveFailed = true));
  }

  /** The command that is running or was the last to run, as messages name it. */
  get current(): string | undefined {
    return this.typed === 0 ? undefined : `command ${this.typed} (${this.asGiven[this.typed - 1].trim()})`;
  }

  /** How the run has ended, given how it would have without these commands. */
  reviseEnd(end: BatchAwareEnd): BatchAwareEnd {
    if (end.kind !== 'prompt') return end;
    // The CCP has asked a question.
    if (!this.isOver) return { kind: 'waiting', failed: true, message: WAITS.keyboard };
    if (this.complaint !== undefined) {
      return {
        kind: 'command-refused',
        failed: true,
        message: `CP/M answered "${this.complaint}"; check the command and its files`,
      };
    }
    // On a terminal, the guest has gone on after a BDOS error.
    const { fault } = this.machine.outcome.results;
    return fault ? { kind: fault.cause, failed: true, message: fault.message } : end;
  }

  private next(): void {
    const { keyboard } = this.machine.io;
    // A leftover CR has ended the line early.
    if (keyboard.command.length > 0) return;
    const { returnCode, abandoned, fault } = this.machine.outcome.results;
    const isFailure = (returnCode?.code ?? 0) >= FIRST_FAILURE_CODE || abandoned || fault;
    if (
      isFailure ||
      this.hasDriveFailed ||
      this.failureText.line !== undefined ||
      this.typed === this.lines.length
    ) {
      this.stop();
    } else keyboard.command.add(latin1Bytes(`${BACKSPACE}${this.withDrive(this.lines[this.typed++])}\r`));
  }

  /** Names the drive of a program that `cpm run` would find, and the CCP would not. */
  private withDrive(line: string): string {
    const { system, drives, outcome } = this.machine;
    const [word] = line.split(' ', 1);
    const name = `${word.toUpperCase()}.COM`;
    const isOn = (number: number): boolean =>
      drives[number] !== undefined &&
      new FileSystem(drives[number]).list().some((file) => file.name === name);
    const current = outcome.driveOf(0);
    const hasPath = system.plus ?? system.zcpr;
    const searched = [current, system.searchesTools && TOOLS_DRIVE, hasPath && UTILITIES_DRIVE];
    const other = [...drives.keys()].find((number) => !searched.includes(number) && isOn(number));
    return other === undefined || BUILT_IN_COMMAND.test(word) || isOn(current)
      ? line
      : driveName(other) + line;
  }

  private stop(): void {
    this.isOver = true;
    this.machine.pause();
  }
}

function checkLine(line: string, asGiven: string): void {
  if (/[^ -~]/.test(line)) {
    throw new InputError(
      `-c "${asGiven}": a command is one line of printable ASCII; repeat -c for each command`,
    );
  }
  if (line.length > LONGEST_COMMAND) {
    throw new InputError(
      `-c "${asGiven}": the command has ${line.length} characters, and the prompt takes ${LONGEST_COMMAND}`,
    );
  }
}
