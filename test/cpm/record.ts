// Records what Digital Research's binary does in the seeded scenarios. Run it after changing a generator:
//   CPM_CORPUS=FOLDER npx tsx test/cpm/record.ts
import { writeFileSync } from 'node:fs';
import { driSystemDisk } from '../support/corpus.js';
import { COMPARISONS, digest, RECORDING } from './support/comparisons.js';
import { driCode } from './support/systems.js';

if (!driSystemDisk) {
  console.error("Set CPM_CORPUS to a folder that holds z80pack's cpmsim/disks/library/mpm-2.dsk.");
  process.exit(2);
}
const recording = COMPARISONS.map(({ name, transcript, lines, recordedSeeds }) => [
  name,
  Array.from({ length: recordedSeeds }, (_, seed) => digest(transcript(driCode(), seed, lines))),
]);
writeFileSync(RECORDING, `${JSON.stringify(Object.fromEntries(recording), null, 2)}\n`);
