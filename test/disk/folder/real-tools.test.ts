// Real editors and compilers on folder drives. CPM_SMALL_DISK names an empty folder on a file system of a few
// hundred K, such as a tmpfs, which one test fills.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { EOL } from 'node:os';
import { basename, join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { FileSystem } from '../../../src/disk/file-system.js';
import { cpm, cpmCommand, projectRoot, scratchFolder } from '../../support/command.js';
import { corpusFile, driDistributionDisk } from '../../support/corpus.js';
import { systems } from '../../support/machine.js';
import { hostFiles, mount } from '../support.js';

const hasCorpus = Boolean(driDistributionDisk && corpusFile('m80/M80.COM'));
const loose = (folder: string, ...names: string[]) =>
  Object.fromEntries(
    names
      .map((name) => corpusFile(`${folder}/${name}`)!)
      .map((path) => [basename(path), fs.readFileSync(path)]),
  );
const fromDri = (...names: string[]) => {
  const disk = new FileSystem(mount(driDistributionDisk!, { readOnly: true, format: 'ibm-3740' }).drive);
  return Object.fromEntries(names.map((name) => [`${name}.COM`, disk.read(`${name}.COM`)!]));
};

const HELLO = ['\tlxi\td,text', '\tmvi\tc,9', '\tjmp\t5', "text:\tdb\t'sum 42$'", '\tend', ''].join('\n');
const TOOLCHAINS = [
  {
    name: 'MBASIC',
    tools: () => loose('B', 'MBASIC.COM'),
    source: ['t.bas', '10 A=40\n20 PRINT "sum";A+2\n30 SYSTEM\n'],
    input: 'mbasic t\n',
  },
  {
    name: 'ASM',
    tools: () => fromDri('ASM', 'LOAD'),
    source: ['t.asm', `\torg\t100h\n${HELLO}`],
    input: 'asm t\nload t\nt\n',
  },
  {
    name: 'M80',
    tools: () => loose('m80', 'M80.COM', 'L80.COM'),
    source: ['t.mac', HELLO],
    input: 'm80 =t\nl80 t,t/n/e\nt\n',
  },
  {
    name: 'Turbo Pascal',
    tools: () => loose('P', 'TURBO.COM', 'TURBO.MSG', 'TURBO.OVR'),
    source: ['t.pas', "program t;\nbegin\n  writeln('sum ', 40 + 2)\nend.\n"],
    input: 'turbo\nyocqct\nqt\n',
  },
  {
    name: 'Aztec C',
    tools: () => loose('C', 'CC.COM', 'CC.MSG', 'AS.COM', 'LN.COM', 'C.LIB'),
    source: ['t.c', '#define TWO 2\nmain()\n{\n  printf("sum %d\\n", 40 + TWO);\n}\n'],
    input: 'cc t.c\nas t.asm\nln t.o c.lib\nt\n',
  },
];

describe.skipIf(!hasCorpus)('with real tools', () => {
  it("--crlf converts MBASIC's short texts, and keeps all of a random file that replaces a text", () => {
    const cwd = scratchFolder({ ...loose('B', 'MBASIC.COM'), 'R.DAT': 'old\n' });
    const lines = [
      'OPEN "O",1,"T.TXT":PRINT#1,"hi":CLOSE',
      'OPEN "R",1,"R.DAT":FIELD 1,128 AS A$',
      'LSET A$="a"+CHR$(13)+CHR$(10)+CHR$(26):PUT 1,1:LSET A$="b":PUT 1,2:CLOSE',
      'SYSTEM\n',
    ];
    cpm(['run', '--crlf', 'A', 'mbasic'], { cwd, input: lines.join('\n') });
    expect(hostFiles(cwd)).toMatchObject({
      'T.TXT': `hi${EOL}`,
      'R.DAT': 'a\r\n\x1a'.padEnd(128) + 'b'.padEnd(128),
    });
  });

  it.each(TOOLCHAINS)(
    '$name gives one result under --crlf, however its source was saved',
    ({ tools, source, input }) => {
      const [name, text] = source;
      const [first, ...others] = [text, text.replaceAll('\n', '\r\n'), `\ufeff${text}`].map((saved) => {
        const cwd = scratchFolder({ ...tools(), [name]: saved });
        // One run for each command, so that every file crosses to the host and back.
        const runs = (input.startsWith('turbo') ? [input] : input.split(/(?<=\n)/)).map((line) =>
          cpm(['--crlf', 'A'], { cwd, input: line }),
        );
        expect(fs.readFileSync(join(cwd, name), 'utf8')).toBe(saved);
        return { runs, files: { ...hostFiles(cwd), [name]: '' } };
      });
      expect(first.runs.at(-1)).toMatchObject({
        status: 0,
        stdout: expect.stringContaining('sum 42'),
        stderr: '',
      });
      expect(others).toEqual([first, first]);
    },
  );

  it("ED's save keeps a text's style under --crlf", () => {
    const cwd = scratchFolder({ ...fromDri('ED'), 'x.txt': '\ufeffone\n' });
    expect(cpm(['run', '--crlf', 'A', 'ed', 'x.txt'], { cwd, input: 'itwo\ne\n' }).status).toBe(0);
    expect(hostFiles(cwd)).toMatchObject({ 'x.txt': '\xef\xbb\xbftwo\none\n', 'X.BAK': '\xef\xbb\xbfone\n' });
  });

  it.each(systems)("DRI's SUBMIT and XSUB leave no queue on any drive, on the $name system", ({ option }) => {
    const cwd = scratchFolder({
      ...fromDri('SUBMIT', 'XSUB', 'PIP'),
      'job.sub': 'xsub\r\npip\r\nb.txt=job.sub\r\n',
      'bad.sub': 'xsub\r\nhalt\r\nera *.txt\r\n',
      'halt.com': Uint8Array.of(0x76),
      'b/bad.sub': 'dir\r\n',
    });
    const options = ['--system', option, '--drive', 'B=b'];
    cpm(['run', ...options, 'submit', 'job'], { cwd, input: '\n' });
    expect(cpm(['run', ...options, 'submit', 'bad'], { cwd }).status).toBe(3);
    cpm(options, { cwd, input: 'b:\na:submit bad\n' });
    expect(Object.keys(hostFiles(cwd)).filter((name) => /\$|txt/i.test(name))).toEqual(['B.TXT']);
  });

  it.skipIf(!process.env.CPM_SMALL_DISK)(
    "ED's save on a disk that is really full keeps both old files",
    () => {
      const cwd = fs.mkdtempSync(join(process.env.CPM_SMALL_DISK!, 'full-'));
      onTestFinished(() => fs.rmSync(cwd, { recursive: true }));
      const start = { ...fromDri('ED'), 'x.txt': 'a line\r\n'.repeat(2000), 'x.bak': 'older' };
      for (const [name, content] of Object.entries(start)) fs.writeFileSync(join(cwd, name), content);
      expect(() => fs.writeFileSync(join(cwd, '.filler'), Buffer.alloc(16 << 20))).toThrow('ENOSPC');
      const before = hostFiles(cwd);
      expect(cpm(['run', 'ed', 'x.txt'], { cwd, input: 'inew\ne\n' })).toMatchObject({
        status: 2,
        stderr: expect.stringContaining(
          'cpm: cannot write x.txt: the host disk is full; the old one is kept\n',
        ),
      });
      expect(hostFiles(cwd)).toEqual(before);
    },
  );

  it("the manual's Makefile builds in parallel, and fails when a test or a source is wrong", () => {
    const page = fs.readFileSync(join(projectRoot, 'docs/make.md'), 'utf8');
    const files = Object.fromEntries(
      Array.from(page.matchAll(/^```\w+ file=(\S+)\n([^]*?)^```/gm), (match) => match.slice(1)),
    );
    const good = files['SUMTEST.MAC'];
    const cwd = scratchFolder({
      ...loose('m80', 'M80.COM', 'L80.COM'),
      ...files,
      'HELLO.MAC': HELLO,
      'TWOTEST.MAC': good,
    });
    const bin = scratchFolder({ cpm: `#!/bin/sh\nexec "${process.execPath}" "${cpmCommand}" "$@"\n` });
    fs.chmodSync(join(bin, 'cpm'), 0o755);
    const make = (...args: string[]) =>
      spawnSync('make', ['-j4', ...args], {
        cwd,
        env: { ...process.env, PATH: `${bin}:${process.env.PATH}` },
      }).status;
    expect([make('test'), make('-q', 'test')]).toEqual([0, 0]);
    for (const [text, status] of [
      [good.replace('cp\t4', 'cp\t5'), 2],
      [good.replace('add', 'odd'), 2],
      [good, 0],
    ]) {
      fs.writeFileSync(join(cwd, 'TWOTEST.MAC'), text as string);
      expect(make('test')).toBe(status);
    }
  });
});
