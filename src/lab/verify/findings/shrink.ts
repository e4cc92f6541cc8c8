// Makes a scenario as small and plain as it can be while something still holds of it.
import { BDOS } from '../../../system/bdos-functions.js';
import { DISK_SHAPES } from '../play/ram-disk.js';
import { isUnusual } from './words.js';
import type { Call, Scenario, Step } from '../scenarios/scenario.js';

const MOST_TRIALS = 250;

/** The index of the step at which the thing holds, or -1. */
export type Check = (scenario: Scenario) => number;

/** Shrinks a scenario of whose last step the check holds. */
export function shrink(scenario: Scenario, check: Check, mostTrials = MOST_TRIALS): Scenario {
  let best = scenario;
  let trials = 0;
  const attempt = (changes: Partial<Scenario>): boolean => {
    const candidate = { ...best, ...changes };
    const index = trials++ < mostTrials ? check(candidate) : -1;
    if (index >= 0) best = { ...candidate, steps: candidate.steps.slice(0, index + 1) };
    return index >= 0;
  };

  const dropSteps = (): void => {
    for (let size = best.steps.length - 1; size > 0; size = size > 1 ? Math.ceil(size / 2) : 0) {
      for (let end = best.steps.length - 1; end > 0; end = Math.min(end - size, best.steps.length - 1)) {
        attempt({ steps: [...best.steps.slice(0, Math.max(0, end - size)), ...best.steps.slice(end)] });
      }
    }
  };
  const simplifySteps = (): void => {
    for (let index = 0; index < best.steps.length; index++) {
      const replace = (step: Step): boolean =>
        attempt({ steps: best.steps.map((old, at) => (at === index ? step : old)) });
      while (index < best.steps.length && simpler(best.steps[index]).some(replace));
    }
  };

  // Large disks make each trial slow.
  attempt({ disks: best.disks.map(({ drive }) => ({ drive, shape: DISK_SHAPES.floppy })) });
  dropSteps();
  if (best.spoilsRegisters) attempt({ spoilsRegisters: false });
  for (const { drive } of best.disks.filter(isUnusual)) {
    const plain = { drive, shape: DISK_SHAPES.floppy };
    attempt({ disks: best.disks.map((disk) => (disk.drive === drive ? plain : disk)) });
  }
  const moved = best.steps.map(onDefaultDrive);
  if (moved.some((step, index) => step !== best.steps[index])) attempt({ steps: moved });
  simplifySteps();
  dropSteps();
  return best;
}

function onDefaultDrive(step: Step): Step {
  return step.kind === 'call' && step.file?.drive ? { ...step, file: { ...step.file, drive: 0 } } : step;
}

/** Steps that are like this one, each with something less. */
function simpler(step: Step): Step[] {
  if (step.kind === 'change') return [];
  if (step.kind === 'line') {
    const changes = [
      ...(step.answer ? [{ answer: undefined }] : []),
      ...(step.typed ? [{ typed: undefined }] : []),
      ...shorter([...step.text])
        .map((text) => ({ text: text.join('') }))
        .filter(({ text }) => text.includes(firstWord(step.text))),
    ];
    return changes.map((change) => ({ ...step, ...change }));
  }
  const { times = 1, typed = [], answers = [], edits = {}, text, number } = step;
  const changes: Partial<Call>[] = [
    ...shorter(answers).map((keys) => ({ answers: keys })),
    ...shorter(typed).map((keys) => ({ typed: keys })),
    ...[...new Set([1, times >> 1, times - (times >> 3), times - 1])]
      .filter((fewer) => fewer > 0 && fewer < times)
      .map((fewer) => ({ times: fewer })),
    ...(step.failAt ? [{ failAt: undefined }] : []),
    ...shorter(Object.entries(edits)).map((kept) => ({ edits: Object.fromEntries(kept) })),
    ...[0, 128]
      .filter((record) => record < (step.randomRecord ?? 0))
      .map((randomRecord) => ({ randomRecord })),
    ...(text && number === BDOS.print
      ? shorter(text.slice(0, -1)).map((kept) => ({ text: [...kept, ...text.slice(-1)] }))
      : []),
  ];
  return changes.map((change) => ({ ...step, ...change }));
}

function firstWord(text: string): string {
  return text.trim().split(' ')[0];
}

/** A list with nothing, with half, and with one item less. */
function shorter<Item>(list: readonly Item[]): Item[][] {
  if (list.length === 0) return [];
  const half = list.length >> 1;
  const halves = list.length > 3 ? [list.slice(0, half), list.slice(half)] : [];
  const lessOne =
    list.length > 1 && list.length <= 12
      ? list.map((_, gone) => list.filter((_, index) => index !== gone))
      : [];
  return [[], ...halves, ...lessOne];
}
