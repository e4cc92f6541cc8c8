import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Fifo } from '../../src/devices/fifo.js';

const operation = fc.tuple(
  fc.constantFrom('put', 'put', 'put', 'putOrOverrun', 'get', 'getAt', 'examine', 'find', 'purge'),
  fc.nat(7),
);

test('a FIFO behaves as a bounded array, and its hook hears of every byte', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 6 }),
      fc.array(operation, { size: 'medium' }),
      (capacity, operations) => {
        const model: number[] = [];
        const mirror: number[] = [];
        let overruns = 0;
        const fifo = new Fifo(capacity, (change, byte, position) => {
          if (change === 'insert') mirror.splice(position, 0, byte);
          else if (change === 'overrun') overruns--;
          else expect(mirror.splice(position, 1)).toEqual([byte]);
        });
        for (const [name, value] of operations) {
          const hasRoom = model.length < capacity;
          if (name === 'put') expect(fifo.put(value)).toBe(hasRoom);
          if (name === 'putOrOverrun') fifo.putOrOverrun(value);
          if (name === 'putOrOverrun' && !hasRoom) overruns++;
          if (name.startsWith('put') && hasRoom) model.push(value);
          if (name === 'get') expect(fifo.get()).toBe(model.shift());
          if (name === 'getAt') expect(fifo.get(value)).toBe(model.splice(value, 1)[0]);
          if (name === 'examine') expect(fifo.examine()).toBe(model[0]);
          if (name === 'find') expect(fifo.find(value)).toBe(model.indexOf(value));
          if (name === 'purge') fifo.purge();
          if (name === 'purge') model.length = 0;
          expect([fifo.contents(), mirror, fifo.used, fifo.free, overruns]).toEqual([
            model,
            model,
            model.length,
            capacity - model.length,
            0,
          ]);
        }
      },
    ),
    { seed: 88 },
  );
});
