// A live run, for `cpm` and `cpm run`: builds the machine, hands it to a front end, and puts everything away.
import { fstatSync, statSync } from 'node:fs';
import { createCpu } from '../cpu/cores.js';
import { mountDrive } from '../disk/mount.js';
import { InputError } from '../errors.js';
import { KeyPlayer } from '../lab/key-player.js';
import { describeEnd, type RunEnd } from '../lab/run-end.js';
import { Runner, type RunnerStop } from '../lab/runner.js';
import { Machine } from '../machine/machine.js';
import { latin1Text } from '../text.js';
import { attachFiles, collectOutput, type Attachment } from './attachments.js';
import { deferOptimisation } from './defer-optimisation.js';
import { runHeadless } from './headless.js';
import { EXIT, Notices, printJson, report, reportFailure } from './messages.js';
import { positiveNumber, type LiveArguments } from './options.js';
import type { SerialLink } from './serial-link.js';
import {
  machineSettings,
  openCatalog,
  openDrives,
  openSystem,
  readKeySteps,
  readReaderFile,
} from './setup.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Runs the program that the guest's words name, or with none the prompt, and sets the exit status. */
export async function runLive(options: LiveArguments, guest: readonly string[]): Promise<void> {
  const onTerminal = !options.json && (await isTerminal());
  if (!onTerminal && options.cpu !== 'z80js') deferOptimisation();
  const notices = new Notices(onTerminal);
  /** Each is run even if another fails, last first. */
  const cleanUps: (() => void)[] = [() => notices.release()];
  try {
    await run(options, guest, onTerminal, notices, cleanUps);
  } catch (error) {
    notices.release();
    reportFailure(error);
  }
  for (const cleanUp of cleanUps.reverse()) {
    try {
      cleanUp();
    } catch (error) {
      reportFailure(error);
    }
  }
}

async function run(
  options: LiveArguments,
  guest: readonly string[],
  onTerminal: boolean,
  notices: Notices,
  cleanUps: (() => void)[],
): Promise<void> {
  checkSerialOptions(options);
  const steps = readKeySteps(options);
  const reader = readReaderFile(options);
  const { system, utilities } = await openSystem(options.system);
  const needsPatches = onTerminal || options.patch || steps.some(({ kind }) => kind === 'patch');
  const catalog = needsPatches ? await openCatalog(system) : undefined;
  const machine = new Machine({
    ...machineSettings(options),
    cpu: createCpu(options.cpu),
    system,
    patches: catalog?.choose(options.patch ?? []),
    serial: { baud: positiveNumber(options.baud, 'baud'), flow: options.flow },
  });
  const attachments: Attachment[] = [];
  const runner = new Runner(machine, {
    player: new KeyPlayer(machine, steps, (names) => catalog!.choose(names)),
    mhz: positiveNumber(options.mhz, 'mhz'),
    maxCycles: positiveNumber(options['max-cycles'], 'max-cycles'),
    afterSlice: () => attachments.forEach((attachment) => attachment.flush()),
  });
  // The result holds the exit status, which closing the drives and the files may yet change.
  let result: (() => void) | undefined = undefined;
  cleanUps.push(quitOnSignals(runner), () => result?.());

  const { drives, program } = openDrives(options, guest, {
    utilities,
    forceReadOnly: false,
    onNotice: notices.tell,
  });
  // The TUI changes disks, so these are whichever are in the machine at the end.
  machine.drives.forEach((_, number) => cleanUps.push(() => machine.drives[number]?.close()));
  drives.forEach((drive, number) => machine.mount(number, drive));
  const driveErrors = new Set<string>();
  machine.on(['drive-error'], ({ message }) => {
    if (onTerminal && !driveErrors.has(message)) notices.tell(message);
    driveErrors.add(message);
  });
  if (program) machine.launch(program);

  // Output files are emptied when they are opened, so they come after all that might be refused.
  const attach = <Kind extends Attachment>(attachment: Kind): Kind => {
    attachments.push(attachment);
    cleanUps.push(
      () => attachment.close(),
      () => attachment.flush(),
    );
    return attachment;
  };
  let link: SerialLink | undefined;
  if (options.serial !== undefined) {
    link = attach(
      await (await import('./serial-link.js')).SerialLink.open(options.serial, runner, notices.tell),
    );
  }
  (await attachFiles(machine, options)).forEach(attach);
  if (reader || options.punch !== undefined) machine.io.attachFiles(reader);

  const consoleOutput = onTerminal ? undefined : collectOutput(machine, 'console');
  let stop: RunnerStop;
  if (onTerminal) {
    const { runOnTerminal } = await import('../tui/index.js');
    const shared = { diskdefs: options.diskdefs, onNotice: notices.tell };
    stop = await runOnTerminal(
      {
        runner,
        terminal: options.terminal,
        catalog: catalog!,
        programName: program?.name,
        isRecording: options.record !== undefined,
        openDrive: (path, how) => mountDrive(path, { ...shared, ...how }),
        onNotice: notices.listen,
      },
      options.tui ?? true,
    );
    notices.release();
  } else {
    stop = await runHeadless(runner, { console: options.json ? undefined : consoleOutput, link });
  }

  const end = describeEnd(stop, machine, runner.player);
  conclude(end, program?.name, onTerminal ? [] : [...driveErrors]);
  if (options.json) result = () => printResult(machine, end, latin1Text(consoleOutput!.take()));
  if (link) await link.finish(!end.failed && end.kind !== 'quit');
  else machine.io.drainSerial();
}

/** Says what went wrong, if anything did, and sets the exit status. */
function conclude(end: RunEnd, programName: string | undefined, driveErrors: readonly string[]): void {
  const unreported = driveErrors.filter((message) => !end.message.includes(message));
  unreported.forEach(report);
  if (end.failed) report(programName === undefined ? end.message : `${programName}: ${end.message}`);
  if (end.failed) process.exitCode = EXIT.guestFailed;
  else if (unreported.length > 0) process.exitCode = EXIT.badInput;
}

function printResult(machine: Machine, end: RunEnd, console: string): void {
  printJson({
    exitStatus: process.exitCode ?? EXIT.success,
    end: end.kind,
    message: end.message,
    system: machine.system.name,
    patches: machine.patches.map(({ name }) => name),
    tstates: machine.tstates,
    console,
    lookahead: machine.lookahead ?? null,
  });
}

function checkSerialOptions({ serial, reader, punch, flow = 'none' }: LiveArguments): void {
  if (serial !== undefined && (reader ?? punch) !== undefined) {
    throw new InputError('--serial takes the place of --reader and --punch; give one or the others');
  }
  if (serial === undefined && flow !== 'none') {
    throw new InputError('--flow needs --serial: a file has no flow control');
  }
}

/** A signal ends the run in good order. The returned function then lets it have its usual effect. */
function quitOnSignals(runner: Runner): () => void {
  let received: NodeJS.Signals | undefined;
  const quit = (signal: NodeJS.Signals): void => {
    received = signal;
    runner.quit();
  };
  for (const signal of SIGNALS) process.on(signal, quit);
  return () => {
    for (const signal of SIGNALS) process.off(signal, quit);
    if (received) process.kill(process.pid, received);
  };
}

/** The `tty` module is slow to load, so pipes, files and the null device are ruled out without it. */
async function isTerminal(): Promise<boolean> {
  const streams = [fstatSync(0), fstatSync(1)];
  if (!streams.every((stream) => stream.isCharacterDevice())) return false;
  const nullDevice =
    process.platform === 'win32' ? undefined : statSync('/dev/null', { throwIfNoEntry: false });
  if (streams.some(({ rdev }) => rdev === nullDevice?.rdev)) return false;
  const { isatty } = await import('node:tty');
  return isatty(0) && isatty(1);
}
