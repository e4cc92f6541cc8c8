// `cpm patch import`.
import { format, parse } from 'node:path';
import type { CommandModule } from 'yargs';
import { InputError, unlessRefused } from '../../errors.js';
import { looksLikeHex, parseHex } from '../../patch/hex-file.js';
import { CLEAR_LEAD, ccpBaseOf, rankOrigins } from '../../patch/hex-origin.js';
import { readPatchFile } from '../../patch/host/read.js';
import { importHex, type ImportJob, type ImportedPatch } from '../../patch/import.js';
import { refuseAssemblySource } from '../../patch/patch.js';
import { looksLikeRelocatableHex, parseRelocatableHex } from '../../patch/relocatable-hex.js';
import { inspectSystem } from '../../system/host/open.js';
import { writeNewFile } from '../host/new-file.js';
import { report } from '../messages.js';

/** The score at which HEX is plainly at home in code that the user did not name. */
const CONVINCING = 4 * CLEAR_LEAD;
/** Any address will do at which both a CCP and a BDOS could begin. */
const RELOCATED_BASE = 0x8000;

interface ImportArguments {
  readonly hex: string;
  readonly image?: string;
  readonly system?: string;
  readonly madeFor?: string;
  readonly out?: string;
}

/** `cpm patch import`. */
export const importCommand: CommandModule<object, ImportArguments> = {
  command: 'import <hex> [image]',
  describe: 'Make Intel HEX into a patch file that checks, and fits any memory size',
  builder: (yargs) =>
    yargs
      .positional('hex', { type: 'string', demandOption: true, describe: 'an Intel HEX file' })
      .positional('image', {
        type: 'string',
        describe: 'the system that it was written for, at any size: dri (default), builtin or a file',
      })
      .option('system', { type: 'string', nargs: 1, describe: 'the same as IMAGE' })
      .option('made-for', {
        type: 'string',
        nargs: 1,
        describe: "SIZE: what it was assembled for, as 63K or as the CCP's address, E000h",
      })
      .option('out', {
        type: 'string',
        nargs: 1,
        alias: 'o',
        describe: 'FILE: the patch file, which must not exist yet',
      })
      .example('$0 patch import fix.hex boot.dsk', 'writes fix.patch'),
  handler: (options) => importFile(options),
};

function importFile(options: ImportArguments): void {
  const { hex: file } = options;
  const madeFor = options.madeFor === undefined ? undefined : parseSize(options.madeFor);
  const text = readPatchFile(file);
  if (text === undefined) throw new InputError(`${file}: no such file`);
  const isRelocatable = looksLikeRelocatableHex(text);
  if (!isRelocatable && !looksLikeHex(text)) {
    refuseAssemblySource(text, file);
    throw new InputError(`${file}: not Intel HEX, whose lines begin with a colon`);
  }
  const warn = (message: string): void => report(`warning: ${message}`);
  const runs = isRelocatable ? parseRelocatableHex(text, file, RELOCATED_BASE) : parseHex(text, file, warn);
  const named = options.image ?? options.system;
  const system =
    named === undefined ? unlessRefused(() => inspectSystem('dri').system) : inspectSystem(named).system;
  const job = { runs, file, madeFor, isRelocatable };
  const imported = system ? importHex({ ...job, system }) : importForBuiltin(job);
  const { origin, madeForText, foreignCode, residentSize, warnings } = imported;
  if (foreignCode && origin.score < 0 && madeFor === undefined) {
    throw new InputError(
      `${file} lands on ${foreignCode}, and does not look written for it; import it with --system dri, or insist with --made-for`,
    );
  }

  const { dir, name } = parse(file);
  const target = options.out ?? format({ dir, name, ext: '.patch' });
  writeNewFile(target, imported.source);
  if (foreignCode) {
    warn(`${target} expects ${foreignCode}; if ${file} was made for theirs, import it with --system dri`);
  }
  warnings.forEach(warn);
  const resident = residentSize > 0 ? `, with a resident part of ${residentSize} bytes` : '';
  console.log(`${file} is for ${madeForText}: wrote ${target}${resident}`);
}

/** Without Digital Research's code at hand, ours serves only for a patch to what the two share. */
function importForBuiltin(job: Omit<ImportJob, 'system'>): ImportedPatch {
  const { system } = inspectSystem();
  const [best] = rankOrigins(job.runs, system);
  if (!best || best.score >= CONVINCING) return importHex({ ...job, system });
  throw new InputError(
    `${job.file}: import needs the code that the patch was written for; run cpm system fetch for Digital Research's, ` +
      'or name a disk that has it, or builtin, with --system',
  );
}

function parseSize(text: string): number {
  const [, kilobytes, address] = /^(?:(\d\d(?:\.\d+)?)k?|0?([\da-f]{4}|0)h?)$/i.exec(text) ?? [];
  const ccpBase = kilobytes ? ccpBaseOf(Number(kilobytes)) : parseInt(address, 16);
  if (ccpBase >= 0 && ccpBase % 0x100 === 0) return ccpBase;
  throw new InputError(
    `--made-for takes a size such as 63K, or the CCP's address such as E000h, not "${text}"`,
  );
}
