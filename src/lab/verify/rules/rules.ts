// All the rules, which hold whatever a patch declares that it changes.
import { readExample, type Example } from '../examples/example.js';
import { COMMAND_RULES } from './command-rules.js';
import { CONSOLE_RULES } from './console-rules.js';
import { DRIVE_RULES } from './drive-rules.js';
import { FILE_RULES } from './file-rules.js';
import type { Rules } from './rule.js';

export const RULES: Rules = { ...FILE_RULES, ...DRIVE_RULES, ...CONSOLE_RULES, ...COMMAND_RULES };

/** One way of trying a rule. */
export interface RuleCase extends Example {
  readonly rule: string;
}

/** The cases of every rule, for a system that leaves programs so many pages. */
export function rulesFor(pages: number): RuleCase[] {
  return Object.entries(RULES).flatMap(([rule, { cases }]) =>
    cases(pages).map((each) => {
      const { text, disks } = typeof each === 'string' ? { text: each, disks: undefined } : each;
      const lines = text.split('\n').map((line, index) => ({ number: index + 1, text: line }));
      return { ...readExample(lines, `rule ${rule}`, disks), rule };
    }),
  );
}
