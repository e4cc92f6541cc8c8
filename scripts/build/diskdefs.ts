// Embeds the definitions of the shipped disk formats.
import { readFileSync } from 'node:fs';
import { parseDiskdefs } from '../../src/disk/image/diskdefs.js';
import { decodeText } from '../../src/text.js';
import { writeGenerated } from './generated.js';

const SOURCE = 'disks/diskdefs';

/** Writes the shipped formats as a generated module. */
export function embedDiskdefs(): void {
  const definitions = parseDiskdefs(decodeText(readFileSync(SOURCE)), SOURCE);
  writeGenerated(
    'src/disk/generated/formats.ts',
    `import type { DiskDefinition } from '../image/diskdefs.js';
export const SHIPPED_DEFINITIONS: readonly DiskDefinition[] = ${JSON.stringify(definitions)};`,
  );
}
