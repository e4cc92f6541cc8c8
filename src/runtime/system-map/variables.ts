// Finds a system's variables by experiment.
//
// The system is put in two states that differ in one setting. Each byte that then differs is copied from the first
// state into the second. If that makes the system behave as in the first state, the byte is where it keeps the setting.
import { RECORD_SIZE } from '../../disk/drive.js';
import { BDOS } from '../../system/bdos-functions.js';
import { DRIVES, PROGRAM_NAME, WORK_AREA, type SystemDriver } from './driver.js';
import type { MapPlace } from './place.js';

/** A setting. The two `values` of a word must differ in both bytes. */
interface Setting {
  readonly name: string;
  readonly description: string;
  readonly size: 1 | 2;
  readonly values: readonly [number, number];
  set(driver: SystemDriver, value: number): unknown;
  /** Anything that shows the setting. */
  get(driver: SystemDriver): unknown;
}

const TWO_DRIVES = [DRIVES.b, DRIVES.j] as const;
const DMA_ADDRESSES = [WORK_AREA + 0x200, WORK_AREA + 0x380] as const;
const [TAB, STAR] = [0x09, 0x2a];

const select: Setting['set'] = (driver, drive) => driver.call(BDOS.select, drive);
const printed = (character: number) => (driver: SystemDriver) => (
  driver.call(BDOS.output, character),
  driver.output
);

const BDOS_SETTINGS: readonly Setting[] = [
  {
    name: 'bdos_user',
    description: 'the current user area',
    size: 1,
    values: [5, 9],
    set: (driver, user) => driver.call(BDOS.user, user),
    get: (driver) => driver.call(BDOS.user, 0xff),
  },
  {
    name: 'bdos_drive',
    description: 'the current drive',
    size: 1,
    values: TWO_DRIVES,
    set: select,
    get: (driver) => driver.call(BDOS.currentDisk),
  },
  {
    name: 'bdos_dma',
    description: 'the DMA address',
    size: 2,
    values: DMA_ADDRESSES,
    set: (driver, address) => driver.call(BDOS.setDma, address),
    get: (driver) => {
      driver.call(BDOS.search, driver.store('\0NOTE    TXT'));
      return DMA_ADDRESSES.map((address) =>
        driver.machine.cpu.read(address, RECORD_SIZE).some(Boolean),
      ).join();
    },
  },
  {
    name: 'bdos_logins',
    description: 'a bit for each drive that is logged in',
    size: 2,
    values: TWO_DRIVES,
    set: select,
    get: (driver) => driver.call(BDOS.loginVector),
  },
  {
    name: 'bdos_read_only',
    description: 'a bit for each read-only drive',
    size: 2,
    values: TWO_DRIVES,
    set: (driver, drive) => [select(driver, drive), driver.call(BDOS.protectDisk)],
    get: (driver) => driver.call(BDOS.readOnlyVector),
  },
  {
    name: 'bdos_column',
    description: "the cursor's column, for tabs",
    size: 1,
    values: [1, 3],
    set: (driver, count) => driver.call(BDOS.print, driver.store(`${'*'.repeat(count)}$`)),
    get: printed(TAB),
  },
  {
    name: 'bdos_printer',
    description: 'whether ^P has turned the printer on',
    size: 1,
    values: [0, 1],
    set: (driver, count) => driver.call(BDOS.readLine, driver.store('\x09'), `${'\x10'.repeat(count)}\r`),
    get: printed(STAR),
  },
  {
    name: 'bdos_key',
    description: 'the key that the lookahead holds',
    size: 1,
    values: [0x61, 0x62],
    set: (driver, key) => driver.call(BDOS.output, STAR, String.fromCharCode(key)),
    get: (driver) => driver.call(BDOS.input),
  },
];

const CCP_DRIVE: Setting = {
  name: 'ccp_drive',
  description: "the CCP's own copy of the current drive",
  size: 1,
  values: TWO_DRIVES,
  set: (driver, drive) => driver.enter(`${String.fromCharCode(0x41 + drive)}:`),
  get: (driver) => (driver.enter(PROGRAM_NAME), driver.output),
};

/** The variables that were found. */
export function findVariables(driver: SystemDriver): MapPlace[] {
  const { ccpBase, bdosBase, biosBase } = driver.system;
  return [
    ...BDOS_SETTINGS.flatMap((setting) => locate(driver, setting, driver.toProgram, [bdosBase, biosBase])),
    ...locate(driver, CCP_DRIVE, driver.toPrompt, [ccpBase, bdosBase]),
  ];
}

function locate(
  driver: SystemDriver,
  setting: Setting,
  restart: () => void,
  [start, end]: readonly number[],
): MapPlace[] {
  const { name, description, size, values } = setting;
  const { machine } = driver;
  const [first, second] = values.map((value) => {
    restart();
    setting.set(driver, value);
    return { memory: machine.cpu.memory.slice(), restore: machine.checkpoint(), answer: setting.get(driver) };
  });
  if (first.answer === second.answer) return [];
  for (let address = start; address < end; address++) {
    const bytes = first.memory.subarray(address, address + size);
    if (bytes.some((byte, index) => byte === second.memory[address + index])) continue;
    second.restore();
    machine.cpu.write(address, bytes);
    if (setting.get(driver) === first.answer) {
      return [{ kind: 'variable', name, address, description, isCertain: true }];
    }
  }
  return [];
}
