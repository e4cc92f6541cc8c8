import { branchOf } from '../../cpu/branches.js';
import { hexBytes, hexWord } from '../../hex.js';
import { isInSystemBank } from '../../machine/banks.js';
import { disassemble, type Disassembled } from '../../patch/disassembly.js';
import type { Line } from '../../terminal/styled-text.js';
import type { Size } from '../view/frame.js';
import { fit, span } from '../view/lines.js';
import type { Workbench } from '../workbench.js';

/** How many instructions are shown above and below the cursor, where there is room. */
const MARGIN = 2;
/** Disassembly falls into step with the real instructions within a few bytes. */
const RUN_UP = 16;
const LABEL_WIDTH = 17;

/** The debugger's disassembly, with a cursor that follows PC until the user moves it. */
export class CodeView {
  private place: { readonly cursor: number; readonly tstate: number } | undefined;
  private top = 0;

  constructor(private readonly bench: Workbench) {}

  /** The address of the line that the cursor is on. */
  get cursor(): number {
    const { cpu } = this.bench.machine;
    return this.place?.tstate === cpu.tstates ? this.place.cursor : cpu.pc;
  }

  /** Moves the cursor, until the machine next runs. */
  goTo(address: number): void {
    this.place = { cursor: address & 0xffff, tstate: this.bench.machine.tstates };
  }

  /** Moves the cursor by one instruction. */
  move(direction: 'up' | 'down'): void {
    const { cursor } = this;
    this.goTo(direction === 'up' ? this.addressBefore(cursor) : cursor + this.at(cursor).bytes.length);
  }

  /** The listing. It stays still while the cursor moves within it. */
  draw({ width, height }: Size): Line[] {
    const { cursor } = this;
    const margin = Math.min(MARGIN, (height - 1) >> 1);
    const row = this.listing(height).findIndex(({ address }) => address === cursor);
    if (row < 0 || row >= height - margin) {
      this.top = cursor;
      for (let count = 0; count < margin; count++) this.top = this.addressBefore(this.top);
      if (!this.listing(height).some(({ address }) => address === cursor)) this.top = cursor;
    }
    return this.listing(height).map((instruction) => this.line(instruction, width));
  }

  private line({ address, bytes, text, label }: Disassembled, width: number): Line {
    const { machine, execution } = this.bench;
    const isNext = address === machine.cpu.pc;
    const name = (label ? `${label}:` : '').slice(0, LABEL_WIDTH - 1);
    const body = [
      span(`${hexWord(address)} `, address === this.cursor && !isNext ? 'selected' : 'faint'),
      span(width >= 64 ? hexBytes(bytes).padEnd(12) : '', 'faint'),
      span(width >= 48 ? name.padEnd(LABEL_WIDTH) : name && `${name} `, 'label'),
      span(text),
    ];
    const marks = [
      span(execution.breakpoints.find('address', address) ? '*' : ' ', 'bad'),
      span(isNext ? '>' : ' ', 'key'),
    ];
    return [
      ...marks,
      ...(isNext
        ? fit(
            body.map((part) => span(part.text, 'selected')),
            width - 2,
            'selected',
          )
        : body),
    ];
  }

  private listing(height: number): Disassembled[] {
    let address = this.top;
    return Array.from({ length: Math.max(1, height) }, () => {
      const instruction = this.at(address);
      address = (address + instruction.bytes.length) & 0xffff;
      return instruction;
    });
  }

  private addressBefore(address: number): number {
    for (let runUp = RUN_UP; runUp > 0; runUp--) {
      let [previous, next] = [address - runUp, address - runUp];
      for (; next < address; next += this.at(next & 0xffff).bytes.length) previous = next;
      if (next === address) return previous & 0xffff;
    }
    return (address - 1) & 0xffff;
  }

  private at(address: number): Disassembled {
    const { machine, symbols } = this.bench;
    const read = (place: number): number => machine.cpu.readByte(place);
    const names = branchOf(read(address)) ? symbols.names : symbols.valueNames;
    // The names are those of the program's banks and the common memory.
    if (isInSystemBank(machine.cpu, address)) return disassemble(read, address);
    return { ...disassemble(read, address, names), label: symbols.names.get(address) };
  }
}
