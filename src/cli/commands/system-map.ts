// `cpm system map` and `cpm system disassemble`.
import type { Argv, CommandModule } from 'yargs';
import { columns, counted, indent } from '../../columns.js';
import { hexBytes, hexWord } from '../../hex.js';
import { excerptOf, type ExcerptRequest } from '../../patch/excerpt.js';
import { systemOffset } from '../../patch/offsets.js';
import type { MapPlace } from '../../runtime/system-map/place.js';
import { mapOf } from '../../runtime/system-map/system-map.js';
import { findUnused } from '../../runtime/system-map/unused.js';
import { printJson } from '../messages.js';
import { runnableSystem, withSystem, type InspectedArguments } from '../options/inspected-system.js';

const HEADINGS = { function: 'BDOS functions', command: 'The CCP', variable: 'Variables' } as const;
const BYTES_SHOWN = 4;

interface MapArguments extends InspectedArguments {
  readonly json?: boolean;
}

/** `cpm system map`. */
export const mapCommand: CommandModule<object, MapArguments> = {
  command: 'map [image]',
  describe: 'Run a system to find its functions, commands, variables and unused bytes, and name them',
  builder: (yargs) =>
    withSystem(yargs)
      .option('json', { type: 'boolean', describe: 'print JSON' })
      .example('$0 system map boot.dsk', 'the places in its system'),
  handler: (options) => printMap(options),
};

/** `cpm system disassemble`. */
export const disassembleCommand: CommandModule<object, MapArguments & ExcerptRequest> = {
  command: 'disassemble <place> [image]',
  describe: "Show some of a system's code, with the names from its map",
  builder: (yargs) =>
    withSystem(withPlace(yargs))
      .option('json', { type: 'boolean', describe: 'print JSON' })
      .example('$0 system disassemble 6', 'function 6')
      .example('$0 system disassemble BDOS+0123h..BDOS+0147h dri', 'a range'),
  handler: (options) => printCode(options),
};

/** Adds the arguments that choose some code. */
export function withPlace<Given>(yargs: Argv<Given>): Argv<Given & ExcerptRequest> {
  return yargs
    .positional('place', {
      type: 'string',
      demandOption: true,
      describe: "a function's number, a name from the map, an address such as CCP+0310h, or FIRST..LAST",
    })
    .option('lines', {
      type: 'number',
      nargs: 1,
      describe: 'N: so many instructions, and not all as far as the end of the routine',
    });
}

function printMap(options: MapArguments): void {
  const system = runnableSystem(options);
  const { name, title, ccpBase, bdosBase, biosBase, plus } = system;
  const withOffset = <Item extends { address: number }>(item: Item): Item & { offset: string } => ({
    ...item,
    offset: systemOffset(item.address, system),
  });
  const places = mapOf(system).map(({ kind, name, address, description, isCertain }) =>
    withOffset({ kind, name, address, description, certain: isCertain }),
  );
  const unused = findUnused(system).map(withOffset);
  if (options.json) return printJson({ system: name, ccpBase, bdosBase, biosBase, places, unused });

  const section = (heading: string, rows: readonly string[][]): string =>
    `${heading}:\n${indent(rows.length > 0 ? columns(rows) : 'none found')}`;
  const rowsOf = (kind: MapPlace['kind']): string[][] =>
    places
      .filter((place) => place.kind === kind)
      .map((place) => [place.name, place.offset, place.certain ? 'certain' : 'likely', place.description]);
  const parts = [
    `${name} is ${title}, with ${plus ? '' : `CCP at ${hexWord(ccpBase)}h, `}BDOS at ${hexWord(bdosBase)}h and BIOS at ${hexWord(biosBase)}h.`,
    'A place is certain if a second check has confirmed it. Look at the code of one that is only likely.',
    ...Object.entries(HEADINGS).map(([kind, heading]) => section(heading, rowsOf(kind as MapPlace['kind']))),
    section(
      'Bytes that look unused (never certain, so run cpm verify on a patch that uses them)',
      unused.map(({ offset, size }) => [offset, counted(size, 'byte')]),
    ),
    ...(plus
      ? ['The CCP of CP/M Plus is a program like any other, and is not mapped. Nor is code in other banks.']
      : []),
  ];
  console.log(parts.join('\n\n'));
}

function printCode(options: MapArguments & ExcerptRequest): void {
  const system = runnableSystem(options);
  const lines = excerptOf(system, mapOf(system), options);
  if (options.json) return printJson({ system: system.name, lines });
  const rows = lines.map(({ offset, bytes, label, text }) => [
    offset,
    `${hexBytes(bytes.slice(0, BYTES_SHOWN))}${bytes.length > BYTES_SHOWN ? '...' : ''}`,
    label ? `${label}:` : '',
    text,
  ]);
  console.log(columns(rows));
}
