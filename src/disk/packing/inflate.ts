// ZIP's method 8, which is deflate.
import { Inflate } from 'pako';
import { Damage, type Output, type Reader } from './streams.js';

/** The data comes in pieces, so the output's limit stops a bomb early. */
export function inflate(input: Reader, output: Output): void {
  const inflater = new Inflate({ raw: true });
  inflater.onData = (piece) => output.putAll(piece);
  if (!inflater.push(input.take(input.remaining), true)) throw new Damage(inflater.msg);
}
