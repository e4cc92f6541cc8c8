// What the translator needs to know about an instruction, worked out from its entry in the table.
import type { Instruction, Step, Value, Variable } from '../table/semantics.js';

/** Facts about an instruction. */
export interface Traits {
  /** Ports, HALT and R are left to the interpreter. */
  readonly isTranslatable: boolean;
  /** Whether its steps set F. */
  readonly setsFlags: boolean;
  /** Whether the F that it sets depends on the old one. */
  readonly keepsFlags: boolean;
  /** Whether anything else in its steps depends on F. A store does, as it may hand over to the interpreter. */
  readonly needsFlags: boolean;
  /** Whether its branch depends on F, likewise. */
  readonly branchNeedsFlags: boolean;
}

const known = new Map<Instruction, Traits>();

/** The traits of an instruction. */
export function traitsOf(instruction: Instruction): Traits {
  let traits = known.get(instruction);
  if (!traits) known.set(instruction, (traits = analyse(instruction)));
  return traits;
}

/** Whether a step only sets F, or its shadow Q. */
export function isFlagStep(step: Step): boolean {
  return step.kind === 'set' && (step.variable === 'f' || step.variable === 'q');
}

function analyse({ steps, branch }: Instruction): Traits {
  const sets = steps.filter((step) => step.kind === 'set');
  const needsFlags = (step: Step): boolean => step.kind !== 'set' || reads(step.value, 'f');
  return {
    isTranslatable: steps.every((step) =>
      step.kind === 'set' ? step.variable !== 'r' && !reads(step.value, 'r') : step.kind === 'store',
    ),
    setsFlags: sets.some((step) => step.variable === 'f'),
    keepsFlags: sets.some((step) => step.variable === 'f' && reads(step.value, 'f')),
    needsFlags: steps.some((step) => !isFlagStep(step) && needsFlags(step)),
    branchNeedsFlags: !!branch && (reads(branch.condition ?? 0, 'f') || branch.steps.some(needsFlags)),
  };
}

function reads(value: Value, variable: Variable): boolean {
  if (typeof value !== 'object') return value === variable;
  if (value.kind === 'operation') return reads(value.left, variable) || reads(value.right, variable);
  return reads(value.kind === 'load' ? value.address : value.index, variable);
}
