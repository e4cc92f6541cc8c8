// The body of a squeezed file: a Huffman tree, and then the codes.
import { expandingRuns } from './runs.js';
import { Damage, type Output, type Reader } from './streams.js';

const END = 256;
const MAX_NODES = 257;

/**
 * Each node is two words. One that is negative is the complement of a symbol, and any other is a node's number.
 * Some ARC files lack the end code, so there the size ends the data.
 */
export function unsqueeze(input: Reader, output: Output, size = Infinity): void {
  const nodes = input.word();
  if (nodes > MAX_NODES) throw new Damage(`its code tree has ${nodes} nodes`);
  if (nodes === 0) return;
  const branches = Int16Array.from({ length: nodes * 2 }, () => input.word());
  const put = expandingRuns(output);
  while (output.length < size) {
    let node = 0;
    while (node >= 0 && node < nodes) node = branches[node * 2 + input.lowBits(1)];
    if (node >= 0 || ~node > END) throw new Damage('its code tree has a branch that leads nowhere');
    if (~node === END) return;
    put(~node);
  }
}
