// `--html FILE`. Each page's code is loaded only when that page is written.
import { existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../../errors.js';
import { kindOfPath } from '../../host-files.js';
import type { CheckWords } from '../../lab/console/summary.js';
import type { DemoSettings } from '../../web/demo/settings.js';
import type { Comparison } from '../../lab/ab/compare.js';
import type { PatchCheckReport } from '../../lab/console/search.js';
import type { HuntReport } from '../../lab/hunt/hunt.js';
import type { VerifyReport } from '../../lab/verify/report.js';
import { latin1Text } from '../../text.js';
import { writeFileAtomically } from '../../user-files/changes.js';
import { report, shellLine } from '../messages.js';
import { valueOption } from '../options/specs.js';
import { ownCommandLine } from './undo-recording.js';

/** Longer piped input is likely to be a file of the user's, of which a page holds no copy. */
const PIPED_LIMIT = 200;

export const HTML_OPTION = valueOption('Output:', 'FILE: write a self-contained web page');

/** The file that `--html` names, if it was given. Ask before the work starts, so that a bad name wastes none. */
export function pageFile(path: string | undefined): PageFile | undefined {
  if (path === undefined) return undefined;
  const refuse = (cause: string): never => {
    throw new InputError(`--html ${path}: ${cause}`);
  };
  const kind = kindOfPath(path);
  if (path === '' || kind === 'folder') refuse('name a file, such as page.html');
  if (kindOfPath(dirname(path)) !== 'folder') refuse(`there is no folder ${dirname(path)}`);
  // With its value forgotten, the option takes the next word, which is often the program.
  if (!/\.html?$/i.test(path) && existsSync(path) && statSync(path).isFile() && statSync(path).size > 0) {
    refuse('it exists and is not an .html file; choose another name');
  }
  return new PageFile(path);
}

/** Writes one page. */
class PageFile {
  constructor(private readonly path: string) {}

  async demo(settings: DemoSettings): Promise<void> {
    this.write((await import('../../web/demo/page.js')).demoPage(settings, commandLine()));
  }

  async ab(comparison: Comparison, guest: readonly string[], piped: Uint8Array | undefined): Promise<void> {
    const { abPage } = await import('../../web/reports/ab.js');
    this.write(abPage(comparison, guest.join(' '), commandLine(piped)));
  }

  async hunt(result: HuntReport, replay: string | null): Promise<void> {
    this.write((await import('../../web/reports/hunt.js')).huntPage(result, replay, commandLine()));
  }

  async consoleCheck(result: PatchCheckReport, words: CheckWords): Promise<void> {
    const { consoleCheckPage } = await import('../../web/reports/console-check.js');
    this.write(consoleCheckPage(result, words, commandLine()));
  }

  async verify(result: VerifyReport): Promise<void> {
    this.write((await import('../../web/reports/verify.js')).verifyPage(result, commandLine()));
  }

  private write(html: string): void {
    writeFileAtomically(this.path, html);
    report(`wrote ${this.path}`);
  }
}

/** The command that is running, with any keys that were piped into it. */
function commandLine(piped: Uint8Array = new Uint8Array(0)): string {
  const command = ownCommandLine();
  if (piped.length === 0) return command;
  if (piped.length > PIPED_LIMIT || process.platform === 'win32') return `${command} < THE-SAME-INPUT`;
  const escape = (key: string): string =>
    key === '\r' ? '\\n' : `\\${key.charCodeAt(0).toString(8).padStart(3, '0')}`;
  return `${shellLine(['printf', latin1Text(piped).replace(/[^ -~]|[%\\]|^-/g, escape)])} | ${command}`;
}
