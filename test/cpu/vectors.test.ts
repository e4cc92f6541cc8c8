import { beforeAll, describe, expect, test } from 'vitest';
import { createCpu } from '../../src/cpu/cores.js';
import { readVectors, VectorBench, vectorsPath, type Vector } from './vectors.js';

describe.skipIf(!vectorsPath)('the single-instruction vectors', () => {
  let vectors: Vector[];
  beforeAll(() => {
    vectors = readVectors();
    expect(vectors).toHaveLength(64_160);
  });

  test('pass on the interpreter', () => {
    const bench = new VectorBench((ports) => createCpu('interpreter', ports));
    const failures = vectors.flatMap((vector) => {
      bench.load(vector);
      bench.cpu.run(0);
      return bench.differences(vector);
    });
    expect(failures.slice(0, 20)).toEqual([]);
  });
});
