// One side of a timeline: a lane for each place that a key can be, and each key's way across them.
import { FINAL_FATES, isFault } from '../../keys/story.js';
import type { SideReport } from '../../lab/ab/compare.js';
import type { KeyWay, Station } from '../../lab/ab/timeline.js';
import { markup, type Markup } from '../markup.js';
import { positionOf } from './time-axis.js';

export const LANES: Record<Station, string> = {
  keyboard: 'Keyboard',
  bios: 'BIOS',
  buffer: 'Buffer',
  program: 'Program',
};
/** As in the style sheet. */
const LANE_HEIGHT = 26;
/** Keys that wait in one lane keep a little apart. */
const TRACKS = [0, -6, 6];
const NAMES_SHOWN = 3;
/** A key that arrives within so many T-states needs no second label. */
const AT_ONCE = 5000;

/** The steps that are drawn. Every key is read from the BIOS on its way to somewhere else. */
export function drawnSteps({ steps }: KeyWay): KeyWay['steps'] {
  return steps.filter(({ fate }) => fate !== 'read');
}

/** The picture. `difference` is the T-state at which the sides first differ. */
export function drawLanes(side: SideReport, anchors: readonly number[], difference: number | null): Markup {
  const x = (tstate: number): string => `${positionOf(anchors, tstate)}%`;
  const y = (station: Station): number => (Object.keys(LANES).indexOf(station) + 0.5) * LANE_HEIGHT;
  const calls = side.timeline.calls.map(
    ({ from, to }) =>
      markup`<line class="calls" x1="${x(from)}" x2="${x(to)}" y1="${y('program')}" y2="${y('program')}"/>`,
  );
  const isAstray = ({ steps }: KeyWay): boolean => steps.some(isFault);
  // Those that go astray are drawn last, on top.
  const ways = side.timeline.keys
    .toSorted((one, other) => Number(isAstray(one)) - Number(isAstray(other)))
    .map((key) => {
      const steps = drawnSteps(key);
      const lane = (station: Station): number =>
        y(station) + (station === 'program' ? 0 : TRACKS[(key.id - 1) % TRACKS.length]);
      const marks = steps.map((step, index) => {
        const [at, from, to] = [
          x(step.tstate),
          index > 0 ? lane(steps[index - 1].station) : y('keyboard'),
          lane(step.station),
        ];
        const isLast = FINAL_FATES.includes(step.fate);
        const next = x(
          steps[index + 1]?.tstate ?? (isLast ? step.tstate : Math.max(step.tstate, side.tstates)),
        );
        return markup`<line x1="${at}" x2="${at}" y1="${from}" y2="${to}"/><line x1="${at}" x2="${next}" y1="${to}" y2="${to}"/>${
          isFault(step)
            ? markup`<circle class="fault" cx="${at}" cy="${to}" r="8"/><text class="cross" x="${at}" y="${to + 4}">✕</text>`
            : markup`<circle class="${step.fate === 'delivered' ? 'delivered' : isLast && 'gone'}" cx="${at}" cy="${to}" r="4.5"/>`
        }`;
      });
      return markup`<g class="way ${isAstray(key) && 'astray'}"><title>Key ${key.name}</title>${marks}</g>\n`;
    });
  const names = [...typedTogether(side.timeline.keys)].map(([tstate, keys]) => {
    const name = keys.length > NAMES_SHOWN ? `${keys.length} keys` : keys.join(' ');
    return markup`<text class="name" x="${x(tstate)}" y="${y('keyboard') + 4}">${name}</text>`;
  });
  const arrivals = side.timeline.keys.flatMap(({ name, steps }) =>
    steps
      .filter(
        ({ fate, tstate }) => fate === 'delivered' && steps.some((step) => step.tstate < tstate - AT_ONCE),
      )
      .map(
        ({ tstate }) =>
          markup`<text class="name arrival" x="${x(tstate)}" dx="8" y="${y('program') + 4}">${shortName(name)}</text>`,
      ),
  );
  const parting =
    difference !== null &&
    markup`<line class="parting" x1="${x(difference)}" x2="${x(difference)}" y1="0" y2="100%"/>`;
  return markup`<svg class="lanes" height="${4 * LANE_HEIGHT}" aria-hidden="true">${calls}${parting}${ways}${names}${arrivals}</svg>`;
}

function shortName(name: string): string {
  return name === 'Space' ? 'SP' : name;
}

function typedTogether(keys: readonly KeyWay[]): Map<number, string[]> {
  const names = new Map<number, string[]>();
  for (const { name, steps } of keys) {
    names.set(steps[0].tstate, [...(names.get(steps[0].tstate) ?? []), shortName(name)]);
  }
  return names;
}
