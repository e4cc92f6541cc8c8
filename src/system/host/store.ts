// Fetches a distribution into the user's data folder, and reads it from there. Every file is checked both times.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError, messageOf } from '../../errors.js';
import { fileError, kindOfPath, readUserFile, dataFolder } from '../../host-files.js';
import { makeFolders, writeFileAtomically } from '../../user-files/changes.js';
import type { DistributedFile, Distribution } from './distributions.js';

const DOWNLOAD_TIMEOUT_MS = 60_000;
const PROXY_VARIABLES = ['HTTPS_PROXY', 'https_proxy', 'HTTP_PROXY', 'http_proxy', 'ALL_PROXY', 'all_proxy'];

/** What a fetch did. */
export interface Fetched {
  /** The one file, or the folder of several. */
  readonly path: string;
  /** The optional files that the source did not have, or had in another version. */
  readonly leftOut: readonly string[];
}

/** Whether a source is on the network. */
export function isUrl(source: string): boolean {
  return /^https?:\/\//i.test(source);
}

/** The proxy variable that is set, if one is. Downloads do not use it. */
export function unusedProxyVariable(): string | undefined {
  return PROXY_VARIABLES.find((name) => process.env[name]);
}

/** Copies or downloads a distribution, and stores it only if all that it needs is right. */
export async function fetchDistribution(distribution: Distribution, source: string): Promise<Fetched> {
  const { files, title } = distribution;
  const found = new Map<DistributedFile, Uint8Array>();
  for (const file of files) {
    const isWhole = files.length === 1 && kindOfPath(source) !== 'folder';
    const places = isWhole ? [source] : placesOf(file, source);
    const { place, bytes } = await firstFound(places, file);
    const fault = bytes
      ? mismatch(bytes, file, title)
      : isUrl(place)
        ? 'the server answered 404'
        : 'no such file';
    if (!fault) found.set(file, bytes!);
    else if (!file.isOptional) throw new InputError(`${place}: ${fault}; nothing was stored`);
  }
  const paths = [...found].map(([file, bytes]) => store(file, bytes));
  const leftOut = files.filter((file) => !found.has(file)).map(({ storedAs }) => basename(storedAs));
  return { path: files.length === 1 ? paths[0] : dirname(paths[0]), leftOut };
}

/** A stored distribution's files, by name. */
export function storedFiles({ name, title, files }: Distribution): Map<string, Uint8Array> {
  const command = `\`cpm system fetch${name === 'dri' ? '' : ` ${name}`}\``;
  const stored = new Map<string, Uint8Array>();
  for (const file of files) {
    const path = storedPath(file);
    if (!existsSync(path)) {
      if (file.isOptional) continue;
      throw new InputError(`${title} is not here yet; run ${command}`);
    }
    const bytes = readUserFile(path, title, file.size);
    const fault = mismatch(bytes, file, title);
    if (fault) throw new InputError(`${path}: ${fault}; run ${command} again`);
    stored.set(basename(path), bytes);
  }
  return stored;
}

function storedPath({ storedAs }: DistributedFile): string {
  return join(dataFolder(), storedAs);
}

function store(file: DistributedFile, bytes: Uint8Array): string {
  const path = storedPath(file);
  try {
    makeFolders(dirname(path));
  } catch (error) {
    throw fileError('create', dirname(path), error);
  }
  writeFileAtomically(path, bytes);
  return path;
}

/** A source is a copy of the whole repository, or one folder of it, or a folder with the files side by side. */
function placesOf({ path }: DistributedFile, source: string): string[] {
  const name = basename(path);
  if (isUrl(source)) {
    return [path, name, name.toUpperCase()].map((end) => `${source.replace(/\/+$/, '')}/${end}`);
  }
  if (kindOfPath(source) !== 'folder') {
    throw new InputError(`${source}: not a folder; give the one that holds ${name.toUpperCase()}, or a URL`);
  }
  const above = path.split('/').map((_, depth) => '../'.repeat(depth));
  const spelling = readdirSync(source).find((each) => each.toLowerCase() === name.toLowerCase()) ?? name;
  return [join(source, spelling), ...above.map((up) => join(source, up, path))];
}

async function firstFound(
  places: readonly string[],
  file: DistributedFile,
): Promise<{ place: string; bytes?: Uint8Array }> {
  for (const place of new Set(places)) {
    const bytes = isUrl(place)
      ? await download(place, file.size)
      : existsSync(place) && readUserFile(place, 'a system file', 1 << 20);
    if (bytes) return { place, bytes };
  }
  return { place: places[0] };
}

function mismatch(bytes: Uint8Array, { size, sha256 }: DistributedFile, title: string): string | undefined {
  if (bytes.length > size) return `it is larger than the ${size} bytes that it has in ${title}`;
  const digest = createHash('sha256').update(bytes).digest('hex');
  return digest === sha256 ? undefined : `not as in ${title}: its SHA-256 is ${digest}, not ${sha256}`;
}

/** The answer, cut off soon after `size` bytes, or undefined if the server has no such file. */
async function download(url: string, size: number): Promise<Uint8Array | undefined> {
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(DOWNLOAD_TIMEOUT_MS) });
    if (response.status === 404) return void (await response.body?.cancel());
    if (!response.ok) throw new Error(`the server answered ${response.status} ${response.statusText}`);
    const chunks: Uint8Array[] = [];
    let received = 0;
    for await (const chunk of response.body ?? []) {
      chunks.push(chunk);
      if ((received += chunk.length) > size) break;
    }
    return Buffer.concat(chunks);
  } catch (error) {
    const cause = messageOf((error as Error).cause ?? error) || messageOf(error);
    throw new InputError(`cannot download ${url}: ${cause}; get it another way and pass it with --from`);
  }
}
