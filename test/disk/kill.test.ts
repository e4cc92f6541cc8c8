// Kills the command while a guest program writes to a folder and an image. CPM_KILL_RUNS sets how often on each system.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { cpmCommand, scratchFolder } from '../support/command.js';
import { everySystem } from '../support/every-system.js';
import { comFile } from '../support/guest.js';
import { hostFiles, makeImage, mount, noise, textOf } from './support.js';

const RUNS = Number(process.env.CPM_KILL_RUNS ?? 6);
const FILES = 4;

// Generation G goes to file F(G mod 4) on A: and then on B:, and a dot reports it. Four generations erase the
// file and write it anew, and the next four write a temporary file and rename it.
const churn = comFile(`
next: ld a,1
 call produce
 ld a,2
 call produce
 ld e,'.'
 ld c,2
 call bdos
 ld hl,(generation)
 inc hl
 ld (generation),hl
 jr next

produce: ld (fcb),a
 ld (real),a
 ld a,(generation)
 and 3
 add a,'0'
 ld (real+2),a
 ld hl,real+1
 ld a,(generation)
 and 4
 jr z,named
 ld hl,temporary
named: ld de,fcb+1
 ld bc,11
 ldir
 xor a
 ld (fcb+12),a
 ld (fcb+32),a
 ld c,19
 call file
 ld c,22
 call file
 ld hl,(generation)
 ld (80h),hl
 ld hl,80h
 ld de,82h
 ld bc,126
 ldir
 ld a,(generation)
 and 7
 add a,2
 ld b,a
pages: ld c,32
records: push bc
 ld c,21
 call file
 pop bc
 dec c
 jr nz,records
 djnz pages
 ld c,16
 call file
 ld a,(generation)
 and 4
 ret z
 ld de,real
 ld c,19
 call bdos
 ld hl,real
 ld de,fcb+16
 ld bc,12
 ldir
 ld c,23
file: ld de,fcb
 jp bdos

generation: dw ${FILES}
temporary: db "TEMP       "
real: db 0,"F0         "
 ds 24
fcb: ds 36
`);

const contentOf = (generation: number) =>
  Buffer.alloc(((generation % 8) + 2) * 4096, Uint8Array.of(generation, generation >> 8));

/** The generation that a file holds, or undefined unless it holds all of one and nothing else. */
function generationOf(text = '') {
  const generation = text.charCodeAt(0) | (text.charCodeAt(1) << 8);
  return text === textOf(contentOf(generation)) ? generation : undefined;
}

const runs = everySystem.flatMap((system) =>
  Array.from(noise(RUNS), (byte, run) => ({ ...system, run, delay: byte >> 1 })),
);

it.for(runs)(
  'on $name, run $run, killed after $delay ms, leaves host files whole and closed files on the image',
  async ({ isMissing, args, delay }, { skip }) => {
    skip(isMissing);
    const start = Object.fromEntries(
      Array.from({ length: FILES }, (_, index) => [`F${index}`, contentOf(index)]),
    );
    const folder = scratchFolder({ ...start, 'CHURN.COM': churn });
    const image = makeImage('ibm-3740', start);
    const child = spawn(process.execPath, [cpmCommand, 'run', ...args, '--drive', `B=${image}`, 'CHURN'], {
      cwd: folder,
    });
    const closed = once(child, 'close');
    let dots = '';
    child.stdout.on('data', (chunk) => (dots += chunk));
    await Promise.race([once(child.stdout, 'data'), closed]);
    await sleep(delay);
    child.kill('SIGKILL');
    await closed;
    expect([child.signalCode, dots]).toEqual(['SIGKILL', expect.stringMatching(/^\.+$/)]);

    // Each of the four newest generations that were reported must be there, or a later one.
    const isFresh = (generation = -1) => generation >= dots.length;
    const onHost = hostFiles(folder);
    const generations = Object.keys(start).map((name) => generationOf(onHost[name]));
    expect(generations.filter((generation) => !isFresh(generation))).toEqual([]);
    if (onHost.TEMP !== undefined) expect(generationOf(onHost.TEMP)).toBeDefined();

    // On the image, the file of the host's newest generation may be the one that was being written.
    const { files } = mount(image);
    const newest = Math.max(...(generations as number[]));
    const closedFiles = Object.keys(start).filter((_, index) => index !== newest % FILES);
    expect(closedFiles.map((name) => generationOf(textOf(files.read(name))))).toEqual(
      generations.filter((generation) => generation !== newest),
    );

    mount(folder).files.write('AFTER', noise(1));
    expect(readdirSync(folder).filter((name) => name.startsWith('.'))).toEqual([]);
  },
);
