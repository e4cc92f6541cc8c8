import { expect, test } from 'vitest';
import packageJson from '../../package.json' with { type: 'json' };
import { cpm } from '../support/command.js';

const COMMANDS = ['', 'run', 'demo', 'ab', 'hunt'].concat(
  Object.entries({
    patch: 'list show check apply revert',
    disk: 'new ls get put rm check',
    system: 'info fetch',
  }).flatMap(([group, names]) => [group, ...names.split(' ').map((name) => `${group} ${name}`)]),
);

test.each(COMMANDS)('cpm %s --help has examples', (command) => {
  const { status, stdout } = cpm([...command.split(' ').filter(Boolean), '--help']);
  expect(status).toBe(0);
  expect(stdout).toMatch(new RegExp(`Examples:\n +cpm ${command}`));
});

test('--version, and completion', () => {
  expect(cpm(['--version']).stdout).toBe(`${packageJson.version}\n`);
  expect(cpm(['completion'], { env: { SHELL: 'bash' } }).stdout).toContain('--get-yargs-completions');
  const complete = (...words: string[]) =>
    cpm(['--get-yargs-completions', 'cpm', ...words], { env: { SHELL: 'bash' } }).stdout.split('\n');
  expect(complete('')).toContain('hunt');
  expect(complete('patch', '')).toContain('revert');
  expect(complete('hunt', '--b')).toContain('--budget');
});
