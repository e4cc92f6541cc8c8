// Measures the peak memory of a `cpm` process, which reports it as it exits.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CPM, median, printRow, type Command } from './harness.js';

/** `cpm`, made to leave its peak resident size in a folder. */
export class MeteredCpm {
  /** Starts `cpm`. */
  readonly command: Command;
  private readonly reading: string;

  constructor(folder: string) {
    // CP/M does not see files whose names begin with a dot.
    const meter = join(folder, '.meter.cjs');
    this.reading = join(folder, '.peak');
    const save = `require('fs').writeFileSync(${JSON.stringify(this.reading)}, String(process.resourceUsage().maxRSS))`;
    writeFileSync(meter, `process.on('exit', () => ${save});`);
    this.command = [CPM[0], '--require', meter, ...CPM.slice(1)];
  }

  /** The peak of the latest process, in megabytes. */
  lastPeak(): number {
    return Math.round(Number(readFileSync(this.reading, 'utf8')) / 1024);
  }

  /** Takes a measurement `runs` times, and prints its median seconds and its highest peak. */
  async report(name: string, runs: number, measure: () => number | Promise<number>): Promise<void> {
    const times = [];
    let megabytes = 0;
    for (let run = 0; run < runs; run++) {
      times.push(await measure());
      megabytes = Math.max(megabytes, this.lastPeak());
    }
    printRow(name, `${median(times).toFixed(3)} s`, `${megabytes} MB peak`);
  }
}
