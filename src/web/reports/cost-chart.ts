// What each function costs, before and after.
import type { Cost, FunctionCost } from '../../lab/verify/report.js';
import { grouped, markup, type Markup } from '../markup.js';
import { chip, folded, legend, note, section } from './parts.js';

/** A bar of no length stands for this many T-states. */
const LEAST_COST = 10;
const ROWS_SHOWN = 4;

/** The section. The functions whose cost has changed the most come first. */
export function costSection(
  costs: readonly FunctionCost[],
  sides: { before: string; after: string },
): Markup {
  const size = (tstates: number): number => Math.log(Math.max(tstates, LEAST_COST) / LEAST_COST);
  const largest = Math.max(
    1,
    ...costs.flatMap(({ before, after }) => [size(before.tstates), size(after.tstates)]),
  );
  const bar = (side: 'before' | 'after', cost: Cost): Markup =>
    markup`<div class="bar ${side}"><i style="--share:${(size(cost.tstates) / largest).toFixed(3)}" role="img" aria-label="${side}"></i>${describeCost(cost)}</div>`;
  const rows = (list: readonly FunctionCost[]): Markup =>
    markup`<ul class="costs">${list.map(
      (
        cost,
      ) => markup`<li><div>${cost.number !== null && markup`<b>${cost.number}</b> `}${cost.name} ${changeOf(cost)}</div>
<div>${bar('before', cost.before)}${bar('after', cost.after)}</div></li>\n`,
    )}</ul>`;
  const changed = costs.filter(
    ({ before, after }) =>
      percentChange(before, after) !== 0 || before.reads !== after.reads || before.writes !== after.writes,
  );
  const change = ({ before, after }: FunctionCost): number =>
    Math.abs(size(after.tstates) - size(before.tstates));
  changed.sort((one, other) => change(other) - change(one));
  const same = costs.filter((cost) => !changed.includes(cost));
  return section(
    'cost',
    'The cost of each function',
    note(
      'Mean T-states (clock ticks) for a call, without the BIOS’s own time, and sectors read and written. The scale is logarithmic.',
    ),
    legend((['before', 'after'] as const).map((side) => [markup`<i class="mark ${side}"></i>`, sides[side]])),
    changed.length > 0 && rows(changed.slice(0, ROWS_SHOWN)),
    changed.length > ROWS_SHOWN &&
      folded(`${changed.length - ROWS_SHOWN} more whose cost has changed`, rows(changed.slice(ROWS_SHOWN))),
    same.length > 0 && folded(`${same.length} whose cost is the same, to within 1%`, rows(same)),
  );
}

function describeCost({ tstates, reads, writes }: Cost): string {
  const mean = (count: number): string => grouped(Math.round(count * 10) / 10);
  return [
    grouped(Math.round(tstates)),
    reads > 0 && `${mean(reads)} read`,
    writes > 0 && `${mean(writes)} written`,
  ]
    .filter(Boolean)
    .join(', ');
}

function percentChange(before: Cost, after: Cost): number {
  return before.tstates > 0 ? Math.round((after.tstates / before.tstates - 1) * 100) : 0;
}

function changeOf({ before, after }: FunctionCost): Markup | false {
  const percent = percentChange(before, after);
  return (
    percent !== 0 &&
    chip(`${percent > 0 ? '+' : '−'}${grouped(Math.abs(percent))}%`, percent > 0 ? 'caution' : 'good')
  );
}
