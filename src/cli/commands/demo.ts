// `cpm demo`.
import type { CommandModule } from 'yargs';
import {
  SCENE_NAMES,
  playScene,
  verdictOf,
  type PlayedScene,
  type SceneName,
} from '../../lab/demo/scenes.js';
import { InputError } from '../../errors.js';
import { kindOfPath } from '../../host-files.js';
import { readPatchFile } from '../../patch/host/read.js';
import type { DemoSettings } from '../../web/demo/settings.js';
import { columns } from '../../columns.js';
import { printJson } from '../messages.js';
import { LIVE_OPTIONS, type LiveArguments } from '../options/specs.js';
import { HTML_OPTION, pageFile } from '../host/pages.js';
import { openCatalog, openSystem } from '../host/system.js';

const CURES = ['pluperfect', 'peek'];

type DemoArguments = LiveArguments & { readonly name?: SceneName; readonly html?: string };

/** `cpm demo`. */
export const demoCommand: CommandModule = {
  command: 'demo [name]',
  describe: 'Show the console bugs, stock and patched side by side',
  builder: (yargs) => {
    const { system, cpu, json, tui } = LIVE_OPTIONS;
    return yargs
      .positional('name', { type: 'string', choices: SCENE_NAMES, describe: 'one scene (default: all)' })
      .options({ system, cpu, json, tui })
      .option('patch', {
        ...LIVE_OPTIONS.patch,
        describe: `NAME|FILE: show this in place of ${CURES.join(' and ')}`,
      })
      .option('html', HTML_OPTION)
      .example('$0 demo', 'all four scenes')
      .example('$0 demo missing --patch mine.patch', 'try your own cure')
      .example('$0 demo --html demo.html', 'write a page that runs both machines in a browser');
  },
  handler: (options) => demo(options as LiveArguments),
};

async function demo(options: DemoArguments): Promise<void> {
  const page = pageFile(options.html);
  if (page && (options.system ?? 'builtin') !== 'builtin') {
    throw new InputError(
      '--html runs only the built-in system, because a page would hold a copy of any other; leave --system out',
    );
  }
  if (page && (options.cpu === 'z80js' || options.cpu === '8080')) {
    throw new InputError(`--html has no room for ${options.cpu}; leave --cpu out`);
  }
  const { system } = await openSystem({ system: options.system });
  const catalog = await openCatalog(system);
  const sets = [[], ...(options.patch ? [options.patch] : CURES.map((name) => [name]))];
  const subjects = sets.map((names) => ({ system, cpu: options.cpu, patches: catalog.choose(names) }));
  const scenes = (options.name ? [options.name] : SCENE_NAMES).map((name) => playScene(name, subjects));
  await page?.demo(pageSettings(options));
  if (options.json) return printJson(scenes);
  if (page) return;
  if (options.tui !== false && process.stdin.isTTY && process.stdout.isTTY) {
    await (await import('../../tui/demo-view.js')).showDemo(scenes);
  } else {
    scenes.forEach(printScene);
  }
  const heading = ['', ...scenes[0].machines.map(({ label }) => label)];
  console.log(
    columns([heading, ...scenes.map(({ title, machines }) => [title, ...machines.map(verdictOf)])], '   '),
  );
}

function pageSettings({ patch: patches = CURES.slice(0, 1), cpu, name }: DemoArguments): DemoSettings {
  const patchFiles = patches.flatMap((path) => {
    const text = kindOfPath(path) === 'file' ? readPatchFile(path) : undefined;
    return text === undefined ? [] : [[path, text] as const];
  });
  return { cpu: cpu as DemoSettings['cpu'], scene: name, patches, patchFiles };
}

function printScene({ title, story, machines, steps }: PlayedScene): void {
  console.log(`== ${title} ==\n${story.replace(/(.{1,78})( |$)/g, '$1\n')}`);
  const rows = steps.flatMap(({ pictures }) => [
    ['   keyboard', ...pictures.map(({ keyboard }) => `[${keyboard}]`)],
    ['   > BIOS', ...pictures.map(({ bios }) => `[${bios}]`)],
    ['   > lookahead', ...pictures.map(({ lookahead }) => `[${lookahead}]`)],
    [
      '   > program',
      ...pictures.map(({ program, wanted }) => (wanted === null ? program : `${program} (wrong)`)),
    ],
  ]);
  const [heading, ...lines] = columns([
    ['', ...machines.map(({ label }) => label.padEnd(20))],
    ...rows,
  ]).split('\n');
  console.log(heading);
  const height = lines.length / steps.length;
  steps.forEach(({ caption }, index) => {
    console.log(
      [`${index + 1}. ${caption}`, ...lines.slice(index * height, (index + 1) * height)].join('\n'),
    );
  });
  console.log();
}
