// Makes up command lines for the CCP, on disks that a program has first put some files on.
import { RECORD_SIZE } from '../../../disk/drive.js';
import { BDOS } from '../../../system/bdos-functions.js';
import { TOOLS_DRIVE } from '../../../system/builtin.js';
import { latin1Bytes } from '../../../text.js';
import { COUNTED_PROGRAM, PROGRAM } from '../play/player.js';
import { DISK_SHAPES } from '../play/ram-disk.js';
import type { Random } from './random.js';
import { Recorder, type Generator } from './recorder.js';
import { SPARE_FCB, type FileName } from './scenario.js';
import { BATCH_FILE } from '../../../disk/names.js';

const PIECES = [
  ...['A', 'b', 'x1', 'NAME', 'toolongname', '.', '.', '.C', '.txt', '.LONG', '*', '*.*', '?', 'B:', 'a:'],
  ...[
    ' ',
    ' ',
    ' ',
    '  ',
    ':',
    '=',
    '_',
    ';',
    '<',
    '>',
    ',',
    '/S',
    '[V]',
    '$',
    '"',
    '@:',
    '1:',
    '~',
    '{`',
    'z',
  ],
];
const FILES = ['A.TXT', 'b:a.txt', 'B:NEW', 'new', 'A:X.Y', 'GO.COM', 'B:GO.COM'];
const PATTERNS = [...FILES, '', 'B:', '*.TXT', '?', 'B:*.*', 'N*', '.TXT', 'C:', 'A.TXT X'];
const NUMBERS = [
  '0',
  '0',
  '0',
  '1',
  '2',
  '15',
  '16',
  '007',
  '70',
  '200',
  '200',
  '256',
  'X',
  '1X',
  '1.2',
  'A:1',
];
const PROGRAMS = ['GO', ' go', 'B:GO', 'a:go', 'G', 'GO.COM', 'A:DIR'];
/** Lines on which the built-in CCP differs from Digital Research's on purpose, and others that are rare. */
const ODD_LINES = [
  ...[
    '1:',
    'REN NEW=B:A.TXT',
    'REN A.TXT',
    'REN =A.TXT',
    'REN A:NEW=B:A.TXT',
    'REN *.X=A.TXT',
    'REN NEW=*.TXT',
  ],
  ...[
    'REN NEW A.TXT',
    'SAVE 1',
    'SAVE',
    'ERA *.*',
    'TOOL',
    'P:TOOL',
    'BIG',
    'HIDDEN',
    'C:',
    'Q:GO',
    'ERA LOCKED',
  ],
  ...[
    'TYPE LONG',
    'SAVE 1 LOCKED',
    'SAVE 999 X',
    'USER 1',
    'USER 1',
    'USER 12',
    'DIR',
    `GO ${'X'.repeat(130)}`,
    '\x03',
  ],
];
/** Sizes of programs, in records. */
const LARGER_THAN_MEMORY = 500;
const TWO_EXTENTS = 150;

/** Arguments such as people and scripts get wrong. */
export function randomArguments(random: Random): string {
  return random.several(random.below(9), PIECES).join('');
}

export const commandLines: Generator = (player, { random, length, isPortable, pages }) => {
  const disks = [
    { drive: 0, shape: DISK_SHAPES.floppy },
    { drive: 1, shape: DISK_SHAPES.tiny },
    ...(isPortable || random.oneIn(3) ? [] : [{ drive: TOOLS_DRIVE, shape: DISK_SHAPES.tiny }]),
  ];
  const recorder = new Recorder(player, { disks, spoilsRegisters: true });
  const store = (file: FileName, records: readonly (readonly number[])[], times = 1): void => {
    recorder.call(BDOS.make, { de: SPARE_FCB, file });
    for (const data of records) recorder.call(BDOS.write, { de: SPARE_FCB, data, times });
    recorder.call(BDOS.close, { de: SPARE_FCB });
  };
  const mark = (name: string): unknown =>
    recorder.call(BDOS.setAttributes, { de: SPARE_FCB, file: { drive: 0, name } });

  const number = (): string =>
    random.pick(NUMBERS).replace(/^(70|200)$/, (count) => `${Math.min(+count, pages)}`);
  const lines: [weight: number, line: () => string][] = [
    [10, () => `go ${randomArguments(random)}`],
    [4, () => `${random.pick(PROGRAMS)}${randomArguments(random)}`],
    [2, () => randomArguments(random).replace(/^( *[^a-z]:)+/i, '')],
    [1, () => `GO A${random.pick(['\t', '\x01'])}B C\tD`],
    [4, () => `dir ${random.pick(PATTERNS)}`],
    [3, () => `TYPE ${random.pick(PATTERNS)}`],
    [3, () => `ERA ${random.pick(PATTERNS)}`],
    [5, () => `SAVE ${number()} ${random.pick([...FILES, '*.X'])}`],
    [2, () => `SAVE 1 ${random.pick(['A:GO.COM', 'B:GO.COM'])}`],
    [
      3,
      () =>
        `REN ${random.pick(FILES)}${random.pick(['=', ' = ', '_'])}${random.pick(FILES).replace(/.:/, '')}`,
    ],
    [1, () => `USER ${random.pick([...NUMBERS, ''])}`],
    [4, () => random.pick(['A:', 'a:', 'B:', 'USER 0', 'B: X', '', '; remark'])],
    [isPortable ? 0 : 14, () => random.pick(ODD_LINES)],
  ];

  for (const drive of random.oneIn(2) ? [1, 2] : [1]) store({ drive, name: 'GO      COM' }, [PROGRAM]);
  store({ drive: 1, name: 'A       TXT' }, [PROGRAM]);
  if (!isPortable) {
    recorder.take({ kind: 'line', text: '', afterColdBoot: true });
    if (disks.length > 2) store({ drive: TOOLS_DRIVE + 1, name: 'TOOL    COM' }, [PROGRAM]);
    if (random.oneIn(4)) store({ drive: 0, name: 'BIG     COM' }, [PROGRAM], LARGER_THAN_MEMORY);
    else store({ drive: 0, name: 'BIG     COM' }, [[...COUNTED_PROGRAM, TWO_EXTENTS]], TWO_EXTENTS);
    store({ drive: 0, name: 'HIDDEN  COM' }, [PROGRAM]);
    mark('HIDDEN  C\xcfM');
    store({ drive: 0, name: 'LOCKED     ' }, []);
    mark('LOCKED  \xa0  ');
    store({ drive: 0, name: 'LONG       ' }, [Array<number>(RECORD_SIZE).fill(0x78)], 2);
    if (random.oneIn(2)) {
      const batch = ['GO LAST', random.pick(['DIR', 'NOSUCH', 'USER 1']), 'go in a batch', 'B:'];
      store(
        { drive: 1, name: BATCH_FILE },
        batch.map((line) => [line.length, ...latin1Bytes(line), 0]),
      );
      const isKeyWaiting = random.oneIn(3);
      if (isKeyWaiting) recorder.call(BDOS.version, { typed: [0x78] });
      recorder.take({ kind: 'line', text: '', isKeyWaiting });
    }
    // Many patches make the CCP look for a program on another drive or in another user area.
    for (const text of [...random.several(2, ['B:', 'USER 1']), 'BIG', 'GO', 'NOSUCH', 'USER 0', 'A:']) {
      recorder.take({ kind: 'line', text });
    }
  }
  for (let left = length; left > 0; left--) {
    // After a change to a drive that is not there, the two systems are left on different drives.
    const text = random
      .weighted(lines)()
      .replace(isPortable ? /^( *[^ab ]:)+/i : /^$/, '');
    // After an error, only the built-in CCP stays in its user area.
    if (isPortable && text.endsWith('C:')) recorder.take({ kind: 'line', text: 'USER 0' });
    const typed = !isPortable && /^(dir|type)/i.test(text) && random.oneIn(4) ? [0x20] : undefined;
    recorder.take({ kind: 'line', text, answer: random.pick(['y', 'N', 'YES']), typed });
  }
  return recorder;
};
