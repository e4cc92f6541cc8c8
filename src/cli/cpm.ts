// The `cpm` command.
import { readQuickly, splitCommandLine } from './command-line.js';
import { runLive } from './live.js';
import { reportFailure } from './messages.js';

async function main(): Promise<void> {
  const line = splitCommandLine(process.argv.slice(2));
  const options = readQuickly(line);
  if (options) return runLive(options, line.guest);
  const { runCommand } = await import('./main.js');
  return runCommand(line);
}

main().catch(reportFailure);
