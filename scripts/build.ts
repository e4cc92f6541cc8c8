// The build: generates code under src/**/generated, then bundles into dist/.
import { generateInterpreter } from './build/cpu.js';
import { assembleGuest } from './build/guest.js';

generateInterpreter();
assembleGuest();
