// The keys on the picture. A key crosses a machine in microseconds, so each is shown taking its time.
import type { LedgerEntry } from '../../../keys/ledger.js';
import { isFault } from '../../../keys/story.js';
import { keyName } from '../../../keys/text.js';
import { BOX, BOXES, type BoxName } from '../../demo/key-path.js';
import { markup } from '../../markup.js';
import { fill } from '../dom.js';

const HOP_MS = 450;
const KEYS_IN_A_BOX = 3;
const SPACING = 32;

interface Token {
  readonly element: SVGGElement;
  place: BoxName | undefined;
  /** The wall time at which it will have made all the moves that it has been given. */
  busyUntil: number;
}

/** Moves keys over one machine's picture, as its ledger tells of them. */
export class KeyTokens {
  /** Whether moves are made at once, as they are when a scene is wound forward. */
  isInstant = false;
  private readonly tokens = new Map<number, Token>();

  constructor(private readonly layer: SVGGElement) {}

  clear(): void {
    this.tokens.clear();
    this.layer.replaceChildren();
  }

  /** Puts a key on the keyboard. */
  add({ id, byte }: LedgerEntry['key']): void {
    const element = document.createElementNS('http://www.w3.org/2000/svg', 'g');
    fill(
      element,
      markup`<rect x="-15" y="-11" width="30" height="22" rx="5"/><text y="4">${keyName(byte).slice(0, 3)}</text>`,
    );
    element.classList.add('key');
    const token = { element, place: undefined, busyUntil: performance.now() + HOP_MS / 2 };
    this.tokens.set(id, token);
    this.move(token, 'keyboard');
    this.layer.append(element);
  }

  /** Shows a step in the story of a key that has been added. */
  follow(entry: LedgerEntry): void {
    const token = this.tokens.get(entry.key.id);
    if (!token || entry.fate === 'read' || entry.fate === 'left-for-next') return;
    const act = (): void => {
      if (isFault(entry)) token.element.classList.add('lost');
      else this.move(token, boxAfter(entry));
    };
    if (this.isInstant) return act();
    setTimeout(act, token.busyUntil - performance.now());
    token.busyUntil = Math.max(token.busyUntil, performance.now()) + HOP_MS;
  }

  /** Without a place, the key is gone. */
  private move(token: Token, place: BoxName | undefined): void {
    token.place = place;
    token.element.dataset.place = place;
    for (const [name, { x, y }] of Object.entries(BOXES)) {
      const here = [...this.tokens.values()].filter((other) => other.place === name);
      const isEnd = name === 'program' || name === 'prompt';
      const shown = isEnd ? here.slice(-KEYS_IN_A_BOX) : here.slice(0, KEYS_IN_A_BOX);
      for (const other of here) {
        const index = shown.indexOf(other);
        const offset = index < 0 ? 0 : (index - (shown.length - 1) / 2) * SPACING;
        other.element.style.transform = `translate(${x + BOX.width / 2 + offset}px, ${y + 35}px)`;
        other.element.style.opacity = index < 0 ? '0' : '1';
        if (index < 0 && isEnd) other.place = undefined;
      }
    }
    for (const [id, other] of this.tokens) {
      if (other.place !== undefined) continue;
      other.element.remove();
      this.tokens.delete(id);
    }
  }
}

function boxAfter({ fate, call }: LedgerEntry): BoxName | undefined {
  if (fate === 'typed') return 'bios';
  if (fate === 'held') return 'lookahead';
  if (fate === 'delivered') return call?.origin === 'ccp' ? 'prompt' : 'program';
  return undefined;
}
