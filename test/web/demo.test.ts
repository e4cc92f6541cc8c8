// The demo page: the file that the command writes, and the machines in a real browser.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cpm, projectRoot, scratchFolder } from '../support/command.js';
import { comFile } from '../support/guest.js';
import { printing } from '../tui/support.js';
import { HOSTILE, browserPath, sharedBrowser } from './browser.js';

function writeDemo(args: string[] = [], files = {}) {
  const cwd = scratchFolder(files);
  return { ...cpm(['demo', '--html', 'demo.html', ...args], { cwd }), path: join(cwd, 'demo.html') };
}

test('the page is under 1.5 MB, and has the licences of what is in it', () => {
  const { status, path } = writeDemo();
  expect(status).toBe(0);
  expect(statSync(path).size).toBeLessThan(1_500_000);
  expect(readFileSync(path, 'utf8')).toMatch(/@xterm\/xterm \(MIT\)\nCopyright/);
});

test("a page is not given a copy of another's system", () => {
  const { status, stderr, path } = writeDemo(['--system', 'dri']);
  expect([status, existsSync(path)]).toEqual([2, false]);
  expect(stderr).toContain('only the built-in system');
});

test.each([
  ['game.com', 'is not an .html file'],
  ['missing/page.html', 'there is no folder missing'],
])('--html %s is refused', (name, cause) => {
  const cwd = scratchFolder({ 'game.com': 'precious' });
  const { status, stderr } = cpm(['demo', '--html', name], { cwd });
  expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
  expect(readFileSync(join(cwd, 'game.com'), 'utf8')).toBe('precious');
});

describe.skipIf(!browserPath)('in a browser', { tags: 'slow' }, () => {
  const open = sharedBrowser();

  test('with the keyboard alone, a key is lost on one side only, until the patch is switched off', async () => {
    const { page, shows, problems } = await open(writeDemo().path);
    const press = async (...keys: string[]) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    // The page's clock is held, so that the key comes among the dots however slow the host is.
    const runAndType = async (start: () => Promise<void>, key: string) => {
      await page.clock.pauseAt((await page.evaluate<number>('Date.now()')) + 600_000);
      await start();
      while (!/appear\.\s*\.+\s*$/.test(await page.innerText('#patched .xterm-rows'))) {
        await page.clock.runFor(100);
      }
      await press(key);
      await page.clock.resume();
    };
    await page.clock.install();
    await page.reload();
    await runAndType(() => press('Tab', 'Tab', 'Enter'), 'x');
    await shows('#stock .xterm', /got no key[^]*A>x/);
    await shows('#patched .xterm', 'got your key: x');
    await shows('#stock .key.lost[data-place=prompt]', 'x');
    await shows('#patched .key[data-place=program]', 'x');
    await shows('#patched-code .ran', 'call getchar');

    await page.getByRole('switch', { name: 'pluperfect', exact: true }).press('Space');
    expect(await page.locator('#patched-code').innerText()).not.toContain('call ckstat');
    await runAndType(() => page.locator('#run').press('Enter'), 'y');
    await shows('#patched .xterm', /got no key[^]*A>y/);
    await shows('#narration', 'Both machines lost the key');
    await press('Tab', 'Tab');
    expect(await page.locator('.xterm :focus').count()).toBe(0);
    expect(problems).toEqual([]);
  });

  test('on a phone, each scene steps to the verdict of the command, and plays and pauses', async () => {
    const { page, shows, problems, overflows } = await open(writeDemo(['missing']).path, 'phone');
    const verdicts = () => page.locator('.verdict').allInnerTexts();
    await page.click('#play');
    await shows('#stock-code .now', /./);
    await page.click('#play');
    await shows('#play', 'Play');
    for (const [scene, verdict, stock, patched] of [
      ['order', 'cured', /6 gives: B[^]*1 gives: A/, /6 gives: A[^]*1 gives: B/],
      ['missing', 'cured', /6 gives: nothing/, /6 gives: A/],
      ['stop', 'not cured', /\*[^]*\*/, /\*[^]*\*/],
      ['bios', 'not cured', /BIOS gives:\s*$/, /BIOS gives:\s*$/],
    ] as const) {
      await page.locator(`[value=${scene}]`).dispatchEvent('click');
      for (let step = 0; step < 6; step++) await page.locator('#step').dispatchEvent('click');
      expect(await verdicts()).toEqual(['has the bug', verdict]);
      await shows('#stock .xterm-rows', stock);
      await shows('#patched .xterm-rows', patched);
    }
    await page.getByRole('switch', { name: 'peek' }).click();
    expect(await verdicts()).toEqual(['has the bug', 'cured']);
    await shows('#patched .xterm', 'BIOS gives: A');
    await page.click('#back');
    await shows('#stock .key[data-place=lookahead]', 'A');
    expect([problems, await overflows()]).toEqual([[], false]);
  });

  test("a dropped program runs on both sides, and its output, its name and a patch's stay text", async () => {
    const patch = readFileSync(join(projectRoot, 'patches/pluperfect.patch'), 'utf8');
    const name = `${HOSTILE.replaceAll('/', '')}.patch`;
    const { path } = writeDemo(['--patch', name], { [name]: `${patch}\n; ${HOSTILE}` });
    const { page, shows, problems } = await open(path);
    const drop = (file: string, bytes: Uint8Array) =>
      page.evaluate(`{
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([Uint8Array.of(${bytes.join()})], ${JSON.stringify(file)}));
        document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
      }`);
    await shows('#patched .patches', name);
    await drop(`${HOSTILE}.com`, new Uint8Array(0));
    await shows('#narration', `${HOSTILE}.com: the file is empty`);
    await drop(`${HOSTILE}.com`, comFile(printing(`\x1b]8;;http://example.com\x07${HOSTILE}`, ' halt')));
    for (const side of ['#stock', '#patched']) {
      await shows(`${side} .xterm`, HOSTILE);
      await shows(`${side} .story`, 'HALT at');
    }
    expect([problems, await page.locator('img').count()]).toEqual([[], 0]);
  });
});
