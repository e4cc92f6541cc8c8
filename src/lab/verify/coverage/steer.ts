// Looks for input that reaches the rest of a patch. It takes the fewest steps that get to a branch which has gone
// only one way, and varies them with the numbers and words that the patch itself holds.
import { targetOf } from '../../../cpu/branches.js';
import { wordBytes } from '../../../machine/memory.js';
import { BDOS, LAST_FUNCTION, bdosFunction, type Argument } from '../../../system/bdos-functions.js';
import { latin1Bytes, latin1Text } from '../../../text.js';
import type { Coverage } from './coverage.js';
import type { Player } from '../play/player.js';
import { Random } from '../scenarios/random.js';
import {
  FCB,
  FIRST_DISK_FUNCTION,
  TEXT,
  takesFcb,
  type Call,
  type Scenario,
  type Step,
} from '../scenarios/scenario.js';
import { shrink } from '../findings/shrink.js';

/** It gives up after so many variants in a row that reach nothing new, or after so many T-states in all. */
const PATIENCE = 1500;
const TOTAL_TSTATES = 600_000_000;
const STEP_TSTATES = 10_000_000;
const SHRINK_TRIALS = 40;

const BYTE_ARGUMENTS: readonly Argument[] = ['character', 'request', 'byte', 'drive'];
/** What a new function finds at DE: the address and length of a text, and room for an answer. */
const PARAMETER_BLOCK = [...wordBytes(TEXT + 4, 2), ...latin1Bytes('hi$'), 0];

/** Calls `onFound` with each scenario that reaches something new. `pool` is those that have been played. */
export function steer(
  { player, coverage, pool }: { player: Player; coverage: Coverage; pool: readonly Scenario[] },
  onFound: (scenario: Scenario) => void,
): void {
  const { cpu } = player.rig;
  const random = new Random(1);
  const end = cpu.tstates + TOTAL_TSTATES;
  const starts = new Map<string, Scenario>();
  /** Plays until a condition holds, and gives that step's index, or -1. */
  const playUntil = (scenario: Scenario, holds: () => boolean): number => {
    player.begin(scenario);
    return scenario.steps.findIndex((step) => (player.play(step, STEP_TSTATES), holds()));
  };
  const startFor = (address: number): Scenario => {
    const examples = coverage.examples.get(address)!;
    const choice = random.below(examples.length || 1);
    const key = `${address} ${choice}`;
    const reaches = (scenario: Scenario): number => {
      const runs = coverage.runs[address];
      return playUntil(scenario, () => coverage.runs[address] > runs);
    };
    if (!starts.has(key)) {
      const example = examples[choice] ?? random.pick(pool);
      starts.set(
        key,
        shrink(
          { ...example, steps: example.steps.slice(0, Math.max(reaches(example), 0) + 1) },
          reaches,
          SHRINK_TRIALS,
        ),
      );
    }
    return starts.get(key)!;
  };

  let [frontier, variations] = [coverage.frontier(), new Variations(random, coverage, pool)];
  for (let idle = 0; idle < PATIENCE && cpu.tstates < end; idle++) {
    coverage.scenario = undefined;
    const donor = random.pick(pool);
    const start =
      frontier.length > 0
        ? startFor(random.pick(frontier))
        : { ...donor, steps: donor.steps.slice(0, 1 + random.below(8)) };
    const variant = { ...start, steps: variations.of(start.steps) };
    const { reached } = coverage;
    coverage.scenario = variant;
    if (playUntil(variant, () => coverage.reached > reached) < 0) continue;
    // What the new code has done may show only in later calls.
    onFound({ ...variant, steps: [...variant.steps, ...variations.sequel(variant)] });
    [idle, frontier, variations] = [0, coverage.frontier(), new Variations(random, coverage, pool)];
    if (frontier.length === 0 && coverage.instructions().length > 0) return;
  }
}

/** Whether a function's DE is a value, which can be anything, and not an address. */
function takesAnyValue(number: number): boolean {
  return BYTE_ARGUMENTS.includes(bdosFunction(number).argument) || number === BDOS.resetDrives;
}

/** Changes steps at random. */
class Variations {
  private readonly bytes: number[];
  private readonly words: number[];
  private readonly names: string[];

  constructor(
    private readonly random: Random,
    coverage: Coverage,
    private readonly pool: readonly Scenario[],
  ) {
    const instructions = coverage.instructions();
    const operands = instructions
      .filter(({ address, bytes }) => targetOf(address, bytes) === undefined)
      .map(({ bytes }) => bytes.slice(1));
    const [bytes, words] = [1, 2].map((size) => operands.filter(({ length }) => length === size));
    this.bytes = [0, 0xff, ...bytes.flat()];
    this.words = [0, ...words.map(([low, high]) => low | (high << 8))];
    this.names = ['X', ...coverage.patchedTexts().flatMap((text) => text.match(/[A-Z][A-Z\d]{1,7}/g) ?? [])];
  }

  /** The steps with a few changes, most often to the last. */
  of(steps: readonly Step[]): Step[] {
    const { random } = this;
    const varied = [...steps];
    for (let left = 1 + random.below(3); left > 0; left--) {
      const index = random.oneIn(3) ? random.below(varied.length) : varied.length - 1;
      if (random.oneIn(5)) varied.splice(index, 0, ...this.borrow(1 + random.below(3)));
      else varied[index] = this.vary(varied[index]);
    }
    return varied;
  }

  /** Steps to follow a scenario: its last again, and then others of that kind. */
  sequel({ steps }: Scenario): Step[] {
    const last = steps.at(-1)!;
    const family = (step: Step): string =>
      step.kind === 'call' ? `${step.number < FIRST_DISK_FUNCTION}` : step.kind;
    const others = this.pool
      .flatMap((scenario) => scenario.steps)
      .filter((step) => family(step) === family(last));
    const start = this.random.below(others.length || 1);
    return [last, ...others.slice(start, start + 30)];
  }

  private borrow(count: number): Step[] {
    const { steps } = this.random.pick(this.pool);
    const start = this.random.below(steps.length);
    return steps.slice(start, start + count).filter(({ kind }) => kind !== 'change');
  }

  /** One of the patch's numbers, or one beside it, or the sum of two, as after a subtraction. */
  private byte(): number {
    const { random } = this;
    return (
      (random.pick(this.bytes) +
        random.pick([0, 0, 0, 0, 1, -1, random.pick(this.bytes), random.below(256)])) &
      0xff
    );
  }

  private withByte(bytes: readonly number[]): number[] {
    const place = this.random.below(bytes.length + 1);
    return [...bytes.slice(0, place), this.byte(), ...bytes.slice(place + this.random.below(2))];
  }

  private vary(step: Step): Step {
    const { random } = this;
    if (step.kind === 'change') return step;
    if (step.kind === 'line') {
      const typed = latin1Text(this.withByte([...latin1Bytes(step.text)])).replace(/[^ -~]/g, '');
      const named = step.text.replace(random.oneIn(2) ? /\w*/ : /\w*$/, random.pick(this.names));
      return { ...step, text: random.oneIn(2) ? typed : named };
    }
    return { ...step, ...random.pick(this.changesTo(step))() };
  }

  private changesTo(call: Call): (() => Partial<Call>)[] {
    const { random } = this;
    const { number, de, file, edits, typed = [], answers = [], text } = call;
    const word = (): number => (random.oneIn(2) ? random.pick(this.words) : this.byte());
    const changes: (() => Partial<Call>)[] = [
      () => ({ typed: this.withByte(typed) }),
      () => ({ answers: [...this.withByte(answers), 0x0d] }),
      () => {
        const other = this.byte();
        if (other > LAST_FUNCTION) {
          return { number: other, de: TEXT, text: PARAMETER_BLOCK, file: undefined, times: 1 };
        }
        return takesAnyValue(other)
          ? {
              number: other,
              de: this.byte(),
              text: undefined,
              file: undefined,
              newName: undefined,
              edits: undefined,
              randomRecord: undefined,
            }
          : {};
      },
    ];
    if (takesAnyValue(number)) changes.push(() => ({ de: (de & 0xff00) | this.byte() }));
    if (number > LAST_FUNCTION && text) {
      changes.push(() => ({ edits: { ...edits, [random.pick([2, 4, 5])]: this.byte() } }));
    }
    if (number === BDOS.print && text) {
      changes.push(() => ({ text: [...this.withByte(text.slice(0, -1)), ...text.slice(-1)] }));
    }
    if (!takesFcb(call)) return changes;
    changes.push(
      () => ({ randomRecord: word() }),
      () => ({ times: 1 + this.byte() }),
      () => ({ failAt: 1 + random.below(3) }),
      () => ({
        edits: { ...edits, [random.pick([FCB.extent, FCB.module, FCB.count, FCB.record])]: this.byte() },
      }),
    );
    if (!file) return changes;
    const place = random.below(file.name.length);
    const withCharacter = (code: number): Partial<Call> => ({
      file: {
        ...file,
        name: file.name.slice(0, place) + String.fromCharCode(code) + file.name.slice(place + 1),
      },
    });
    return [
      ...changes,
      () => withCharacter(this.byte()),
      () => withCharacter(file.name.charCodeAt(place) | 0x80),
    ];
  }
}
