// `--profile`: profiles a live run, and at its end writes the file and lists the costliest routines.
import { parse } from 'node:path';
import { BranchTracer } from '../../cpu/branch-tracer.js';
import { listCostliest } from '../../debug/profile/costliest.js';
import { formatCpuProfile } from '../../debug/profile/cpuprofile.js';
import { Profiler } from '../../debug/profile/profiler.js';
import type { UserSymbol } from '../../debug/symbol-file.js';
import { InputError } from '../../errors.js';
import type { Machine } from '../../machine/machine.js';
import { buildMachine, type MachineSettings } from '../../runtime/build-machine.js';
import { planDebugStart, readSymbolFile } from '../../tui/debug-start.js';
import { report, reportDetails } from '../messages.js';
import type { Attachment } from './attachments.js';
import type { OutputFile } from './output-file.js';

/** A machine that has not run yet, and the function that sends its profile to a file. */
export function buildProfiledMachine(
  settings: MachineSettings,
  symbolFiles: readonly string[] | undefined,
): { machine: Machine; attachProfile: (file: OutputFile) => Attachment } {
  if (settings.cpu === 'z80js') throw new InputError('--profile cannot watch z80js; leave --cpu out');
  const is8080 = settings.cpu === '8080';
  const tracer = new BranchTracer(is8080 ? '8080' : 'z80');
  const machine = buildMachine({
    ...settings,
    cpu: is8080 ? '8080' : 'interpreter',
    variant: tracer.variant,
  });

  const path = settings.program?.name;
  const launched = path && programName(path);
  const { symbols, problem } = planDebugStart(machine, path, { symbols: symbolFiles });
  const files = (symbolFiles ?? []).map((file) => ({
    name: programName(file),
    symbols: readSymbolFile(file),
  }));
  const symbolsOf = (name: string): readonly UserSymbol[] =>
    name === launched ? symbols : files.flatMap((file) => (file.name === name ? file.symbols : []));
  const profiler = new Profiler(machine, tracer, { launched, symbolsOf });

  const attachProfile = (file: OutputFile): Attachment => ({
    flush: () => void profiler.settle(),
    close: () => {
      const root = profiler.settle();
      const { title, lines } = listCostliest(root);
      if (problem) report(`the profile has no names for the program: ${problem}`);
      report(title);
      reportDetails(lines);
      file.append(formatCpuProfile(root));
      file.close();
    },
  });
  return { machine, attachProfile };
}

/** GAME.COM, for build/game.com, B:GAME.COM or game.noi. */
function programName(path: string): string {
  return `${parse(path.replace(/^[a-p]:/i, '')).name.toUpperCase()}.COM`;
}
