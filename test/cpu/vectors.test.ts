import { beforeAll, describe, expect, test } from 'vitest';
import { createCpu } from '../../src/cpu/cores.js';
import { Interpreter, type InterpreterOptions } from '../../src/cpu/interpreter.js';
import { Translator } from '../../src/cpu/translator/translator.js';
import { EAGER } from './programs.js';
import { readVectors, VectorBench, vectorsPath, type Vector } from './vectors.js';

describe.skipIf(!vectorsPath)('the single-instruction vectors', () => {
  let vectors: Vector[];
  beforeAll(() => {
    vectors = readVectors();
    expect(vectors).toHaveLength(64_160);
  });

  test.each([
    ['fast', { strollingTstates: 0 }],
    ['slow', { strollingTstates: Infinity }],
    ['fast, banked', { strollingTstates: 0, banked: true }],
    ['slow, banked', { strollingTstates: Infinity, banked: true }],
  ])("pass on the interpreter's loop: %s", (_, options: InterpreterOptions) => {
    const bench = new VectorBench((ports) => new Interpreter(ports, options));
    if (options.banked) [6, 0, 5, 2].forEach((bank, segment) => bench.cpu.bind(segment, bank));
    const switchesBanks = ({ ports }: Vector) => ports?.[0][2] === 'w' && (ports[0][0] & 0xfc) === 0xd0;
    const failures = vectors.flatMap((vector) => {
      if (options.banked && switchesBanks(vector)) return [];
      bench.load(vector);
      bench.cpu.run(0);
      return bench.differences(vector);
    });
    expect(failures.slice(0, 20)).toEqual([]);
  });

  test('pass as translated code', { tags: 'slow', timeout: 400_000 }, () => {
    const bench = new VectorBench(
      (ports) => new Translator(ports, { policy: { ...EAGER, hotHeat: 0, instructions: 1 } }),
    );
    const { cpu } = bench;
    /** With `hidden`, the opcode is changed to HALT behind the core's back, so only a translation can pass. */
    function run(vector: Vector, hidden: boolean) {
      const { pc } = vector.initial;
      bench.load(vector);
      cpu.translate(pc);
      const opcode = cpu.memory[pc];
      if (hidden) cpu.memory[pc] = 0x76;
      cpu.run(0);
      if (hidden) cpu.memory[pc] = opcode;
      // This drops the translation before the next vector can overwrite it.
      for (const enabled of [true, false]) cpu.setBreakpoint(pc, enabled);
      return bench.differences(vector);
    }

    const interpreted = vectors.filter((vector) => run(vector, true).length > 0);
    expect(interpreted.flatMap((vector) => run(vector, false)).slice(0, 20)).toEqual([]);
    // Ports, HALT and R are always interpreted. Others are only when they touch their own bytes, or 0000h.
    const others = interpreted.filter(({ name, ports }) => !ports && !/^((.D )?76|ED [45]F) /.test(name));
    expect(others.length).toBeLessThan(10);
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
