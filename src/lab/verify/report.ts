// What `cpm verify` finds, as plain data. Of the systems it holds only the bytes that the patches change.
import type { Disassembled } from '../../patch/disassembly.js';

/** How much a finding matters: a crash or wrong or lost data; another result; or what CP/M leaves open. */
export type Severity = 'data' | 'result' | 'minor';

/** Something wrong with one side or both, or something that the two sides do differently. */
export interface VerifyFinding {
  /** A fault is wrong whatever the other side does. A broken rule is one. */
  readonly kind: 'fault' | 'difference';
  /** Only the subject has it, both sides have it, or only the reference has it. A difference is always new. */
  readonly status: 'new' | 'inherited' | 'cured';
  /** Whether `@changes` or `--allow` covers a difference, or `@breaks` or `--breaks` names a rule. */
  readonly declared: boolean;
  readonly severity: Severity;
  /** In how many steps it showed, or for a rule in how many cases. The console search does not count. */
  readonly count?: number;
  /** The name of the rule that is broken, and what that promises. */
  readonly rule?: string;
  readonly promise?: string;
  /** For a difference, the narrowest word that declares it, such as "15:fcb". */
  readonly declaration?: string;
  /** Whether it is a declared difference that no example shows, so that the author must judge it. */
  readonly needsReview?: boolean;
  /** Where it showed, in the words of `@changes`, such as "34" or "dir". */
  readonly areas: readonly string[];
  readonly title: string;
  /** The fewest calls, keys and commands that were found to show it. */
  readonly steps: readonly string[];
  /** What came of the last step on each side. */
  readonly subject: string;
  readonly reference: string;
  /** Present if programs were asked for. */
  readonly program?: FindingProgram;
}

/** A CP/M program that takes a finding's steps and prints what comes of them. */
export interface FindingProgram {
  readonly source: string;
  /** The .COM file. */
  readonly code: readonly number[];
  /** Whether it printed different things when it was run on the two sides. */
  readonly tellsApart: boolean;
}

/** What came of an example in a patch file. */
export interface ExampleResult {
  readonly patch: string;
  readonly title: string;
  readonly passed: boolean;
  /** Whether the reference passes it too, so that it shows nothing that the patch changes. */
  readonly stockPasses: boolean;
  /** The first line that fails, what that expects, and what the subject did. */
  readonly failure?: {
    readonly line: number;
    readonly source: string;
    readonly expected: string;
    readonly got: string;
  };
}

/** A line of patched code. */
export interface CoveredLine extends Disassembled {
  /** `unused` bytes are neither reached by any jump nor read, and `padding` is zeros or bytes left as they were. */
  readonly role: 'code' | 'data' | 'padding' | 'unused';
  /** How often it ran. */
  readonly runs: number;
  /** Whether it is patched code that never ran, which fails the verdict. */
  readonly missed: boolean;
  /** For a conditional jump, call or return, the directions that it went. */
  readonly branch?: { readonly taken: boolean; readonly notTaken: boolean };
}

/** One patch, and how much of it ran. */
export interface PatchCoverage {
  readonly name: string;
  readonly title: string;
  /** Why it may not do what its author meant. */
  readonly warnings: readonly string[];
  /** A resident part has nothing before it. */
  readonly hunks: readonly {
    readonly address: number;
    readonly before: readonly Disassembled[];
    readonly after: readonly CoveredLine[];
  }[];
  readonly instructions: { readonly ran: number; readonly total: number };
  readonly directions: { readonly ran: number; readonly total: number };
  /** Whether it has instructions that an 8080 lacks. */
  readonly needsZ80: boolean;
}

/** The mean cost of a call. The BIOS's own time is left out. */
export interface Cost {
  readonly tstates: number;
  readonly reads: number;
  readonly writes: number;
}

/** What a function costs on the reference and on the subject, over the same calls. */
export interface FunctionCost {
  /** Null for the CCP's command lines. */
  readonly number: number | null;
  readonly name: string;
  readonly calls: number;
  readonly before: Cost;
  readonly after: Cost;
}

/** The result of `cpm verify`. */
export interface VerifyReport {
  /** The two sides, in words. */
  readonly subject: string;
  readonly reference: string;
  /** False for a new fault, an undeclared difference, a failed example, or patched code that never ran. */
  readonly passed: boolean;
  /** Whether it has passed, but leaves something for the author to judge. */
  readonly needsReview: boolean;
  /** What that is. */
  readonly toReview: readonly string[];
  readonly verdict: string;
  /** The words of `@changes` and `--allow`. */
  readonly declared: readonly string[];
  /** The rules that `@breaks` and `--breaks` name. */
  readonly breaks: readonly { readonly rule: string; readonly promise: string }[];
  /** Sentences about declarations that nothing bore out. */
  readonly warnings: readonly string[];
  /** Those that fail the verdict come first, the worst leading. */
  readonly findings: readonly VerifyFinding[];
  readonly examples: readonly ExampleResult[];
  readonly patches: readonly PatchCoverage[];
  readonly needsZ80: boolean;
  readonly cost: readonly FunctionCost[];
  /** Sentences. */
  readonly checked: readonly string[];
  readonly notChecked: readonly string[];
}
