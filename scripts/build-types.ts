// Writes the library's types as one file that holds only what it exports. This takes longer than the
// rest of the build, and the command does not need it.
import { writeFileSync } from 'node:fs';
import { generateDtsBundle } from 'dts-bundle-generator';
import { LIBRARY_ENTRY } from './build/library.js';

const entry = { filePath: LIBRARY_ENTRY, output: { exportReferencedTypes: false, noBanner: true } };
writeFileSync('dist/index.d.ts', generateDtsBundle([entry], { preferredConfigPath: 'tsconfig.json' })[0]);
