// Yoshizaki's LZHUF code, which CRLZH and Teledisk 2 both use: bytes and back references under a Huffman code
// that adapts as it goes.
import type { Output, Reader } from './streams.js';

const SHORTEST_MATCH = 3;
const MATCH_LENGTHS = 58;
const WEIGHT_LIMIT = 0x8000;
/** References may reach back before the start, where there are spaces. */
const SPACE = 0x20;
/** The high part of a distance has a fixed code, with so many values of each length from 3 bits up. */
const DISTANCE_CODES = [1, 3, 8, 12, 24, 16];

/** How one program's use of the code differs from another's. */
export interface LzhufDialect {
  /** Whether symbol 256 ends the data. Without that, it ends with the input. */
  readonly hasEndSymbol: boolean;
  /** The low bits of a distance, which are stored as they are. */
  readonly plainBits: number;
}

/** Unpacks up to the end symbol. Where there is none, the reader's "cut short" is the end. */
export function unpackLzhuf(input: Reader, output: Output, { hasEndSymbol, plainBits }: LzhufDialect): void {
  const firstMatch = hasEndSymbol ? 257 : 256;
  const tree = new AdaptiveTree(firstMatch + MATCH_LENGTHS);
  const start = output.length;
  for (;;) {
    const symbol = tree.read(input);
    if (symbol < 256) output.put(symbol);
    else if (symbol < firstMatch) return;
    else {
      const distance = ((readDistanceCode(input) << plainBits) | input.bits(plainBits)) + 1;
      output.repeat(distance, symbol - firstMatch + SHORTEST_MATCH, start, SPACE);
    }
  }
}

function readDistanceCode(input: Reader): number {
  let rank = input.bits(2);
  let value = 0;
  for (const count of DISTANCE_CODES) {
    rank = rank * 2 + input.bits(1);
    if (rank < count) break;
    rank -= count;
    value += count;
  }
  return value + rank;
}

interface TreeNode {
  weight: number;
  /** A leaf's symbol as its complement, or else the place of the first of two children that lie side by side. */
  readonly content: number;
}

/** A Huffman tree as a list in order of weight, with the root last. */
class AdaptiveTree {
  private nodes: TreeNode[] = [];
  private readonly parents: Int16Array;

  constructor(symbols: number) {
    this.parents = new Int16Array(symbols * 2);
    this.build(Array.from({ length: symbols }, (_, symbol) => ({ weight: 1, content: ~symbol })));
  }

  read(input: Reader): number {
    const { nodes } = this;
    const root = nodes.length - 1;
    let place = root;
    while (nodes[place].content >= 0) place = nodes[place].content + input.bits(1);
    const { content } = nodes[place];
    if (nodes[root].weight === WEIGHT_LIMIT) {
      const leaves = nodes.filter((node) => node.content < 0);
      this.build(leaves.map((leaf) => ({ ...leaf, weight: Math.ceil(leaf.weight / 2) })));
      place = this.nodes.findIndex((node) => node.content === content);
    }
    this.count(place);
    return ~content;
  }

  /** Joins the two lightest nodes until one is left. A new node goes after those of the same weight. */
  private build(nodes: TreeNode[]): void {
    this.nodes = nodes;
    for (let child = 0; child + 1 < nodes.length; child += 2) {
      const weight = nodes[child].weight + nodes[child + 1].weight;
      nodes.splice(nodes.findLastIndex((node) => node.weight <= weight) + 1, 0, { weight, content: child });
    }
    nodes.forEach((node, place) => this.put(node, place));
  }

  /** Adds one to a leaf and all above it. Each changes places with the last node that it now outweighs. */
  private count(leaf: number): void {
    const { nodes } = this;
    const root = nodes.length - 1;
    for (let place = leaf; place !== root;) {
      const node = nodes[place];
      node.weight++;
      let last = place;
      while (last + 1 < root && nodes[last + 1].weight < node.weight) last++;
      if (last !== place) {
        this.put(nodes[last], place);
        this.put(node, last);
      }
      place = this.parents[last];
    }
    nodes[root].weight++;
  }

  private put(node: TreeNode, place: number): void {
    this.nodes[place] = node;
    if (node.content >= 0) this.parents[node.content] = this.parents[node.content + 1] = place;
  }
}
