// The build: generates code under src/**/generated, then bundles into dist/.
import { assembleBios } from './build/bios.js';
import { bundle } from './build/bundle.js';
import { generateInterpreter } from './build/cpu.js';
import { embedDiskdefs } from './build/diskdefs.js';
import { assembleGuest } from './build/guest.js';
import { bundleLibrary } from './build/library.js';
import { bundlePages } from './build/pages.js';
import { embedPatches } from './build/patches.js';
import { assembleResidents } from './build/resident.js';

generateInterpreter();
assembleGuest();
embedDiskdefs();
assembleBios();
assembleResidents();
embedPatches();
await bundlePages();
await bundle();
await bundleLibrary();
