// Hands out blocks of one shared memory, and takes them back. Only the main thread allocates.
import { claimPages, createMemory } from '../wasm/kernel.js';

const ALIGNMENT = 64;
/** Growing interrupts every thread that shares the memory, so small blocks come from larger claims. */
const CLAIM_BYTES = 1 << 20;

interface Gap {
  address: number;
  bytes: number;
}

const roundUp = (value: number, step: number) => Math.ceil(value / step) * step;

export class Heap {
  readonly memory = createMemory();
  usedBytes = 0;
  /** In address order, none touching the next. */
  readonly #gaps: Gap[] = [];
  readonly #sizes = new Map<number, number>();

  /** The address of a block, from the smallest gap that fits. It is not zeroed. */
  allocate(wanted: number): number {
    const bytes = roundUp(Math.max(wanted, 1), ALIGNMENT);
    const gap = this.#bestGap(bytes) ?? this.#grow(bytes);
    const { address } = gap;
    gap.address += bytes;
    gap.bytes -= bytes;
    if (gap.bytes === 0) this.#gaps.splice(this.#gaps.indexOf(gap), 1);
    this.#sizes.set(address, bytes);
    this.usedBytes += bytes;
    return address;
  }

  free(address: number): void {
    const bytes = this.#sizes.get(address);
    if (bytes === undefined) throw new Error(`There is no block at ${address}`);
    this.#sizes.delete(address);
    this.usedBytes -= bytes;
    this.#addGap({ address, bytes });
  }

  #bestGap(bytes: number): Gap | undefined {
    let best: Gap | undefined;
    for (const gap of this.#gaps) if (gap.bytes >= bytes && (!best || gap.bytes < best.bytes)) best = gap;
    return best;
  }

  #grow(wanted: number): Gap {
    const bytes = roundUp(wanted, CLAIM_BYTES);
    return this.#addGap({ address: claimPages(this.memory, bytes), bytes });
  }

  /** Returns the gap as joined with its neighbours. */
  #addGap(gap: Gap): Gap {
    const gaps = this.#gaps;
    const index = gaps.findLastIndex(({ address }) => address < gap.address) + 1;
    if (gaps[index]?.address === gap.address + gap.bytes) gap.bytes += gaps.splice(index, 1)[0].bytes;
    const before = gaps[index - 1];
    if (before && before.address + before.bytes === gap.address) {
      before.bytes += gap.bytes;
      return before;
    }
    gaps.splice(index, 0, gap);
    return gap;
  }
}
