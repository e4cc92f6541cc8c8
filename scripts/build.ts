// The build: generates code under src/**/generated, then bundles into dist/.
import { generateInterpreter } from './build/cpu.js';
import { embedDiskdefs } from './build/diskdefs.js';
import { assembleGuest } from './build/guest.js';

generateInterpreter();
assembleGuest();
embedDiskdefs();
