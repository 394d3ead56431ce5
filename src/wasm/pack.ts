// Typed bindings of src/kernels/pack, which works in a memory of its own. Arguments are addresses and counts.
import { claimPages, createMemory, instantiate } from './kernel.js';
import { Records } from './records.js';
import { aligned, copyInto } from './workspace.js';

/** A memory never shrinks, so one that has grown past this is left to the collector. */
const MAX_KEPT_BYTES = 16 << 20;

export interface PackKernel {
  findBounds(source: number, vertices: number, count: number, out: number): void;
  findPatches(source: number, vertexCount: number, triangles: number, indexCount: number): void;
  findCentres(split: number, count: number): void;
  splitItems(split: number, count: number): void;
  tagFace(source: number, a: number, b: number, c: number): number;
  writeIndexed(split: number, start: number, cluster: number): void;
  finishCluster(source: number, cluster: number, offset: number, leaf: number): void;
}

/** The kernel, and room in its memory that lasts for one piece of work. */
export class Packer {
  static #kept?: Packer;
  readonly #memory = createMemory();
  readonly kernel = instantiate<PackKernel>('pack', this.#memory);
  /** These two are replaced when the memory grows. */
  records = new Records(this.#memory.buffer);
  bytes = Buffer.from(this.#memory.buffer);
  #next = 0;

  static use<Result>(work: (packer: Packer) => Result): Result {
    const packer = Packer.#kept ?? new Packer();
    Packer.#kept = undefined;
    packer.#next = aligned(1);
    const result = work(packer);
    if (packer.#next <= MAX_KEPT_BYTES) Packer.#kept = packer;
    return result;
  }

  /** Room with a vector to spare, which holds garbage. */
  reserve(bytes: number): number {
    const address = this.#next;
    this.#next += aligned(bytes + 16);
    if (this.#next > this.bytes.length) {
      claimPages(this.#memory, this.#next - this.bytes.length);
      this.records = new Records(this.#memory.buffer);
      this.bytes = Buffer.from(this.#memory.buffer);
    }
    return address;
  }

  /** A new record with these words, by their offsets, and zeros elsewhere. */
  record<Layout extends { BYTES: number }>(layout: Layout, words: { [Field in keyof Layout]?: number }): number {
    const address = this.reserve(layout.BYTES);
    this.bytes.fill(0, address, address + layout.BYTES);
    for (const field in words) this.records.setWord(address + Number(layout[field]), words[field] ?? 0);
    return address;
  }

  /** The address of a copy, or 0 for none. */
  copy(array?: ArrayBufferView): number {
    if (!array) return 0;
    const address = this.reserve(array.byteLength);
    copyInto(this.bytes, address, new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
    return address;
  }
}
