// Lists the ways in which one step differs on the two sides, and the area to which each difference belongs.
import { BDOS } from '../../../system/bdos-functions.js';
import type { Step } from '../scenarios/scenario.js';
import { ASPECTS, isError, type Aspect, type AspectName, type AspectWord, type View } from './aspects.js';
import { allows, areaOf, type Change } from './changes.js';
import { isOnlyEcho } from './command-output.js';

const ASPECT_LIST = Object.entries(ASPECTS) as [AspectName, Aspect][];
/** The CCP gives function 10 room for this many characters. */
const LONGEST_COMMAND = 127;
const LINE_EDITING = `${BDOS.readLine}`;

/** One way in which a step differs. Those with one key are of one kind. */
export interface Difference {
  readonly key: string;
  readonly area: string;
  readonly aspect: AspectName;
  /** The aspect's word, under which it counts in that area. */
  readonly word: AspectWord;
  /** The narrowest word that declares it, such as "15:fcb". */
  readonly declaration: string;
  readonly declared: boolean;
}

/** The aspects that differ, the worst first, without those that only follow from another. */
export function differingAspects(subject: View, reference: View): AspectName[] {
  const found: AspectName[] = [];
  // A step that ends otherwise leaves no result, FCB or buffer to compare, and its output is shown with its end.
  const endsOtherwise = ASPECTS.outcome.differs(subject, reference);
  for (const [name, { word, onlyStrict, differs }] of ASPECT_LIST) {
    if (onlyStrict && !subject.isStrict) continue;
    if (endsOtherwise && word !== 'disk' && name !== 'outcome') continue;
    if (name === 'sectors' && (found.includes('files') || found.includes('written'))) continue;
    if (name === 'traffic' && found.some((other) => other !== 'de' && other !== 'prompt')) continue;
    if (differs(subject, reference)) found.push(name);
  }
  return found;
}

/** Where a difference could belong to several areas, it goes to one that is declared, or else to the likeliest. */
export function placeDifferences(
  aspects: readonly AspectName[],
  views: readonly View[],
  changes: readonly Change[],
): Difference[] {
  // An example may ask the BIOS what the BDOS has left there. That answer belongs to no function.
  if (views[0].step.kind === 'call' && views[0].step.toBios) return [];
  return aspects.map((aspect) => {
    const { step } = views[0];
    const places: Pick<Difference, 'area' | 'word'>[] = areasFor(aspect, views).map((area) => ({
      area,
      word: ASPECTS[aspect].word,
    }));
    if (step.kind === 'line' && step.isKeyWaiting) places.push({ area: `${BDOS.status}`, word: 'result' });
    const allowed = places.find(({ area, word }) => changes.some((change) => allows(change, area, word)));
    const { area, word } = allowed ?? places[0];
    const declaration = area === aspect ? area : `${area}:${word}`;
    return { key: `${area} ${aspect}`, area, aspect, word, declaration, declared: allowed !== undefined };
  });
}

function areasFor(aspect: AspectName, [subject, reference]: readonly View[]): string[] {
  const { step } = subject;
  const { word } = ASPECTS[aspect];
  const own = areasOfStep(step);
  if (aspect === 'traffic' || aspect === 'prompt') return [aspect, ...own];
  if (isError(subject, reference)) {
    // To declare a function is not to declare that its errors end or read differently.
    if (step.kind === 'call' && (aspect === 'outcome' || word === 'output')) return ['errors'];
    if (word === 'result' || word === 'output') return ['errors', ...own];
  }
  const isEcho =
    step.kind === 'line' &&
    word === 'output' &&
    isOnlyEcho(subject.seen.log.console, reference.seen.log.console);
  return isEcho ? [...own, LINE_EDITING] : own;
}

/** A batch runs programs too, A:DIR may be a program, and the CCP reads its lines with function 10. */
function areasOfStep(step: Step): string[] {
  const area = areaOf(step);
  if (step.kind !== 'line') return [area];
  const mayRunProgram = area === 'submit' || /^\s*.:/.test(step.text);
  const isEdited = step.text.length >= LONGEST_COMMAND || /[^ -~]/.test(step.text);
  return [area, ...(mayRunProgram ? ['programs'] : []), ...(isEdited ? [LINE_EDITING] : [])];
}
