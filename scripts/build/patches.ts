import { readFileSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { decodeText } from '../../src/text.js';
import { writeGenerated } from './generated.js';

/** Embeds the source of each shipped patch. It is assembled when used, just as a user's own is. */
export function embedPatches(): void {
  const sources = readdirSync('patches')
    .map((file) => [basename(file, '.patch'), decodeText(readFileSync(join('patches', file)))])
    .sort(([a], [b]) => (a < b ? -1 : 1));
  writeGenerated(
    'src/patch/generated/shipped.ts',
    `export const SHIPPED_PATCHES = new Map<string, string>(${JSON.stringify(sources)});`,
  );
}
