import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Fifo } from '../../src/devices/fifo.js';
import { SerialLine, type SerialSettings } from '../../src/devices/serial-line.js';

const [XON, XOFF] = [0x11, 0x13];

/** At 1,000 baud on a 1 kHz clock, a character takes 10 T-states. */
function line(settings: SerialSettings) {
  const sent: number[] = [];
  const serial = new SerialLine(new Fifo(8), new Fifo(8), settings, 1000, (byte) => sent.push(byte));
  return { serial, sent };
}

test('bytes cross one character time apart, however often the line is looked at', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(34)), (times) => {
      const { serial, sent } = line({ baud: 1000 });
      serial.accept(Uint8Array.of(1, 2, 3, 4, 5));
      [6, 7, 8, 9].forEach((byte) => serial.transmitBuffer.put(byte));
      for (const time of [0, ...times.sort((a, b) => a - b), 35]) serial.advance(time);
      expect([serial.receiveBuffer.contents(), sent, serial.nextChange]).toEqual([[1, 2, 3], [6, 7, 8], 40]);
    }),
    { seed: 3, numRuns: 30 },
  );
});

test.each([
  ['none', 8, false],
  ['rts-cts', 6, true],
  ['xon-xoff', 6, true],
] as const)('with flow control %s a slow guest loses nothing', (flow, highWater, isHeld) => {
  const { serial, sent } = line({ flow });
  const data = Uint8Array.from({ length: 12 }, (_, index) => 0x41 + index);
  serial.accept(data);
  serial.advance(0);
  expect([serial.receiveBuffer.used, serial.holdingPeer]).toEqual([highWater, isHeld]);
  const received = Array.from(data, () => {
    const byte = serial.receiveBuffer.get();
    serial.advance(0);
    return byte;
  });
  expect([received, sent, serial.holdingPeer]).toEqual([[...data], [], false]);
});

test("the peer's XOFF stops output until its XON, and neither is data", () => {
  const { serial, sent } = line({ flow: 'xon-xoff' });
  serial.accept(Uint8Array.of(0x41, XOFF));
  serial.transmitBuffer.put(0x42);
  serial.advance(0);
  expect(sent).toEqual([]);
  serial.accept(Uint8Array.of(XON));
  serial.advance(0);
  expect([sent, serial.receiveBuffer.contents()]).toEqual([[0x42], [0x41]]);
});
