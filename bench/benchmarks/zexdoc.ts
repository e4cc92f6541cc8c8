// Frank Cringle's instruction exerciser, which rewrites the instruction under test on every round.
import { timeWorkload } from '../workload.js';

export const zexdoc = timeWorkload({
  name: 'zexdoc',
  summary: 'the Z80 instruction exerciser',
  corpus: ['I/zexdoc.com'],
  commands: ['ZEXDOC.COM'],
  check(who, output) {
    const passed = output.match(/\bOK\b/g)?.length ?? 0;
    if (passed !== 67) throw new Error(`${who} passed ${passed} of the 67 groups`);
  },
});
