// `cpm verify`.
import { join } from 'node:path';
import type { CommandModule } from 'yargs';
import { fileError } from '../../host-files.js';
import type { VerifyReport } from '../../lab/verify/report.js';
import { positiveNumber } from '../../runtime/machine-options.js';
import { makeFolders, writeFileAtomically } from '../../user-files/changes.js';
import { HTML_OPTION, pageFile } from '../host/pages.js';
import { withProgress } from '../host/progress.js';
import { jobsOption, parseJobs, withThreads } from '../host/threads.js';
import { EXIT, printJson, report } from '../messages.js';
import { MACHINE_OPTIONS, valueOption } from '../options/specs.js';
import { SYSTEM_OPTIONS, type SystemArguments } from '../options/system.js';
import { describeVerification, programName } from './verify-text.js';

const CHECKS = 'Checks:';

interface VerifyArguments extends SystemArguments {
  readonly patch?: string[];
  readonly against?: string;
  readonly allow?: string[];
  readonly breaks?: string[];
  readonly strict?: boolean;
  readonly effort?: string;
  readonly jobs?: string;
  readonly out?: string;
  readonly json?: boolean;
  readonly html?: string;
  readonly verbose?: boolean;
}

/** `cpm verify`. */
export const verifyCommand: CommandModule = {
  command: 'verify',
  describe: 'Run a patched system beside the unpatched one, and report all that differs',
  builder: (yargs) =>
    yargs
      .options({
        against: valueOption(CHECKS, 'FILE: compare with this system, or builtin, dri or plus'),
        allow: { ...valueOption(CHECKS, 'LIST: what may differ, such as 10,15:fcb,dir'), array: true },
        breaks: {
          ...valueOption(CHECKS, 'LIST: the rules that may be broken, such as user-areas'),
          array: true,
        },
        strict: { type: 'boolean', group: CHECKS, describe: 'exit 1 if the patch needs review' },
        effort: valueOption(CHECKS, 'N: play N times as many scenarios (default: 1)'),
        jobs: jobsOption(CHECKS),
        out: valueOption(CHECKS, 'FOLDER: save each finding as assembly source and a .COM file'),
        verbose: {
          type: 'boolean',
          group: CHECKS,
          describe: "show every finding's steps, all costs and the patch",
        },
        json: { type: 'boolean', group: CHECKS, describe: 'print the report as JSON' },
        html: HTML_OPTION,
        ...SYSTEM_OPTIONS,
        patch: MACHINE_OPTIONS.patch,
      })
      .example('$0 verify --patch pluperfect', 'judge a patch')
      .example('$0 verify --system dri --patch FIX.HEX --allow 10', 'say what HEX means to change')
      .example('$0 verify --bdos ZSDOS.REL', 'compare another BDOS with the built-in one'),
  handler: (options) => verify(options as VerifyArguments),
};

async function verify(options: VerifyArguments): Promise<void> {
  const { verifyChoice } = await import('../../library/verify.js');
  const { system, bdos, ccp, patch: patches, against, allow, breaks, out } = options;
  const effort = positiveNumber(options.effort, '--effort');
  const jobs = parseJobs(options.jobs);
  const page = pageFile(options.html);
  if (out !== undefined) makeFolder(out);
  const result = withThreads(jobs, (runWork) =>
    withProgress((onProgress) =>
      verifyChoice(
        { system, bdos, ccp, patches, against, allow, breaks, effort, programs: out !== undefined },
        { onProgress, onWarning: report, runWork },
      ),
    ),
  );
  if (out !== undefined) savePrograms(result, out);
  if (options.json) printJson(result);
  else console.log(describeVerification(result, options).join('\n'));
  await page?.verify(result);
  if (!result.passed || (options.strict && result.needsReview)) process.exitCode = EXIT.finding;
}

function makeFolder(path: string): void {
  try {
    makeFolders(path);
  } catch (error) {
    throw fileError('make the folder', path, error);
  }
}

function savePrograms({ findings }: VerifyReport, folder: string): void {
  findings.forEach(({ program }, index) => {
    const stem = join(folder, programName(index));
    writeFileAtomically(`${stem}.ASM`, program!.source.replaceAll('\n', '\r\n'));
    writeFileAtomically(`${stem}.COM`, Uint8Array.from(program!.code));
  });
}
