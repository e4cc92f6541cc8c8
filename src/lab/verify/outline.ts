// The rows of a report, which the text and the page both show.
import { counted } from '../../columns.js';
import { fails } from './findings/order.js';
import type { ExampleResult, VerifyFinding, VerifyReport } from './report.js';

const AREAS_SHOWN = 8;
const STATUS_WORDS = { new: 'New', inherited: 'Inherited', cured: 'Cured' };

/** A finding or an example. */
export interface Row {
  readonly label: string;
  readonly tone?: 'good' | 'bad' | 'caution';
  readonly title: string;
  readonly steps: readonly string[];
  /** Sentences. */
  readonly outcomes: readonly string[];
  readonly finding?: VerifyFinding;
}

/** Rows under one heading. */
export interface Group {
  readonly heading: string;
  readonly rows: readonly Row[];
  /** Whether the rows wait until the reader asks for them. */
  readonly isFolded: boolean;
}

/** What is declared, and any doubt about that. These sentences go at the top. */
export function openingOf({ declared, breaks, warnings }: VerifyReport): string[] {
  return [
    ...breaks.map(
      ({ rule, promise }) => `The patch means to break the rule "${rule}", which says that ${promise}.`,
    ),
    declared.length > 0 ? `It may change: ${declared.join(', ')}.` : 'No change is declared.',
    ...warnings.map((warning) => `Warning: ${warning}`),
  ];
}

/** The findings and examples, with what matters most first. */
export function groupsOf({ findings, examples }: VerifyReport): Group[] {
  const rows = (test: (finding: VerifyFinding) => boolean): Row[] => findings.filter(test).map(findingRow);
  const failing = (severity: VerifyFinding['severity']): Row[] =>
    rows((each) => fails(each) && each.severity === severity);
  const hasWorse = findings.some((each) => fails(each) && each.severity !== 'minor');
  const groups: [heading: string, rows: Row[], isFolded?: boolean][] = [
    ['Crashes, and wrong or lost data', failing('data')],
    ['Examples', examples.map(exampleRow)],
    ['Changed results', failing('result')],
    ['Undefined registers, wording and BIOS calls', failing('minor'), hasWorse],
    ['Rules that are broken on purpose', rows(({ declared, rule }) => declared && rule !== undefined)],
    ['Declared changes that no example covers', rows(({ needsReview }) => needsReview === true)],
    ['Other declared changes', rows(({ needsReview }) => needsReview === false), true],
    ['Faults that only the stock system has', rows(({ status }) => status === 'cured'), true],
    ['Faults that the stock system has too', rows(({ status }) => status === 'inherited'), true],
  ];
  return groups.flatMap(([heading, rows, isFolded = false]) =>
    rows.length > 0 ? [{ heading, rows, isFolded }] : [],
  );
}

/** What the author can do about the verdict. */
export function adviceOf({ findings, needsReview }: VerifyReport): string[] {
  const failures = findings.filter(fails);
  const areas = new Set(failures.flatMap(({ kind, areas }) => (kind === 'difference' ? areas : [])));
  const rules = failures.flatMap(({ rule }) => rule ?? []);
  return [
    rules.length > 0 && `If those rules are meant to be broken, name them: --breaks ${rules.join()}`,
    areas.size > 0 &&
      `If the differences are meant, declare them: --allow ${[...areas].sort(new Intl.Collator('en', { numeric: true }).compare).join()}`,
    needsReview &&
      findings.some((each) => each.needsReview) &&
      'Read whether each declared change is the one that was meant. If it is, give the patch an @example that shows it.',
  ].filter((sentence) => sentence !== false);
}

function findingRow(finding: VerifyFinding): Row {
  const { kind, status, declared, title, count, promise, areas, declaration, steps, subject, reference } =
    finding;
  const standing = declared ? 'Declared' : kind === 'difference' ? 'Undeclared' : STATUS_WORDS[status];
  const more = areas.length > AREAS_SHOWN ? ` and ${areas.length - AREAS_SHOWN} more` : '';
  const where = declaration ?? `in ${areas.slice(0, AREAS_SHOWN).join(', ')}${more}`;
  return {
    label: `${standing} ${kind}`,
    tone: fails(finding)
      ? 'bad'
      : status === 'cured'
        ? 'good'
        : finding.needsReview === false
          ? undefined
          : 'caution',
    title: count && !promise ? `${title} (${where}; ${counted(count, 'time')})` : title,
    steps,
    outcomes: [
      `The patched system ${subject}.`,
      `The stock system ${reference}.`,
      ...(promise ? [`The rule is that ${promise}.`] : []),
    ],
    finding,
  };
}

function exampleRow({ patch, title, stockPasses, failure }: ExampleResult): Row {
  const stock = stockPasses ? `passes it${failure ? '' : ' too'}` : `fails it${failure ? ' too' : ''}`;
  return {
    label: failure ? 'Fails' : 'Passes',
    tone: failure ? 'bad' : 'good',
    title: `${title} (the stock system ${stock})`,
    steps: [],
    outcomes: failure
      ? [
          `${patch}:${failure.line}: ${failure.source}`,
          `Expected: ${failure.expected}. The patched system ${failure.got}.`,
        ]
      : [],
  };
}
