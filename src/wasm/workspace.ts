// A reusable stretch of a kernel's memory, for data whose size follows the picture's width.
import { claimPages } from './kernel.js';

/** Rounds up to a cache line, which also aligns vectors. */
export function aligned(bytes: number): number {
  return Math.ceil(bytes / 64) * 64;
}

/** To or from shared memory, `set` and `copy` move a byte at a time unless both sides are aligned. `fill` does not. */
export function copyInto(target: Buffer, at: number, bytes: Uint8Array): void {
  if (bytes.length > 0) target.fill(bytes, at, at + bytes.length);
}

export class Workspace {
  readonly #memory: WebAssembly.Memory;
  #address = 0;
  #bytes = 0;

  constructor(memory: WebAssembly.Memory) {
    this.#memory = memory;
  }

  /**
   * The addresses of consecutive areas of these sizes, each with a spare cache line after it for vector overrun.
   * Earlier areas are given up. Pages cannot be returned, so growth doubles: at most half of the claim is waste.
   */
  reserve(...sizes: number[]): number[] {
    const total = sizes.reduce((sum, size) => sum + aligned(size) + 64, 0);
    if (total > this.#bytes) {
      const bytes = Math.max(total, 2 * this.#bytes);
      this.#address = claimPages(this.#memory, bytes);
      this.#bytes = bytes;
    }
    let next = this.#address;
    return sizes.map((size) => {
      const address = next;
      next += aligned(size) + 64;
      return address;
    });
  }

  /** A Buffer, because its native `copy` is several times faster out of shared memory than a typed array's `set`. */
  view(address: number, bytes: number): Buffer {
    return Buffer.from(this.#memory.buffer, address, bytes);
  }
}
