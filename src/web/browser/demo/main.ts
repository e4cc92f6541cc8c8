// The demo page's script: it ties the controls to the two machines.
import { InputError } from '../../../errors.js';
import type { SceneName } from '../../../lab/demo/scenes.js';
import { PatchCatalog } from '../../../patch/catalog.js';
import { mapOf } from '../../../runtime/system-map/system-map.js';
import { builtinSystem } from '../../../system/builtin.js';
import { latin1Bytes } from '../../../text.js';
import type { DemoSettings } from '../../demo/settings.js';
import { markup } from '../../markup.js';
import { fill, find, pageData, setText } from '../dom.js';
import { readDropped } from './dropped-files.js';
import { LiveSession } from './live.js';
import { ScenePlayer } from './scene.js';
import { Side } from './side.js';

const settings = pageData<DemoSettings>('settings');
const system = builtinSystem();
const patchFiles = new Map(settings.patchFiles);
const catalog = new PatchCatalog(system, { readFile: (name) => patchFiles.get(name), mapOf });
const sides = (['stock', 'patched'] as const).map((name) => new Side(name, { system, cpu: settings.cpu }));
const [stock, patched] = sides;
let live: LiveSession | undefined;
let scene: ScenePlayer | undefined;

function narrate(text: string): void {
  setText(find('#narration'), text);
}

function show(mode: SceneName | 'live'): void {
  (live ?? scene)?.close();
  live = scene = undefined;
  find<HTMLInputElement>(`[name=mode][value=${mode}]`).checked = true;
  document.body.dataset.mode = mode === 'live' ? 'live' : 'scene';
  if (mode === 'live') live = new LiveSession(sides, narrate);
  else {
    scene = new ScenePlayer(mode, sides, (narration, isPlaying) => {
      narrate(narration);
      setText(find('#play'), isPlaying ? 'Pause' : 'Play');
    });
  }
}

function setUpSwitches(): void {
  const isOn = (name: string): boolean => patched.patches.some((patch) => patch.name === name);
  const offers = catalog.offers().flatMap(({ patch }) => patch ?? []);
  offers.sort((one, other) => Number(isOn(other.name)) - Number(isOn(one.name)));
  const labels = offers.map(
    ({ name, title }) =>
      markup`<label title="${title}"><input type="checkbox" role="switch" value="${name}"> ${name}</label>`,
  );
  fill(find('#switches'), markup`<span>Patches:</span>${labels}`);
  const switches = [...find('#switches').querySelectorAll('input')];
  const update = (): void => switches.forEach((input) => (input.checked = isOn(input.value)));
  switches.forEach((input, index) => {
    input.onchange = () => {
      patched.setPatches(catalog.toggle(patched.patches, offers[index]));
      update();
      live?.wake();
      scene?.replay();
    };
  });
  update();
}

async function runFiles(dropped: readonly File[]): Promise<void> {
  if (dropped.length === 0) return;
  try {
    const { program, files } = await readDropped(dropped);
    if (!live) show('live');
    live!.runProgram(program, files);
    stock.terminal.focus();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    narrate(error.message);
  }
}

function setUpControls(): void {
  const picker = find<HTMLInputElement>('#files');
  const actions: Record<string, () => void> = {
    run: () => {
      live!.runMissing();
      stock.terminal.focus();
    },
    press: () => live!.press(latin1Bytes('A')),
    open: () => picker.click(),
    play: () => scene!.playOrPause(),
    step: () => scene!.step(),
    instruction: () => scene!.oneInstruction(),
    back: () => scene!.back(),
  };
  for (const [id, action] of Object.entries(actions)) find(`#${id}`).onclick = action;
  find('.tabs').onchange = ({ target }) => show((target as HTMLInputElement).value as SceneName | 'live');
  for (const { terminal } of sides) terminal.onKeys = (keys) => live?.press(keys);
  // A letter means nothing to a button, so it need not wait for a terminal to have the focus.
  document.onkeydown = ({ key, target, ctrlKey, metaKey, altKey }) => {
    const isOurs = !(target instanceof HTMLTextAreaElement) && !ctrlKey && !metaKey && !altKey;
    if (isOurs && /^[a-z\d]$/i.test(key)) live?.press(latin1Bytes(key));
  };
  picker.onchange = () => void runFiles([...picker.files!]).then(() => (picker.value = ''));
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = (event) => {
    event.preventDefault();
    void runFiles([...(event.dataTransfer?.files ?? [])]);
  };
}

patched.patches = catalog.choose(settings.patches);
setUpSwitches();
setUpControls();
show(settings.scene ?? 'live');
