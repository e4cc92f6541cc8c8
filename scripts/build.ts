// The build: generates code under src/**/generated, then bundles into dist/.
import { assembleGuest } from './build/guest.js';

assembleGuest();
