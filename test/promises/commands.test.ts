// What the manual promises about `cpm -c` and `--fail-on`, on every system.
import { expect, test } from 'vitest';
import { TOOL_FILES } from '../../src/system/generated/tools.js';
import { scratchFolder } from '../support/command.js';
import { everywhere } from './front-ends.js';
import { bdosError, call, print, program, records, returnCode, save, waitForKey } from './steps.js';

const FILES = {
  'MARK.COM': program(save('MARK', 'here')),
  'BAD.COM': program(returnCode(0xff02)),
  'ERROR.COM': program(bdosError),
  'KEY.COM': program(print('['), waitForKey, print(']')),
  // It sees that a key is there, and leaves it.
  'PAUSE.COM': program(`poll:${call(11)} or a\n jr z,poll\n`),
  'SAYS.COM': program(print('2 Fatal error(s)')),
  'ASKS.COM': program(print('ASKS?\r\nNO FILE')),
  'NOTE.TXT': 'NOTE.TXT?\r\nBAD LOAD\r\n\x1a',
  'JOB.SUB': 'era none\r\nnosuch\r\nmark\r\n\x1a',
};

everywhere(['folder'], ({ run, system }) => {
  const commands = (lines: string[], input = '', more: string[] = []) => {
    const { files, ...result } = run({
      // A BDOS that mistakes P: cannot find the tools there.
      files: { ...FILES, ...(system.system.mistakesDriveP && TOOL_FILES) },
      input,
      options: [...more, ...lines.flatMap((line) => ['-c', line])],
    });
    return { ...result, hasGoneOn: files.MARK === records('here') };
  };

  test('commands that succeed all run, whatever they print', () => {
    const lines = ['asks', 'type note.txt', 'dir none', '', '; remark', 'dump note.txt', 'mark.com'];
    expect(commands(lines)).toMatchObject({ status: 0, messages: '', hasGoneOn: true });
  });

  test('a program is found on any drive', () => {
    const tools = scratchFolder({ 'FAR.COM': FILES['MARK.COM'], 'TYPE.COM': FILES['BAD.COM'] });
    const result = commands(['type note.txt', 'far'], '', ['--drive', `D=${tools}`]);
    expect(result).toMatchObject({ status: 0, hasGoneOn: true });
  });

  test.for([
    ['nosuch x', 3, 'command 1 (nosuch x): CP/M answered "NOSUCH'],
    ['type none.txt', 3, 'command 1 (type none.txt): CP/M answered'],
    ['bad', 1, 'command 1 (bad): the program failed, with return code FF02h'],
    ['error', 3, 'command 1 (error): BDOS error'],
    ['key', 3, 'command 1 (key): waits for a key'],
  ] as const)('%s stops the commands', ([line, status, message]) => {
    expect(commands([line, 'mark'])).toMatchObject({
      status,
      messages: expect.stringContaining(message),
      hasGoneOn: false,
    });
  });

  test.skipIf(!system.runsQueues)('an unknown command stops a batch too', () => {
    expect(commands(['submit job', 'mark'])).toMatchObject({
      status: 3,
      messages: expect.stringMatching(/CP\/M answered "NOSUCH/),
      hasGoneOn: false,
    });
  });

  test('standard input goes to the programs, and never to the prompt', () => {
    const result = commands(['key', 'key', 'pause', 'mark'], 'abcnosuch\n');
    expect(result).toMatchObject({ status: 0, hasGoneOn: true });
    expect(result.output).toMatch(/\[a\][^]*\[b\]/);
  });

  test('--fail-on stops them, but not for the echo of a command', () => {
    expect(commands(['says', 'mark'], '', ['--fail-on', 'Fatal error(s)'])).toMatchObject({
      status: 1,
      messages: 'cpm: command 1 (says): printed "2 Fatal error(s)", which --fail-on counts as a failure\n',
      hasGoneOn: false,
    });
    expect(commands(['mark oops'], '', ['--fail-on', 'oops'])).toMatchObject({ status: 0, hasGoneOn: true });
  });
});
