// A hunt's map of which timings fail.
import { counted } from '../../columns.js';
import { mergeRows, type MapRow } from '../../lab/hunt/timing-map.js';
import { grouped, markup, type Markup } from '../markup.js';
import { legend, note, section, table } from './parts.js';

const OUTCOMES = {
  clean: { sign: '', meaning: 'no timing fails' },
  some: { sign: '/', meaning: 'some fail' },
  all: { sign: '✕', meaning: 'all fail' },
};

/** The section: a square for each place at which the keys began, and the same as a table of stretches. */
export function mapSection(map: readonly MapRow[]): Markup {
  const square = (outcome: keyof typeof OUTCOMES, title = ''): Markup =>
    markup`<i class="square ${outcome}" title="${title}">${OUTCOMES[outcome].sign}</i>`;
  const points = map.reduce((sum, row) => sum + row.points, 0);
  const rows = stretchesOf(map).map(({ point, points, tried, faulty, worst }) => [
    point,
    grouped(points),
    `${grouped(faulty)} of ${grouped(tried)}`,
    worst ?? (faulty > 0 ? 'not followed to the end' : 'none'),
  ]);
  return section(
    'map',
    'Which timings fail',
    note('Each square is a point in the program at which the first key was pressed, in order of time.'),
    markup`<div class="map" role="img" aria-label="The table below has the same figures">${map.map((row) =>
      square(outcomeOf(row), `${row.point}: ${grouped(row.faulty)} of ${counted(row.tried, 'timing')} fail`),
    )}</div>`,
    legend(
      (['all', 'some', 'clean'] as const).map((outcome) => [square(outcome), OUTCOMES[outcome].meaning]),
    ),
    points > map.length &&
      markup`<p class="note folded">${counted(points, 'point')} are folded into ${counted(map.length, 'square')}.</p>`,
    markup`<details><summary>The same as a table</summary>${table(['From', 'Points', 'Timings that fail', 'Worst fault'], rows)}</details>`,
  );
}

function outcomeOf({ tried, faulty }: MapRow): keyof typeof OUTCOMES {
  return faulty === 0 ? 'clean' : faulty < tried ? 'some' : 'all';
}

/** Neighbours that came out alike, as one row. */
function stretchesOf(map: readonly MapRow[]): MapRow[] {
  const stretches: MapRow[] = [];
  for (const row of map) {
    const last = stretches.at(-1);
    if (!last || outcomeOf(last) !== outcomeOf(row) || last.worst !== row.worst) stretches.push(row);
    else stretches[stretches.length - 1] = mergeRows(last, row);
  }
  return stretches;
}
