/** The four buffers, in the order of their numbers in the BIOS extension. */
export const BUFFER_NAMES = ['keyboard', 'receive', 'transmit', 'printer'] as const;
export type BufferName = (typeof BUFFER_NAMES)[number];

/** The sets of buffer sizes that `--buffers` chooses from. */
export const BUFFER_SIZES = {
  roomy: { keyboard: 4096, receive: 4096, transmit: 4096, printer: 4096 },
  // A Z88's printer hangs on its serial port, so it gets the size of the transmit buffer.
  z88: { keyboard: 32, receive: 128, transmit: 96, printer: 96 },
  bbc: { keyboard: 32, receive: 32, transmit: 32, printer: 64 },
  uart: { keyboard: 1, receive: 1, transmit: 1, printer: 1 },
} as const satisfies Record<string, Record<BufferName, number>>;

/** The name of a set of buffer sizes. */
export type BufferProfile = keyof typeof BUFFER_SIZES;
