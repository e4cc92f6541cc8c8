// The run-length code that SQ, CRUNCH and ARC apply before their own.
import type { Output } from './streams.js';

const RUN_MARK = 0x90;

/** A sink that expands runs: 90h and a count make that many of the byte before, and 90h 00h is 90h itself. */
export function expandingRuns(output: Output): (byte: number) => void {
  let previous = 0;
  let isMarked = false;
  return (byte) => {
    if (isMarked) {
      if (byte === 0) output.put(RUN_MARK);
      for (let count = 1; count < byte; count++) output.put(previous);
      isMarked = false;
    } else if (byte === RUN_MARK) isMarked = true;
    else output.put((previous = byte));
  };
}
