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

  test('pass on z80js, but for what is undocumented', () => {
    const bench = new VectorBench((ports) => createCpu('z80js', ports));
    const failures = vectors.flatMap((vector) => {
      bench.load(vector);
      bench.cpu.run(0);
      // The manual leaves H and P/V unknown after INIR, OTIR, INDR and OTDR.
      const flags = /^ED B[23AB]/.test(vector.name) ? 0xc3 : 0xd7;
      return bench.differences(vector, { af: 0xff00 | flags, wz: 0, q: 0 });
    });
    expect(failures.slice(0, 20)).toEqual([]);
  });
});
