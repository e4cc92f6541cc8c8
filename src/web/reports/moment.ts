// What a timeline shows of one moment. The page holds the last, and its script draws the others.
import { grouped, markup, type Markup } from '../markup.js';
import { convert, screenAt, type SideFilm, type TimelineData } from './time-axis.js';

const EVENTS_SHOWN = 3;

/** The guest's time, such as "124.13 ms". */
export function describeMoment({ clockHz }: TimelineData, tstate: number): string {
  const seconds = tstate / clockHz;
  return seconds < 1 ? `${(seconds * 1000).toFixed(2)} ms` : `${seconds.toFixed(3)} s`;
}

/** For each side, its screen with the rows that differ marked, and what it is doing. */
export function drawMoment({ sides, alignment, firstDifference }: TimelineData, tstate: number): Markup[] {
  const screens = sides.map((side) => screenAt(side.screens, tstate));
  // Until the sides have parted, one screen can only be a little ahead of the other.
  const haveParted = firstDifference !== null && tstate >= firstDifference;
  return sides.map((side, index) => {
    const ownClock = convert(alignment, Math.min(tstate, side.end[0]), 'a', index === 0 ? 'a' : 'b');
    const rows = Array.from({ length: Math.max(...screens.map(({ length }) => length)) }, (_, row) => {
      const [own, other] = [index, 1 - index].map((each) => screens[each][row] ?? '');
      return own === other || !haveParted ? markup`<span>${own}</span>` : markup`<mark>${own}</mark>`;
    });
    return markup`<pre class="screen">${rows}</pre><p class="activity"><span class="note">T-state ${grouped(Math.round(ownClock))}.</span> ${activityOf(side, tstate)}</p>`;
  });
}

function activityOf({ events, calls, end }: SideFilm, tstate: number): string {
  const now = events.filter(([at]) => at === tstate).map(([, text]) => text);
  const more = now.length > EVENTS_SHOWN ? [`And ${now.length - EVENTS_SHOWN} more.`] : [];
  const said = [...now.slice(0, EVENTS_SHOWN), ...more, ...(tstate >= end[0] ? [end[1]] : [])];
  if (said.length > 0) return said.join(' ');
  const span = calls.findLast(({ from }) => from <= tstate);
  if (!span) return 'No call has been made yet.';
  if (span.count === 1) return `${tstate <= span.to ? 'In' : 'After'} ${span.call}.`;
  const what = span.call ? `calls to ${span.call}` : 'calls of several kinds';
  return `${tstate <= span.to ? 'Among' : 'After'} ${grouped(span.count)} ${what}.`;
}
