// The three ways in which the built-in system is compared with Digital Research's.
import { crc32 } from 'node:zlib';
import { commandTranscript } from './command-lines.js';
import { consoleCallTranscript } from './console-calls.js';
import { fileCallTranscript } from './file-calls.js';

/** The lines of a transcript that one recorded checksum covers. */
const CHUNK_LINES = 100;

/** Each runs `recordedSeeds` scenarios against the recording, and `liveSeeds` others against the binary. */
export const COMPARISONS = [
  { name: 'file calls', transcript: fileCallTranscript, lines: 1000, recordedSeeds: 24, liveSeeds: 100 },
  { name: 'console calls', transcript: consoleCallTranscript, lines: 500, recordedSeeds: 8, liveSeeds: 100 },
  { name: 'command lines', transcript: commandTranscript, lines: 300, recordedSeeds: 8, liveSeeds: 50 },
];

export const RECORDING = new URL('../fixtures/dri-recording.json', import.meta.url);

/** A transcript as one checksum for each chunk of lines. */
export function digest(transcript: string[]) {
  const checksums = [];
  for (let start = 0; start < transcript.length; start += CHUNK_LINES) {
    checksums.push(crc32(transcript.slice(start, start + CHUNK_LINES).join('\n')).toString(36));
  }
  return checksums.join(' ');
}
