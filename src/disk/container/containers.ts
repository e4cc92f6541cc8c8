// The containers that we read, and how a file finds its own.
import { InputError } from '../../errors.js';
import { ALTAIR } from './altair.js';
import { AMSTRAD_DSK } from './amstrad-dsk.js';
import { ARCHIVES } from './archives.js';
import { bytesAt, type Container, type Medium } from './container.js';
import { foreignFile } from './foreign.js';
import { IMD } from './imd.js';
import { TELEDISK } from './teledisk.js';
import { YAZE } from './yaze.js';

const HEAD_SIZE = 512;

/** Sectors end to end, with nothing to know them by. */
export const RAW: Container = {
  name: 'raw',
  title: 'raw image',
  isWritable: true,
  recognises: () => true,
  open: (file) => ({ medium: () => file }),
};

/** In the order in which they are tried. */
export const CONTAINERS = [IMD, TELEDISK, AMSTRAD_DSK, YAZE, ...ARCHIVES, ALTAIR, RAW];

/** A file's container. One of a kind that we know and do not read is refused by name. */
export function containerOf(label: string, file: Medium): Container {
  const head = bytesAt(file, 0, Math.min(HEAD_SIZE, file.size));
  const container = CONTAINERS.find((kind) => kind.recognises(head, file.size))!;
  const foreign = container === RAW && foreignFile(head);
  if (foreign) throw new InputError(`${label}: ${foreign}`);
  return container;
}
