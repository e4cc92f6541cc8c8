// The pages of ab, hunt and verify.
import { execSync } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { abPage } from '../../src/web/reports/ab.js';
import { cpm, cpmCommand, scratchFolder } from '../support/command.js';
import { comFile } from '../support/guest.js';
import { printing } from '../tui/support.js';
import { HOSTILE, browserPath, sharedBrowser } from './browser.js';

const SECRET = 'a secret that the program never prints';
/** Prints what would be HTML, and then whatever function 6 gives. */
const LOSER = comFile(
  `${printing(`${HOSTILE}\r\n`, ' ld e,0ffh\n ld c,6\n call bdos\n ld e,a\n ld c,2\n jp bdos')}\n db "${SECRET}"`,
);
const HOSTILE_NAME = `${HOSTILE.replaceAll('/', '')}.com`;

function writeReport([command, ...args]: string[], files = {}, input?: string) {
  const cwd = scratchFolder(files);
  const { status, stdout } = cpm([command, '--html', 'page.html', '--json', ...args], { cwd, input });
  const path = join(cwd, 'page.html');
  return { status, cwd, path, report: JSON.parse(stdout), html: readFileSync(path, 'utf8') };
}

test('a report holds nothing of the program but what it shows', () => {
  const { html, status } = writeReport(['ab', '--type-ahead', 'Q', 'lose'], { 'LOSE.COM': LOSER });
  expect([status, html.includes(SECRET), html.includes('onerror')]).toEqual([1, false, true]);
});

test.skipIf(process.platform === 'win32')('its command makes it again, piped keys and all', () => {
  const { html, cwd, path } = writeReport(['ab'], {}, "dir 100%\\'\nls p:\n");
  const command = /<pre class="command">(.*)<\/pre>\n<\/footer>/
    .exec(html)![1]
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
  execSync(`rm page.html; cpm() { "${process.execPath}" "${cpmCommand}" "$@"; }; ${command}`, {
    cwd,
    stdio: 'ignore',
  });
  expect(readFileSync(path, 'utf8')).toBe(html);
});

test('the fullest timeline that there can be stays under 5 MB, and says what it folded', () => {
  const { report } = writeReport(['ab', '--type-ahead', 'Q', 'missing']);
  const times = (count: number) => Array.from({ length: count }, (_, index) => index);
  for (const [offset, side] of [report.a, report.b].entries()) {
    const [key] = side.timeline.keys;
    const rows = Object.fromEntries(times(24).map((row) => [row, '─</'.repeat(26)]));
    side.timeline.screens = times(400).map((index) => ({ tstate: index * 999 + offset, rows }));
    side.timeline.calls = times(1000).map((index) => ({ ...side.timeline.calls[0], from: index, to: index }));
    side.timeline.keys = times(200).map((id) => ({
      ...key,
      id: id + 1,
      steps: times(12).map((step) => ({ ...key.steps[2], tstate: 24 * id + 2 * step + offset })),
    }));
  }
  const html = abPage(report, '', '');
  expect(Buffer.byteLength(html)).toBeLessThan(5_000_000);
  expect(html).toMatch(/This page keeps \d+ screens of those/);
});

test('so does a run of a million calls', { tags: 'slow' }, () => {
  const source = `
         ld b,16
again:   push bc
         push hl
         ld a,r
         and 3fh
         add a,' '
         ld e,a
         ld c,2
         call bdos
         ld c,12
         call bdos
         pop hl
         pop bc
         inc hl
         bit 7,h
         jr z,again
         ld h,0
         djnz again
         ret`;
  const { path, html, report } = writeReport(['ab', '--b', 'rubout', 'many'], {
    'MANY.COM': comFile(source),
  });
  expect(report.a.timeline.callCount).toBeGreaterThan(1_000_000);
  expect(statSync(path).size).toBeLessThan(5_000_000);
  expect(html).toMatch(/1,0\d\d,\d{3} calls are folded into \d+ spans/);
});

describe.skipIf(!browserPath)('in a browser', { tags: 'slow' }, () => {
  const open = sharedBrowser();

  test("ab's timeline shows both screens at each moment, as text, and follows the keyboard", async () => {
    const { path, report } = writeReport(['ab', '--type-ahead', 'Q', HOSTILE_NAME], {
      [HOSTILE_NAME]: LOSER,
    });
    const { page, problems, overflows } = await open(path, 'phone');
    const screens = () =>
      page.locator('.screen').evaluateAll((all) => all.map((screen) => screen.textContent));
    const activities = () => page.locator('.activity').allInnerTexts();
    expect(await page.innerText('h1')).toContain(HOSTILE_NAME);
    expect(await screens()).toEqual([report.a.screen.join(''), report.b.screen.join('')]);
    expect(await page.locator('mark').allInnerTexts()).toEqual(['', 'Q']);

    await page.locator('#moment').press('Home');
    expect(await screens()).toEqual(['', '']);
    await page.locator('#first-difference').press('Enter');
    expect(await screens()).toEqual([HOSTILE, HOSTILE]);
    expect(await activities()).toEqual(
      ['a', 'b'].map((side) =>
        expect.stringContaining(`${report.firstDifference[side].toLocaleString('en-US')}. In BDOS 6`),
      ),
    );
    await page.locator('.fault').first().click({ force: true });
    expect((await activities())[0]).toContain('Key Q is missed by BDOS 6');
    const counts = ['.lanes .fault', '.lanes .delivered', '.lanes .parting', 'img'].map((each) =>
      page.locator(each).count(),
    );
    expect(await Promise.all(counts)).toEqual([1, 1, 2, 0]);
    expect([problems, await overflows()]).toEqual([[], false]);
  });

  test("hunt's page has the map, the script and the cure", async () => {
    const { path, report } = writeReport(['hunt', '--budget', '80', 'lose'], { 'LOSE.COM': LOSER });
    const { page, problems, overflows } = await open(path, 'phone');
    const failing = report.map.filter(({ faulty }: { faulty: number }) => faulty > 0).length;
    expect(failing).toBeGreaterThan(0);
    expect(await page.locator('.map :is(.all, .some)').count()).toBe(failing);
    expect(await page.locator('.map .square').count()).toBe(report.map.length);
    expect(await page.locator('#script pre').allInnerTexts()).toEqual([
      report.finding.script.trimEnd(),
      report.replay,
    ]);
    expect(await page.innerText('#verdict')).toMatch(/A key is lost[^]*Cured by: .*pluperfect/);
    await page.locator('#map summary').press('Enter');
    await page.locator('#previous').press('Enter');
    expect([problems, await overflows()]).toEqual([[], false]);
  });

  test("verify's page marks what ran and what did not, and has each finding and cost", async () => {
    const name = `${HOSTILE.replaceAll('/', '')}.patch`;
    const patch = `@cpm-patch 1
@title ${HOSTILE}
@at function6
@expect
        ld a,c
        inc a
        jp z,function6+12
        inc a
        jp z,CONST
@replace
        or 1
        jp nz,exit
        ld a,7
        ret
        nop
`;
    const { path, report, status } = writeReport(['verify', '--effort', '0.1', '--patch', name], {
      [name]: patch,
    });
    const { page, problems, overflows } = await open(path, 'phone');
    const texts = (selector: string) => page.locator(selector).allTextContents();
    expect(status).toBe(1);
    expect(await page.innerText('#patch-1')).toContain(HOSTILE);
    expect(await texts('.after .ran .text')).toEqual([expect.stringContaining('or 01h')]);
    expect(await texts('.after .one-way .runs')).toEqual([expect.stringContaining('always taken')]);
    expect(await texts('.after .missed .text')).toContain('ld a,07h');
    expect(await texts('.entry summary')).toEqual(
      report.findings.map(({ title }: { title: string }) => expect.stringContaining(title)),
    );
    expect([report.findings.length > 0, (await texts('.costs li')).length]).toEqual([
      true,
      report.cost.length,
    ]);
    expect([problems, await overflows(), await page.locator('img').count()]).toEqual([[], false, 0]);
  });

  test("with no program, hunt's page has each fault and its standing", async () => {
    const { path } = writeReport(['hunt', '--patch', 'pluperfect', '--depth', '4']);
    const { page, problems } = await open(path);
    expect(await page.locator('.finding h3').allInnerTexts()).toEqual(
      expect.arrayContaining(['inherited BIOS input misses a key', 'cured the BDOS misses a key']),
    );
    expect(problems).toEqual([]);
  });
});
