// Runs the examples in the README and the manual. docs/architecture.md says how they are marked.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cpmCommand, ownDataFolder, projectRoot, scratchFolder } from './support/command.js';

const PAGES = [
  'README.md',
  ...readdirSync(join(projectRoot, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page: string) => readFileSync(join(projectRoot, page), 'utf8');

function blocksOf(page: string) {
  return Array.from(
    read(page).matchAll(/(<!-- not run: .+ -->\n+)?^```(\w*)(?: file=(\S+))?\n([^]*?)^```$/gm),
  )
    .filter(([, skip]) => !skip)
    .map(([, , language, file, body]) => ({ language, file, body }));
}

function shell(commands: string, cwd: string, env: object) {
  const script = `cpm() { "${process.execPath}" "${cpmCommand}" "$@"; }\n${commands}`;
  const { status, stdout, stderr } = spawnSync('bash', ['-e', '-c', script], {
    cwd,
    env: { ...process.env, ...env },
    input: '',
    encoding: 'latin1',
  });
  return { status, stderr, stdout: stdout.replaceAll('\r', '').trim() };
}

/** `...` stands for any text, and a run of spaces for any other. */
function patternOf(expected: string) {
  const parts = expected.trim().split(/\n?\.\.\.\n?/);
  return new RegExp(
    `^${parts.map((part) => part.replace(/[^\w\s]/g, '\\$&').replace(/ +/g, ' +')).join('[^]*')}$`,
  );
}

for (const page of PAGES) {
  const blocks = blocksOf(page);

  describe(page, async () => {
    test('links only to what exists', () => {
      const broken = Array.from(read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)).filter(
        ([, path, anchor]) => {
          const target = path === '' ? page : join(dirname(page), path);
          if (!existsSync(join(projectRoot, target))) return true;
          const headings = Array.from(read(target).matchAll(/^#+ (.*)/gm), ([, title]) =>
            title
              .toLowerCase()
              .replace(/[^\w -]/g, '')
              .replaceAll(' ', '-'),
          );
          return anchor !== '' && !headings.includes(anchor);
        },
      );
      expect(broken.map(([link]) => link)).toEqual([]);
    });

    if (blocks.some(({ language }) => language === 'sh' || language === 'console')) {
      test.skipIf(process.platform === 'win32')('has shell examples that work', { tags: 'slow' }, () => {
        const [cwd, env] = [scratchFolder(), ownDataFolder()];
        for (const { language, file, body } of blocks) {
          if (file) writeFileSync(join(cwd, file), body);
          if (language === 'sh') expect(shell(body, cwd, env), body).toMatchObject({ status: 0 });
          if (language !== 'console') continue;
          for (const [, command, expected] of body.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
            const { status, stdout, stderr } = shell(command, cwd, env);
            expect(status, `${command}: ${stderr}`).toBeLessThan(2);
            expect(stdout, command).toMatch(patternOf(expected));
          }
        }
      });
    }

    // Each of these is a test file itself, which imports the built package by its name.
    for (const [index, { body }] of blocks.filter(({ language }) => language === 'ts').entries()) {
      const path = join(projectRoot, 'test/generated', `${page.replace(/\W/g, '-')}-${index}.ts`);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, body);
      await import(path);
    }
  });
}
