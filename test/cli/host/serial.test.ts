import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { cpm, cpmCommand, scratchFolder } from '../../support/command.js';
import { driDistributionDisk } from '../../support/corpus.js';
import { comFile } from '../../support/guest.js';
import { systems } from '../../support/machine.js';
import { callBios } from '../../support/programs.js';

const [XON, XOFF] = [0x11, 0x13];
const EVERY_BYTE = Buffer.from(Array.from({ length: 0x1000 }, (_, index) => index & 0xff));

/** Copies so many times 4K from READER to PUNCH. */
const copier = (pages: number) =>
  comFile(`
        ld iy,${pages}
page:   ld ix,1000h
byte:   ld c,3
        call bdos
        ld e,a
        ld c,4
        call bdos
        dec ix
        ld a,ixh
        or ixl
        jr nz,byte
        dec iy
        ld a,iyh
        or iyl
        jr nz,page
        ret`);

async function listen() {
  const server = createServer({ allowHalfOpen: true });
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { server, port: (server.address() as AddressInfo).port };
}

function start(args: string[], program = copier(1)) {
  const child = spawn(process.execPath, [cpmCommand, ...args], {
    cwd: scratchFolder({ 'copy.com': program }),
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  child.stdout.resume();
  return child;
}

/** Starts the command, connected to a server of ours. */
async function connected(args: string[], program?: Uint8Array) {
  const { server, port } = await listen();
  const child = start(
    [...args.slice(0, -1), '--serial', `connect:127.0.0.1:${port}`, ...args.slice(-1)].filter(Boolean),
    program,
  );
  const ending = Promise.all([once(child, 'exit'), text(child.stderr)]).then(([[status], stderr]) => ({
    status,
    stderr,
  }));
  const [socket] = (await once(server, 'connection')) as [Socket];
  return { socket, ending };
}

test('every byte value goes both ways through files', () => {
  const cwd = scratchFolder({ 'copy.com': copier(1), 'in.bin': EVERY_BYTE });
  const args = [
    'run',
    '--reader',
    'in.bin',
    '--punch',
    'out.bin',
    '--baud',
    '300',
    '--buffers',
    'bbc',
    'copy',
  ];
  expect(cpm(args, { cwd })).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(readFileSync(join(cwd, 'out.bin'))).toEqual(EVERY_BYTE);
});

test.each([[[]], [['--buffers', 'uart', '--flow', 'rts-cts']], [['--baud', '230400']]])(
  'every byte value goes both ways over TCP, with %j',
  async (options) => {
    const { socket, ending } = await connected(['run', ...options, 'copy']);
    socket.write(EVERY_BYTE);
    expect(await buffer(socket)).toEqual(EVERY_BYTE);
    expect(await ending).toEqual({ status: 0, stderr: '' });
  },
);

test('a port alone listens on loopback, and the guest waits for the peer', async () => {
  const child = start(['run', '--serial', '0', 'copy']);
  const [notice] = await once(child.stderr, 'data');
  const [, port] = /listening on 127\.0\.0\.1:(\d+)/.exec(String(notice))!;
  const socket = connect({ port: Number(port), host: '127.0.0.1', allowHalfOpen: true }).end(EVERY_BYTE);
  expect(await buffer(socket)).toEqual(EVERY_BYTE);
});

test('1 MB of text survives a slow reader, with XON/XOFF and z88 buffers', { tags: 'slow' }, async () => {
  const sent = Buffer.from(
    Array.from({ length: 0x10000 }, (_, line) => `line ${String(line).padStart(9)}\r\n`).join(''),
  );
  const { socket, ending } = await connected(
    ['run', '--buffers', 'z88', '--flow', 'xon-xoff', 'copy'],
    copier(0x100),
  );
  socket.on('error', () => undefined).write(sent);
  const chunks: Buffer[] = [];
  for await (const chunk of socket) {
    chunks.push(chunk);
    socket.write(Uint8Array.of(XOFF));
    for (let turn = 0; turn < 50; turn++) await setImmediate();
    socket.write(Uint8Array.of(XON));
  }
  const received = Buffer.concat(chunks);
  expect(Buffer.from(received.filter((byte) => byte !== XON && byte !== XOFF)).equals(sent)).toBe(true);
  expect((await ending).status).toBe(0);
});

test('a guest that does not read sends XOFF, and XON once it has caught up', async () => {
  const sleep = ` ld l,60h\n ld bc,30${callBios(17)}`;
  const { socket } = await connected(
    ['run', '--buffers', 'bbc', '--flow', 'xon-xoff', 'copy'],
    comFile(`${sleep}\nagain: ld c,3\n call bdos\n jr again`),
  );
  socket.write('x'.repeat(100));
  const received: number[] = [];
  for await (const chunk of socket) if (received.push(...chunk) >= 2) break;
  expect(received).toEqual([XOFF, XON]);
});

test('a byte that comes while the console is being written is not overlooked', async () => {
  const noisy = comFile(`
again:  ld b,200
noise:  push bc
        ld c,2
        ld e,'x'
        call bdos
        pop bc
        djnz noise
        ld c,4
        call bdos
        ld c,3
        call bdos
        cp '.'
        jr nz,again
        ret`);
  const { socket, ending } = await connected(['run', 'copy'], noisy);
  let rounds = 0;
  socket.on('data', () => socket.write(++rounds < 200 ? 'a' : '.'));
  expect([(await ending).status, rounds]).toEqual([0, 200]);
});

test('the console moves to the serial line', async () => {
  const { socket, ending } = await connected(
    ['--type-ahead', 'copy\\r', ''],
    comFile(' ld a,94h\n ld (3),a\n ret'),
  );
  socket.end('dir\r');
  expect(await text(socket)).toMatch(/A>dir[^]*COPY {5}COM/);
  expect(await ending).toEqual({ status: 0, stderr: 'cpm: serial: the peer hung up\n' });
});

test('a peer that hangs up is reported, and what it sent is kept', async () => {
  const folder = scratchFolder();
  const toPrinter = comFile(
    'again: ld c,3\n call bdos\n cp 1ah\n ret z\n ld e,a\n ld c,5\n call bdos\n jr again',
  );
  const { socket, ending } = await connected(['run', '--printer', join(folder, 'out'), 'copy'], toPrinter);
  socket.end('all of it').resume();
  expect(await ending).toEqual({ status: 0, stderr: 'cpm: serial: the peer hung up\n' });
  expect(readFileSync(join(folder, 'out'), 'latin1')).toBe('all of it');
});

test('a peer that hangs up on a guest that is sending fails the run', async () => {
  const { socket, ending } = await connected(
    ['run', 'copy'],
    comFile('again: ld c,4\n call bdos\n jr again'),
  );
  await once(socket, 'data');
  socket.resetAndDestroy();
  expect(await ending).toEqual({
    status: 2,
    stderr: expect.stringContaining('the peer hung up before it had taken all'),
  });
});

test('a port in use and a refused connection each get one line', async () => {
  const { server, port } = await listen();
  expect(cpm(['--serial', `${port}`])).toMatchObject({
    status: 2,
    stderr: `cpm: --serial: cannot listen on 127.0.0.1:${port}: the port is in use; choose another\n`,
  });
  await once(server.close(), 'close');
  expect(cpm(['--serial', `connect:${port}`])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^cpm: .*refused.*\n$/),
  });
});

for (const { name, option } of systems) {
  test.skipIf(!driDistributionDisk || !option)(
    `DRI's PIP reads RDR: and writes PUN: and LST:, on the ${name} system`,
    () => {
      const cwd = scratchFolder({
        'tape.in': 'from the reader\r\n',
        'dri.dsk': readFileSync(driDistributionDisk!),
      });
      const devices = ['--reader', 'tape.in', '--punch', 'tape.out', '--printer', 'paper.out'];
      const input = 'b:pip got.txt=rdr:\nb:pip pun:=got.txt\nb:pip lst:=got.txt\n';
      expect(cpm(['--system', option, '--drive', 'B=dri.dsk', ...devices], { cwd, input }).status).toBe(0);
      for (const file of ['tape.out', 'paper.out']) {
        expect(readFileSync(join(cwd, file), 'latin1')).toContain('from the reader\r\n');
      }
    },
  );
}
