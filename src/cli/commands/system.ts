// `cpm system`: info and fetch.
import type { CommandModule } from 'yargs';
import { columns } from '../../columns.js';
import { hexBytes, hexWord } from '../../hex.js';
import { tpaSize } from '../../machine/supervision/diagnosis.js';
import { shippedPatches } from '../../patch/catalog.js';
import { authorAt } from '../../patch/dri-code.js';
import { fitPatch } from '../../patch/patch.js';
import { trySystem } from '../../runtime/system-trial.js';
import { lackOfRoom } from '../../system/find.js';
import { DRI, PLUS, Z } from '../../system/host/distributions.js';
import { adviceOnCcp } from '../../runtime/host/open-system.js';
import { inspectSystem, type InspectedSystem, type SystemChoice } from '../../system/host/open.js';
import { fetchDistribution, isUrl, unusedProxyVariable } from '../../system/host/store.js';
import { CCP_SIZE, SERIAL_SIZE, hasStockLayout, type System } from '../../system/system.js';
import { EXIT, printJson, report } from '../messages.js';
import { SYSTEM_OPTIONS } from '../options/system.js';
import { disassembleCommand, mapCommand } from './system-map.js';

const DISTRIBUTIONS = { dri: DRI, plus: PLUS, z: Z };

/** `cpm system`. */
export const systemCommand: CommandModule = {
  command: 'system',
  describe: 'Inspect a CP/M system, or fetch one',
  builder: (yargs) =>
    yargs
      .command(
        'info [file]',
        'Boot the system in a file, and say what it is: address, serial number, layout, known patches',
        (command) =>
          command
            .positional('file', {
              type: 'string',
              describe: 'an image, MOVCPM.COM, a folder with CP/M Plus, builtin (default), dri, plus or z',
            })
            .options({ bdos: SYSTEM_OPTIONS.bdos, ccp: SYSTEM_OPTIONS.ccp })
            .option('json', { type: 'boolean', describe: 'print JSON' })
            .example('$0 system info boot.dsk', 'what is on its system tracks'),
        ({ file, bdos, ccp, json }) => info({ system: file, bdos, ccp }, json),
      )
      .command(
        'fetch [name]',
        "Download Digital Research's CP/M 2.2 or CP/M Plus, or the Z-System, for --system dri, plus or z; no proxy is used",
        (command) =>
          command
            .positional('name', {
              choices: ['dri', 'plus', 'z'] as const,
              default: 'dri' as const,
              describe: 'which',
            })
            .option('from', {
              type: 'string',
              nargs: 1,
              describe: 'FILE|FOLDER|URL: another source of the same files',
            })
            .example('$0 system fetch', 'from its pinned public address')
            .example('$0 system fetch --from CPM2.2_DRI_Original.dsk', 'from a file')
            .example('$0 system fetch plus --from RomWBW', 'from a clone of that repository'),
        ({ name, from }) => fetchSystem(name, from),
      )
      .command(mapCommand)
      .command(disassembleCommand)
      .demandCommand(1, 'cpm system needs one of: info, fetch, map, disassemble')
      .example('$0 system fetch', 'get the original')
      .example('$0 system info dri', 'describe it'),
  handler: () => undefined,
};

async function fetchSystem(name: keyof typeof DISTRIBUTIONS, from: string | undefined): Promise<void> {
  const source = from ?? DISTRIBUTIONS[name].address;
  const proxy = isUrl(source) && unusedProxyVariable();
  if (proxy) report(`${proxy} is not used; behind a proxy, download the files another way and pass --from`);
  const { path, leftOut } = await fetchDistribution(DISTRIBUTIONS[name], source);
  if (leftOut.length > 0) {
    report(`${source} does not have the right ${leftOut.join(', ')}; it boots without them`);
  }
  console.log(`stored ${path}; boot it with --system ${name}`);
}

function info(choice: SystemChoice, json: boolean | undefined): void {
  const found = inspectSystem(choice);
  const { system, container, offset, order } = found;
  const { name, title, ccpBase, bdosBase, biosBase, charbuf, code, plus, zcpr } = system;
  const cause = lackOfRoom(system) ?? trySystem(found);
  if (cause) process.exitCode = EXIT.finding;
  const layout = hasStockLayout(system) ? 'stock' : 'rebuilt';
  const statuses = shippedPatches().map((patch) => [patch.name, fitPatch(patch, system).status] as const);
  const serial = hexBytes(code.subarray(bdosBase - ccpBase).subarray(0, SERIAL_SIZE));
  if (json) {
    return printJson({
      ...{ name, title, container, order: order?.kind ?? null, offset, ccpBase, bdosBase, biosBase },
      ...{ banked: plus?.banked !== undefined, serial, layout, charbuf: charbuf ?? null },
      environment: zcpr?.environment ?? null,
      ...{ patches: Object.fromEntries(statuses), boots: !cause, cause: cause ?? null },
    });
  }
  const namesOf = (wanted: string): string =>
    statuses.flatMap(([patch, status]) => (status === wanted ? [patch] : [])).join(', ') || 'none';
  const ccp = plus ? 0x100 : ccpBase;
  const environment = zcpr ? `, ZCPR 3's environment ${hexWord(zcpr.environment)}h` : '';
  const buffer = charbuf === undefined ? 'not known' : `at BDOS+${hexWord(charbuf - bdosBase)}h`;
  console.log(
    columns([
      ['System', describeSource(found, choice)],
      ['Kind', `${title}${plus?.banked ? ', banked' : ''}, with a TPA of ${tpaSize(bdosBase)}`],
      [
        'Runs at',
        `CCP ${hexWord(ccp)}h, BDOS ${hexWord(bdosBase)}h, BIOS ${hexWord(biosBase)}h${environment}`,
      ],
      ['Serial number', serial],
      ['Layout', `${describeLayout(system, layout)}; lookahead buffer ${buffer}`],
      ['Patches in it', namesOf('applied')],
      ['Patches that fit', namesOf('applies')],
      [
        'Runs here',
        cause ? `no: ${cause}${adviceOnCcp(choice)}` : 'yes: it reached its prompt and copied a file',
      ],
    ]),
  );
}

function describeLayout(system: System, layout: string): string {
  if (system.charbuf === undefined) return 'its own';
  if (authorAt(CCP_SIZE, system) !== 'other' || layout !== 'stock') return layout;
  return "not Digital Research's code, apart from the lookahead and function 6";
}

function describeSource(
  { system, container, offset, order }: InspectedSystem,
  { bdos, ccp }: SystemChoice,
): string {
  if (system.name === 'builtin') return "cpm-lab's own CCP and BDOS";
  if (!order || (bdos ?? ccp) !== undefined) return system.name;
  const within = { plain: 'the file', movcpm: 'MOVCPM, relocated by its bitmap' }[container] ?? 'its sectors';
  return `${system.name}, at offset ${hexWord(offset)}h of ${within}${order.kind === 'in order' ? '' : `, ${order.kind}`}`;
}
