// One thread's own stretch of the shared memory.
import { claimPages } from '../wasm/kernel.js';

/** Pages cannot be given back, so a region at least doubles when it must grow, which bounds what it leaves behind. */
export class Region {
  private readonly memory: WebAssembly.Memory;
  address = 0;
  bytes = 0;

  constructor(memory: WebAssembly.Memory) {
    this.memory = memory;
  }

  /** Makes sure of its size, and returns its address. If it has to move, it starts again as zeros. */
  reserve(bytes: number): number {
    if (bytes > this.bytes) {
      const claim = Math.max(bytes, this.bytes * 2);
      this.address = claimPages(this.memory, claim);
      this.bytes = claim;
    }
    return this.address;
  }
}
