// Numbers distinct positions in the order that they are first seen: a hash table with open addressing.
import { Doubles } from './growable.js';

/** A search gives up after this many slots and makes a twin, so that crafted collisions cost no more than this. */
const MAX_PROBES = 32;

const point = new Float64Array(3);
const words = new Uint32Array(point.buffer);

function hashOf(x: number, y: number, z: number): number {
  // Adding zero makes −0 hash as 0.
  point[0] = x + 0;
  point[1] = y + 0;
  point[2] = z + 0;
  let hash = 0;
  for (let word = 0; word < 6; word++) {
    hash = Math.imul(hash ^ words[word], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash;
}

export class PositionSet {
  readonly #positions = new Doubles();
  /** One more than a position's number, or zero. At most half full. */
  #slots = new Uint32Array(1024);

  /** The number of this position. */
  add(x: number, y: number, z: number): number {
    const slot = this.#slotFor(x, y, z);
    if (slot >= 0 && this.#slots[slot] > 0) return this.#slots[slot] - 1;
    const count = this.#positions.length / 3;
    this.#positions.push(x);
    this.#positions.push(y);
    this.#positions.push(z);
    if (slot >= 0) this.#slots[slot] = count + 1;
    if (2 * count > this.#slots.length) this.#grow();
    return count;
  }

  view(): Float64Array {
    return this.#positions.view();
  }

  /** The slot that holds this position or is free for it, or −1. */
  #slotFor(x: number, y: number, z: number): number {
    const slots = this.#slots;
    const known = this.#positions.array;
    const hash = hashOf(x, y, z);
    for (let probe = 0; probe < MAX_PROBES; probe++) {
      const slot = (hash + probe) & (slots.length - 1);
      const at = 3 * (slots[slot] - 1);
      if (at < 0 || (known[at] === x && known[at + 1] === y && known[at + 2] === z)) return slot;
    }
    return -1;
  }

  #grow(): void {
    const known = this.#positions.view();
    this.#slots = new Uint32Array(4 * this.#slots.length);
    for (let at = 0; at < known.length; at += 3) {
      const slot = this.#slotFor(known[at], known[at + 1], known[at + 2]);
      if (slot >= 0) this.#slots[slot] = at / 3 + 1;
    }
  }
}
