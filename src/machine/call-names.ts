// What the BDOS's functions are called.

const BDOS_FUNCTIONS = [
  'system reset', 'console input', 'console output', 'reader input', 'punch output',
  'list output', 'direct console I/O', 'get IOBYTE', 'set IOBYTE', 'print string',
  'read console buffer', 'console status', 'version', 'reset disks', 'select disk',
  'open file', 'close file', 'search first', 'search next', 'delete file',
  'read sequential', 'write sequential', 'make file', 'rename file', 'login vector',
  'current disk', 'set DMA address', 'allocation vector', 'write-protect disk', 'read-only vector',
  'set attributes', 'disk parameters', 'user code', 'read random', 'write random',
  'file size', 'set random record', 'reset drives', undefined, undefined,
  'write random with zero fill',
]; // prettier-ignore

/** The name of a BDOS function. */
export function bdosFunctionName(number: number): string {
  return BDOS_FUNCTIONS[number] ?? 'unknown';
}
