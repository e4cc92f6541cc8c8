import { isAbsolute } from 'node:path';
import { build } from 'rolldown';

/** The source of the library's public surface. */
export const LIBRARY_ENTRY = 'src/index.ts';

/** Writes dist/index.js, one ES module. */
export async function bundleLibrary(): Promise<void> {
  await build({
    input: LIBRARY_ENTRY,
    platform: 'node',
    external: (id) => !id.startsWith('.') && !isAbsolute(id) && id !== LIBRARY_ENTRY,
    output: { file: 'dist/index.js', format: 'esm' },
  });
}
