// A live run, for `cpm` and `cpm run`: builds the machine, hands it to a front end, and puts everything away.
import { fstatSync, statSync } from 'node:fs';
import type { Drive } from '../../disk/drive.js';
import { DRIVE_COUNT } from '../../machine/bios/disk-io.js';
import { describePortRead } from '../../machine/crashes/port-loop.js';
import { linger } from '../../keys/linger.js';
import { KeyPlayer } from '../../keys/player.js';
import { watchForPlusCalls } from '../../runtime/plus-calls.js';
import { GAME_MHZ, Runner, type RunnerStop } from '../../runtime/runner.js';
import { describeEndOfBatch } from '../../runtime/run-end.js';
import { watchForZPrograms, watchForLoadedSystems } from '../../runtime/system-advice.js';
import { watchForVersionCheck } from '../../runtime/version-check.js';
import { attachFiles, collectOutput, type Attachment } from './attachments.js';
import { CommandSeries } from './command-series.js';
import { FailureText } from './failure-text.js';
import { watchForMissedFiles } from './missed-files.js';
import { runHeadless } from './headless.js';
import { buildLiveMachine } from './live-machine.js';
import { reportFailure } from '../messages.js';
import { wallClock } from '../options/date.js';
import { Notices } from './notices.js';
import { conclude, printResult, type RunReport } from './result.js';
import { SignalGuard } from './signals.js';
import type { RunSettings } from '../options/settings.js';
import { checkDebugOptions } from '../options/tui.js';
import { loadMounter, openDrives } from './drives.js';
import { watchDrives } from './watch-drives.js';
import type { SerialLink } from './serial-link.js';
import { openCatalog, openSystem } from './system.js';
import { warnThrough, recordEachCommand } from './undo-recording.js';

/** How much of the console's output `--json` keeps in memory. */
const JSON_CONSOLE_LIMIT = 64 << 20;
const TOO_MUCH_OUTPUT = {
  kind: 'output-limit',
  failed: true,
  message: `stopped after ${JSON_CONSOLE_LIMIT >> 20} MB of output, which is all that --json holds; leave it out to stream more`,
} as const;

/** Runs the program that the guest's words name, or with none the prompt, and sets the exit status. */
export async function runLive(settings: RunSettings): Promise<void> {
  const onTerminal = !settings.json && (await isTerminal());
  const notices = new Notices(settings.quiet ?? false);
  warnThrough(notices.tell);
  /** Each is run even if another fails, last first. */
  const cleanUps: (() => void)[] = [];
  try {
    await run(settings, onTerminal, notices, cleanUps);
  } catch (error) {
    notices.flush();
    reportFailure(error);
  }
  for (const cleanUp of cleanUps.reverse()) {
    try {
      cleanUp();
    } catch (error) {
      reportFailure(error);
    }
    notices.flush();
  }
}

async function run(
  settings: RunSettings,
  onTerminal: boolean,
  notices: Notices,
  cleanUps: (() => void)[],
): Promise<void> {
  const { steps, mhz, maxCycles } = settings;
  const hasCommands = settings.commands.length > 0;
  const isFullScreen = onTerminal && settings.tui !== false && !hasCommands && process.env.TERM !== 'dumb';
  checkDebugOptions(settings.debugger, isFullScreen);
  const { system, utilities, warning } = await openSystem(settings);
  if (warning) notices.tell(`warning: ${warning}`, 'warning');
  const mount = await loadMounter(settings, onTerminal);
  const needsPatches =
    onTerminal || settings.patches.length > 0 || steps.some(({ kind }) => kind === 'patch');
  const catalog = needsPatches ? await openCatalog(system, notices.tell) : undefined;
  const patches = catalog?.choose(settings.patches);
  // The result holds the exit status, which closing the drives and the files may yet change.
  let result: (() => void) | undefined = undefined;
  const signals = new SignalGuard(() => runner.quit());
  cleanUps.push(
    () => signals.raise(),
    () => result?.(),
    () => signals.lift(),
  );

  const { openDrive, commands, partlyShown, ...opened } = openDrives(settings, {
    mount,
    system,
    utilities,
    forceReadOnly: false,
    onNotice: notices.tell,
  });
  const { program } = opened;
  let drives: readonly (Drive | undefined)[] = opened.drives;
  for (let number = 0; number < DRIVE_COUNT; number++) cleanUps.push(() => drives[number]?.close());
  const { machine, attachProfile } = await buildLiveMachine(
    { ...settings.machine, system, patches, ...opened, stopsAtCrash: true },
    settings,
  );
  const kinds = steps.map(({ kind }) => kind);
  if (machine.cpu.processor === '8080' && kinds.includes('at-tstate') && !kinds.includes('cpu')) {
    notices.tell(`${settings.keys}: it has no step "cpu 8080", so its T-states may be those of a Z80`);
  }
  watchDrives(machine, hasCommands);
  watchForMissedFiles(machine, partlyShown, notices.tell);
  if (onTerminal && !hasCommands) recordEachCommand(machine);
  const failureText = new FailureText(machine, settings.failurePatterns);
  const series = hasCommands
    ? new CommandSeries(machine, commands, settings.commands, failureText)
    : undefined;
  cleanUps.push(() => machine.stopProgram());
  // The TUI changes disks, so those to close are whichever are in the machine at the end.
  drives = machine.drives;
  const attachments: Attachment[] = [];
  const consoleOutput = onTerminal ? undefined : collectOutput(machine, 'console');
  const isJsonFull = (): boolean => (settings.json ?? false) && consoleOutput!.length >= JSON_CONSOLE_LIMIT;
  const runner = new Runner(machine, {
    player: new KeyPlayer(machine, steps, (names) => catalog!.choose(names)),
    mhz,
    maxCycles,
    isAttended: onTerminal,
    areCommandsOver: series && (() => series.isOver),
    afterSlice: () => {
      for (const attachment of attachments) attachment.flush();
      if (isJsonFull()) runner.quit();
    },
  });
  if (settings.startsAtGameSpeed) {
    runner.mhz = GAME_MHZ;
    notices.tellFirst(`running at ${GAME_MHZ} MHz, as games expect; --mhz N sets another speed`);
  }
  if (settings.machine.date === undefined) machine.io.clock.source = wallClock;
  watchForPlusCalls(machine, notices.tell);
  watchForVersionCheck(machine, notices.tell);
  machine.on(['port-wait'], (read) =>
    notices.tell(
      `the program keeps reading ${describePortRead(read)}; it needs hardware that this machine does not have`,
    ),
  );
  watchForZPrograms(machine, notices.tell);
  watchForLoadedSystems(machine, notices.tell);
  const driveErrors = new Set<string>();
  machine.on(['drive-error'], ({ message }) => {
    if (onTerminal && !driveErrors.has(message)) notices.tell(message, 'warning');
    driveErrors.add(message);
  });

  const tui = onTerminal ? await import('../../tui/index.js') : undefined;
  // A file that the user has named is read now, so that a mistake in it is not found only after a crash.
  const needsSymbols = isFullScreen || settings.debugger.symbols !== undefined;
  const planner = needsSymbols ? await import('../../tui/debug-start.js') : undefined;
  const debugStart = planner?.planDebugStart(machine, program?.name, settings.debugger);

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
  if (settings.serial !== undefined) {
    link = attach(
      await (await import('./serial-link.js')).SerialLink.open(settings.serial, runner, notices.tell),
    );
  }
  (await attachFiles(machine, settings.outputs, attachProfile)).forEach(attach);

  let stop: RunnerStop;
  if (tui) {
    // A real machine has run for a while before it starts a program, so R holds anything. A script may be a recording.
    if (settings.keys === undefined) linger(machine, Date.now() % 0x80);
    stop = await tui.runOnTerminal(
      {
        runner,
        terminal: settings.terminal,
        catalog: catalog!,
        programName: program?.name ?? commands[0],
        debugStart: isFullScreen ? debugStart : undefined,
        isRecording: settings.outputs.record !== undefined,
        openDrive,
        onNotice: notices.listen,
      },
      isFullScreen,
    );
  } else {
    const console = settings.json ? undefined : consoleOutput;
    stop = await runHeadless(runner, { console, link, notices, endsWithCtrlZ: settings.eof ?? false });
  }

  notices.flush();
  const { outcome } = machine;
  // What a person did at the prompt is no failure of the run.
  const isInteractive = onTerminal && !program && !series;
  if (isInteractive) outcome.forgetResults();
  const ownEnd = describeEndOfBatch(stop, machine, runner.player);
  const end = isJsonFull() ? TOO_MUCH_OUTPUT : (series?.reviseEnd(ownEnd) ?? ownEnd);
  if (!isInteractive) machine.stopProgram();
  const wantsEof = machine.isWaitingForKey && !settings.eof;
  const runReport: RunReport = {
    wantsEof,
    end,
    outcome,
    subject: series?.current ?? program?.name,
    failureText: failureText.finish(),
  };
  conclude(runReport, onTerminal ? [] : [...driveErrors]);
  if ('jumps' in end && end.jumps) {
    (await import('./crash-report.js')).reportJumps(end.jumps, machine, program?.name, settings.debugger);
  }
  if (settings.json) {
    result = () => printResult(machine, runReport, consoleOutput!.take().subarray(0, JSON_CONSOLE_LIMIT));
  }
  if (link) await link.finish(!end.failed && end.kind !== 'quit');
  else machine.io.drainSerial();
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
