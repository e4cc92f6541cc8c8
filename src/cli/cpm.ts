// The `cpm` command.
import { CHECK_BOUNDS_FLAG, reserveMemory } from '../cpu/wasm/engine.js';
import { readQuickly, splitCommandLine } from './options/command-line.js';
import { runSettings } from './options/settings.js';
import { runLive } from './host/live.js';
import { startRecording } from './host/undo-recording.js';
import { reportFailure, usesStandardOutput } from './messages.js';

async function main(): Promise<void> {
  if (!reserveMemory() && !process.execArgv.includes(CHECK_BOUNDS_FLAG)) {
    const { restartWithBoundsChecks } = await import('./host/address-limit.js');
    return restartWithBoundsChecks();
  }
  startRecording();
  const line = splitCommandLine(process.argv.slice(2));
  const options = readQuickly(line);
  if (options) return runLive(runSettings(options, line.guest));
  const { runCommand } = await import('./main.js');
  return runCommand(line);
}

/** With nothing left to wait for, this is quicker than letting Node collect its garbage and take itself apart. */
function exitIfIdle(): void {
  if (!usesStandardOutput() && process.getActiveResourcesInfo().length === 0) process.exit();
}

main().catch(reportFailure).then(exitIfIdle);
