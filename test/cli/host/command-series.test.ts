import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { makeImage } from '../../disk/support.js';
import { print, program } from '../../promises/steps.js';
import { cpm, scratchFolder } from '../../support/command.js';

test("the CCP's question is answered from standard input, and not by the next command", () => {
  const cwd = scratchFolder({ 'a.txt': 'a' });
  const args = ['-c', 'era *.*', '-c', 'y'];
  expect(cpm(args, { cwd })).toMatchObject({ status: 3, stderr: expect.stringContaining('waits for a key') });
  expect(readdirSync(cwd)).toEqual(['a.txt']);
  expect(cpm(args.slice(0, 2), { cwd, input: 'y\n' }).status).toBe(0);
  expect(readdirSync(cwd)).toEqual([]);
});

test('a refused command is in the JSON, and the commands before it have had their effect', () => {
  const cwd = scratchFolder({ 'a.txt': 'a', 'b.txt': 'b' });
  const { stdout } = cpm(['--json', '-c', 'era a.txt', '--command', 'ren new=none'], { cwd });
  expect(JSON.parse(stdout)).toMatchObject({ exitStatus: 3, end: 'command-refused' });
  expect(readdirSync(cwd)).toEqual(['b.txt']);
});

test('cpm FILE -c lists no files', () => {
  const image = makeImage('ibm-3740', { 'A.TXT': Buffer.from('text\x1a'), 'OTHER.TXT': Buffer.from('x') });
  const { status, stdout } = cpm([image, '-c', 'type a.txt']);
  expect([status, stdout.includes('text'), stdout.includes('OTHER')]).toEqual([0, true, false]);
});

test('the longest command arrives whole, also through a patch that queues keys', () => {
  const line = `dir ${'x'.repeat(8)}`.padEnd(123) + ';';
  const { stdout } = cpm(['--patch', 'portable', '--trace', 'trace.jsonl', '-c', line, '-c', 'user 1']);
  expect(stdout.replace(/\r\n(?=[ ;])/g, '')).toContain(line);
  expect(stdout).toContain('>user 1');
});

test.each([
  [['run', '-c', 'dir', 'dump'], 'cannot go with a program'],
  [['-c', 'dir\ndir'], 'repeat -c for each command'],
  [['-c', 'x'.repeat(125)], 'the prompt takes 124'],
  [['-c', 'dir', '--type-ahead', 'x'], '--type-ahead cannot be used with -c'],
  [['--fail-on', ''], 'give some ASCII text'],
  [['--fail-on', '/(/'], 'Invalid regular expression'],
])('%j is refused', (args, message) => {
  expect(cpm(args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test.each([
  ['No Fatal error(s)\r\n', '/\\d Fatal/', undefined],
  ['12 Fatal error(s)\r\nlater\r\n', '/\\d Fatal/', '12 Fatal error(s)'],
  ['no file', 'NO FILE', undefined],
  ['no file', '/NO FILE/i', 'no file'],
  ['ERRO\xd2', 'ERROR', 'ERROR'],
  ['a?b', '?', 'a?b'],
])('%j with --fail-on %s', (printed, text, failureText) => {
  const cwd = scratchFolder({ 'T.COM': program(print(printed)) });
  const { status, stdout } = cpm(['run', '--json', '--fail-on', 'never', '--fail-on', text, 't'], { cwd });
  expect([status, JSON.parse(stdout).failureText]).toEqual([failureText ? 1 : 0, failureText]);
});
