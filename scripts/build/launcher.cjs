#!/usr/bin/env node
// Starts the bundled command from V8's cache of its compiled code, which takes a fraction of the time of parsing it.
//
// V8 checks little of a cache, and crashes on one that is damaged or that another release made. So a cache file is
// a stamp, which names this build and this very Node, and then the code twice over: comparing the two copies takes
// less time than loading a module that could work out a checksum. A run that finds no good cache leaves one.
// Fresh memory costs more than all the reading, so one buffer serves for everything.
/* eslint-disable @typescript-eslint/no-require-imports, no-undef */
const fs = require('node:fs');
const { Script } = require('node:vm');

/** The build puts a hash of start.js here. */
const BUILD = '%BUILD%';
const STAMP_SIZE = 256;
/** The last byte of a stamp counts how often the cache has been taken. */
const MOST_TAKES = 4;
const PIECE_SIZE = 0x8000;
const { arch, env, execPath, pid, platform, version } = process;
const buffer = Buffer.allocUnsafeSlow(4 << 20);

/** Where the cache may be: in the package, or for a read-only one among the user's own caches. */
function cacheFolders() {
  const home = env.HOME && `${env.HOME}/${platform === 'darwin' ? 'Library/Caches' : '.cache'}`;
  const users = platform === 'win32' ? env.LOCALAPPDATA : env.XDG_CACHE_HOME || home;
  return [`${__dirname}/compiled`, ...(users ? [`${users}/cpm-lab`] : [])];
}

/** Nodes and installations each have a file of their own, which a later build replaces. */
function cacheName() {
  let hash = 0;
  for (const character of execPath + __dirname) hash = (hash * 31 + character.charCodeAt(0)) % 0xffffff;
  return `${version}-${hash.toString(36)}.cache`;
}

/** Reads a file's next bytes into the buffer, and says where they end. */
function readInto(file, start, length) {
  let end = start;
  for (let count = 1; count > 0; end += count) {
    count = fs.readSync(file, buffer, end, start + length - end, null);
  }
  return end;
}

function readSource(path) {
  const file = fs.openSync(path, 'r');
  const end = readInto(file, 0, buffer.length);
  fs.closeSync(file);
  return buffer.toString('latin1', 0, end);
}

/** The code in a cache file, if it is whole and has this stamp. */
function readCache(path, stamp, isInPackage) {
  let file;
  try {
    if (!fs.existsSync(path)) return undefined;
    file = fs.openSync(path, 'r');
    const { size, uid } = fs.fstatSync(file);
    // Under sudo, the home folder may be that of another user, whose code we must not run.
    if (!isInPackage && process.geteuid && uid !== process.geteuid()) return undefined;
    const end = readInto(file, 0, (STAMP_SIZE + size) / 2);
    if (end <= STAMP_SIZE || buffer.toString('latin1', 0, stamp.length) !== stamp) return undefined;
    for (let start = STAMP_SIZE; start < end; start += PIECE_SIZE) {
      const copyEnd = readInto(file, end, PIECE_SIZE);
      if (buffer.compare(buffer, start, Math.min(start + PIECE_SIZE, end), end, copyEnd) !== 0) {
        return undefined;
      }
    }
    return buffer.subarray(STAMP_SIZE, end);
  } catch {
    return undefined;
  } finally {
    if (file !== undefined) fs.closeSync(file);
  }
}

/** Says whether it could. Other runs see the whole file or none of it. */
function writeCache(folder, name, stamp, script) {
  const temporary = `${folder}/${name}.${pid}`;
  try {
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(temporary, stamp);
    const code = script.createCachedData();
    fs.appendFileSync(temporary, Buffer.concat([code, code]));
    fs.renameSync(temporary, `${folder}/${name}`);
    return true;
  } catch {
    if (fs.existsSync(temporary)) fs.unlinkSync(temporary);
    return false;
  }
}

function processorTime() {
  const { user, system } = process.cpuUsage();
  return user + system;
}

const filename = `${__dirname}/start.js`;
const source = readSource(filename);
const node = fs.statSync(execPath, { throwIfNoEntry: false });
const stamp = [BUILD, version, process.versions.v8, arch, node?.size, node?.mtimeMs]
  .join(' ')
  .padEnd(STAMP_SIZE - 1);
const [folders, name] = [cacheFolders(), cacheName()];
let cachedData;
for (const folder of folders) cachedData ??= readCache(`${folder}/${name}`, stamp, folder === folders[0]);

const script = new Script(source, { filename, cachedData });
const takes = cachedData && !script.cachedDataRejected ? buffer[STAMP_SIZE - 1] : 0;
// V8 compiles a function when it is first called, so the cache is taken at the end, and only of a guest's run.
// The first few runs that do more work than Node's own start add what they have compiled.
if (takes < MOST_TAKES && (process.argv[2] === 'run' || process.argv.includes('-c'))) {
  const atStart = processorTime();
  process.on('exit', (status) => {
    if (status !== 0 || (takes > 0 && processorTime() < 2 * atStart)) return;
    folders.some((folder) => writeCache(folder, name, stamp + String.fromCharCode(takes + 1), script));
  });
}
script.runInThisContext()(exports, require, __dirname);
