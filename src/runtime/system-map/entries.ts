// Finds where each BDOS function and each command of the CCP begins.
//
// Both are chosen by one computed jump. Each case is run an instruction at a time, and the jump that leads to the most
// different places is that one. An entry is certain if the system's own table has its address too.
import { branchOf, targetOf } from '../../cpu/branches.js';
import { isInSystemBank } from '../../machine/banks.js';
import { JUMP_SIZE } from '../../patch/hooks.js';
import { BDOS, LAST_FUNCTION, bdosFunction } from '../../system/bdos-functions.js';
import { BDOS_OFFSETS } from '../../system/system.js';
import { latin1Text } from '../../text.js';
import { wordAt } from '../../words.js';
import { PROGRAM_NAME, type SystemDriver, type Watcher } from './driver.js';
import type { MapPlace } from './place.js';

const STANDARD_COMMANDS = ['DIR', 'ERA', 'REN', 'SAVE', 'TYPE', 'USER'];
/** The instructions that a BDOS and a CCP may take to choose. */
const LONGEST_CHOICE = { bdos: 150, ccp: 4000 };
const TABLE_CELL = 4;
const LETTER = 'A';

/** For each computed jump or return that a run met, where it led the first time. */
type Jumps = ReadonlyMap<number, number>;

/** The BDOS's functions. */
export function findFunctions(driver: SystemDriver): MapPlace[] {
  const { code, ccpBase, bdosBase, biosBase, plus } = driver.system;
  const runs = Array.from({ length: 0x100 }, (_, number) => {
    driver.toProgram();
    const de = driver.store('\0NOTE    TXT$');
    return jumpsIn(driver, [bdosBase, biosBase], LONGEST_CHOICE.bdos, (watcher) =>
      driver.call(number, de, '', watcher),
    );
  });
  const site = commonJump(runs.slice(0, LAST_FUNCTION + 1));
  const entries = runs.map((jumps) => jumps.get(site));
  const standard = entries.slice(0, LAST_FUNCTION);
  const table = code.findIndex(
    (_, at) =>
      2 * standard.filter((entry, number) => entry === wordAt(code, at + 2 * number)).length >
      standard.length,
  );
  return entries.flatMap((address, number): MapPlace[] => {
    const { name, isKnown } = bdosFunction(number);
    const isStandard = isKnown && (number <= LAST_FUNCTION || plus !== undefined);
    // Numbers that mean nothing to a BDOS all lead to one place.
    if (address === undefined || (!isStandard && entries.filter((other) => other === address).length > 1)) {
      return [];
    }
    // Functions above the standard ones follow them in the table, without the gaps.
    const cells = Array.from({ length: number + 1 }, (_, index) => wordAt(code, table + 2 * index));
    const isCertain = table >= 0 && cells.includes(address);
    const description = isStandard ? name : "this BDOS's own";
    const evidence = address >= ccpBase && address < biosBase ? address : undefined;
    return [{ kind: 'function', name: `bdos${number}`, address, description, isCertain, evidence }];
  });
}

/** The CCP's commands. Each word in the CCP is tried, since a replacement has commands of its own. */
export function findCommands(driver: SystemDriver): MapPlace[] {
  const { code, ccpBase, bdosBase } = driver.system;
  const ccp = code.subarray(0, bdosBase - ccpBase);
  const run = (word: string, lastSite?: number): Jumps => {
    driver.toPrompt();
    return jumpsIn(
      driver,
      [ccpBase, bdosBase],
      LONGEST_CHOICE.ccp,
      (watcher) => driver.enter(word, watcher),
      lastSite,
    );
  };
  const site = commonJump(STANDARD_COMMANDS.map((word) => run(word)));
  if (site < 0) return [];
  const other = run(PROGRAM_NAME, site).get(site);
  const words = latin1Text(ccp.map((byte) => byte & 0x7f)).match(/[A-Z]{2,}/g) ?? [];
  const cells = words.flatMap((word) => word.match(new RegExp(`[A-Z]{2,${TABLE_CELL}}`, 'g'))!);
  return [...new Set([...STANDARD_COMMANDS, ...words, ...cells])].flatMap((word): MapPlace[] => {
    const address = run(word, site).get(site);
    if (address === undefined || address === other) return [];
    const isCertain = ccp.some((_, at) => wordAt(ccp, at) === address);
    const name = `ccp_${word.toLowerCase()}`;
    return [
      { kind: 'command', name, address, description: `the command ${word}`, isCertain, evidence: address },
    ];
  });
}

/**
 * The call that prints the prompt's drive letter, and the buffer for the line. Of the calls in progress as the letter is
 * printed, the wanted one is the outermost that has ended by the time that the CCP asks for the line.
 */
export function findPrompt(driver: SystemDriver): MapPlace[] {
  const { machine, system } = driver;
  const { cpu } = machine;
  const { ccpBase, bdosBase } = system;
  let calls: { address: number; sp: number; a: number }[] = [];
  let atLetter: typeof calls = [];
  let buffer: number | undefined;
  const watcher: Watcher = (pc) => {
    if (driver.output.endsWith(LETTER) && atLetter.length === 0) atLetter = calls;
    if (pc === bdosBase + BDOS_OFFSETS.entry && (cpu.bc & 0xff) === BDOS.readLine) buffer = cpu.de;
    if (pc >= ccpBase && pc < bdosBase) {
      calls = calls.filter(({ sp }) => cpu.sp < sp);
      if (branchOf(cpu.memory[pc])?.kind === 'call') {
        calls = [...calls, { address: pc, sp: cpu.sp, a: cpu.a }];
      }
    }
    return buffer === undefined;
  };
  driver.toPrompt();
  driver.enter('', watcher);
  const { address: call, a } = atLetter.find((each) => !calls.includes(each)) ?? {};
  const printer = a === LETTER.charCodeAt(0) ? targetOf(call!, cpu.read(call!, JUMP_SIZE)) : undefined;
  const places: (Omit<MapPlace, 'address'> & { address?: number })[] = [
    {
      kind: 'command',
      name: 'ccp_prompt',
      address: call,
      evidence: call,
      isCertain: false,
      description: "the call that prints the prompt's drive letter",
    },
    {
      kind: 'command',
      name: 'ccp_print',
      address: printer,
      evidence: printer,
      isCertain: false,
      description: 'the routine that it calls, which prints the character in A',
    },
    {
      kind: 'variable',
      name: 'ccp_line',
      address: buffer,
      isCertain: true,
      description: 'the command line: its room, its length, and its text',
    },
  ];
  return places.filter((place): place is MapPlace => place.address !== undefined);
}

/** Runs an action for so many of the instructions in a range, or until the jump at `lastSite`. */
function jumpsIn(
  { machine: { cpu } }: SystemDriver,
  [start, end]: readonly [number, number],
  limit: number,
  action: (watcher: Watcher) => void,
  lastSite?: number,
): Jumps {
  const jumps = new Map<number, number>();
  let [site, count] = [-1, 0];
  action((pc) => {
    if (site >= 0 && !jumps.has(site)) jumps.set(site, pc);
    if (site === lastSite) return false;
    const isInside = pc >= start && pc < end && !isInSystemBank(cpu, pc);
    const branch = isInside ? branchOf(cpu.memory[pc], cpu.memory[pc + 1]) : undefined;
    site = branch?.target === 'computed' && !branch.condition ? pc : -1;
    return (count += Number(isInside)) < limit;
  });
  return jumps;
}

/** The jump that leads to the most places, or -1 if none leads to a place of its own in most of the runs. */
function commonJump(runs: readonly Jumps[]): number {
  const sites = [...new Set(runs.flatMap((jumps) => [...jumps.keys()]))];
  const counts = sites.map((site) => new Set(runs.flatMap((jumps) => jumps.get(site) ?? [])).size);
  const most = Math.max(0, ...counts);
  return 2 * most > runs.length ? sites[counts.indexOf(most)] : -1;
}
