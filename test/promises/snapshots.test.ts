// A snapshot goes on with a folder that holds the same files, on every system, though the folder is mounted afresh.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadSnapshot, saveSnapshot } from '../../src/runtime/host/snapshot-file.js';
import { hostFiles, mount } from '../disk/support.js';
import { scratchFolder } from '../support/command.js';
import { everySystem } from '../support/every-system.js';
import { testMachine } from '../support/machine.js';
import { close, erase, make, open, program, records, save, showRecord, waitForKey, write } from './steps.js';

// Like an adventure game, it saves, and has its story open while it waits. Then it reads on, and saves again.
const GAME = program(
  erase('SCORE.TXT') + make('SCORE.TXT') + write('', 1, 'nil\r\n'.padEnd(128, '\x1a')) + close,
  save('GAME.SAV', 'first', 90),
  open('STORY.DAT'),
  waitForKey,
  showRecord,
  save('GAME.SAV', 'second', 90),
);

describe.each(everySystem.flatMap((each) => [false, true].map((crlf) => ({ ...each, crlf }))))(
  'on $name, with --crlf $crlf, a snapshot that was taken after a save',
  ({ system, isMissing, isPlus, crlf }) => {
    function reload(change: Record<string, string>, hadStamps = isPlus) {
      const folder = scratchFolder({ 'STORY.DAT': records('once upon a time$'), EMPTY: '' });
      const start = (isPlus: boolean) =>
        testMachine({ system, drives: [mount(folder, { crlf, isPlus }).drive] });
      const first = start(hadStamps);
      first.machine.launch({ name: 'GAME.COM', code: GAME, args: [] });
      first.run();
      const file = saveSnapshot(first.machine);
      first.machine.drives[0]!.close();
      for (const [name, content] of Object.entries(change)) writeFileSync(join(folder, name), content);
      const { machine, enter, output } = start(isPlus);
      const { changedDrives } = loadSnapshot(machine, file, 'game.snapshot');
      return { changedDrives, stop: enter('k').reason, output: output.console, files: hostFiles(folder) };
    }

    test.skipIf(isMissing).each([{}, { 'ADDED.TXT': 'later' }])(
      'reads on and saves again, with %j added',
      (added) => {
        expect(reload(added)).toEqual({
          changedDrives: [],
          stop: 'ended',
          output: 'konce upon a time',
          files: expect.objectContaining({ ...added, 'GAME.SAV': records('second', 90), EMPTY: '' }),
        });
      },
    );

    test.runIf(isPlus)('goes on if it is from a release whose folders had no date stamps', () => {
      expect(reload({}, false)).toMatchObject({
        changedDrives: [],
        output: 'konce upon a time',
        files: { 'GAME.SAV': records('second', 90) },
      });
    });

    test.skipIf(isMissing)('protects a folder in which a file has changed', () => {
      expect(reload({ 'STORY.DAT': records('another story$') })).toMatchObject({
        changedDrives: [0],
        files: { 'GAME.SAV': records('first', 90) },
      });
    });
  },
);
