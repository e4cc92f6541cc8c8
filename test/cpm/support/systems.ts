// The code of the two systems, both for 64K.
import { readFileSync } from 'node:fs';
import { driSystemDisk } from '../../support/corpus.js';

export { BUILTIN_CODE } from '../../../src/system/generated/builtin.js';

/** Digital Research's CCP and BDOS, which follow the boot sector of their disk. Needs the corpus. */
export function driCode() {
  return readFileSync(driSystemDisk!).subarray(0x80, 0x1680);
}
