// `cpm demo` on a terminal: the machines side by side, one step at a time.
import blessed from 'blessed';
import { STATIONS, verdictOf, type Picture, type PlayedScene } from '../lab/demo.js';

const STATION_NAMES = {
  keyboard: 'keyboard',
  bios: 'BIOS queue',
  lookahead: 'lookahead',
  program: 'program',
};
const STATION_WIDTH = 20;
const PICTURE_TOP = 4;
const PICTURE_HEIGHT = 19;
const HELP = ' Space or Right: next   Left: back   1-4: scene   q: quit';

/** Shows the scenes until the user quits, or steps past the last. */
export function showDemo(scenes: readonly PlayedScene[]): Promise<void> {
  const frames = scenes.flatMap((scene, sceneIndex) =>
    scene.steps.map((_, step) => ({ scene, sceneIndex, step })),
  );
  const screen = openScreen();
  const heading = blessed.box({ parent: screen, height: PICTURE_TOP, tags: true, padding: { left: 1 } });
  blessed.box({ parent: screen, bottom: 0, height: 1, content: HELP, style: { inverse: true } });
  const share = Math.floor(100 / scenes[0].machines.length);
  const panes = scenes[0].machines.map(({ label }, index) =>
    blessed.box({
      parent: screen,
      label: ` ${label} `,
      top: PICTURE_TOP,
      left: `${index * share}%`,
      width: `${share}%`,
      height: PICTURE_HEIGHT,
      border: 'line',
      tags: true,
      wrap: false,
    }),
  );

  let position = 0;
  const show = (wanted: number): void => {
    position = Math.max(0, Math.min(wanted, frames.length - 1));
    const { scene, sceneIndex, step } = frames[position];
    const { caption, pictures } = scene.steps[step];
    heading.setContent(
      `{bold}${sceneIndex + 1}/${scenes.length}  ${scene.title}{/bold}   step ${step + 1} of ${scene.steps.length}: {bold}${caption}{/bold}\n${scene.story}`,
    );
    panes.forEach((pane, index) => {
      const machine = scene.machines[index];
      const verdict =
        step === scene.steps.length - 1
          ? highlight(verdictOf(machine), machine.hasBug ? 'red' : 'green')
          : '';
      pane.setContent([...draw(pictures[index]), `  ${verdict}`].join('\n'));
    });
    screen.render();
  };

  return new Promise((resolve) => {
    const quit = (): void => {
      screen.destroy();
      resolve();
    };
    screen.key(['q', 'escape', 'C-c', 'f10'], quit);
    screen.key(['space', 'right', 'enter'], () =>
      position === frames.length - 1 ? quit() : show(position + 1),
    );
    screen.key(['left', 'backspace'], () => show(position - 1));
    scenes.forEach((scene, index) =>
      screen.key(String(index + 1), () => show(frames.findIndex((frame) => frame.scene === scene))),
    );
    show(0);
  });
}

/** The key's path from top to bottom, as one box for each station. */
function draw(picture: Picture): string[] {
  const boxes = STATIONS.flatMap((station, index) => {
    const content = blessed.escape(picture[station]);
    const colour = station === 'program' && picture.wanted !== null ? 'red' : 'yellow';
    const padding = ' '.repeat(Math.max(0, STATION_WIDTH - 1 - picture[station].length));
    return [
      ` ┌${` ${STATION_NAMES[station]} `.padEnd(STATION_WIDTH, '─')}┐`,
      ` │ ${highlight(content, colour)}${padding}│`,
      ` └${(index < STATIONS.length - 1 ? '─'.repeat(STATION_WIDTH - 3) + '↓' : '').padEnd(STATION_WIDTH, '─')}┘`,
    ];
  });
  const wanted = picture.wanted === null ? '' : `ideal: ${picture.wanted}`;
  return [...boxes, `  ${wanted}`, `  screen: ${blessed.escape(picture.screen)}`, ''];
}

function highlight(text: string, colour: string): string {
  return process.env.NO_COLOR ? `{bold}${text}{/}` : `{bold}{${colour}-fg}${text}{/}`;
}

function openScreen(): blessed.Widgets.Screen {
  return blessed.screen({ smartCSR: true });
}
