// Lays out the JPEG kernel's records and look-up tables in its memory. src/kernels/jpeg/records.ts describes them.
import { Encoder, Tables } from '../wasm/jpeg.generated.js';
import { claimPages } from '../wasm/kernel.js';
import { aligned } from '../wasm/workspace.js';
import { CHROMA, type ComponentTables, type HuffmanTable, LUMA, quantizersAt, ZIGZAG } from './jpeg-tables.js';

const STATE_BYTES = 65_536;
/** Doubled samples, and a transform that sums where the standard's divides by eight. */
const TRANSFORM_GAIN = 16;
const AAN_SCALES = [1, ...[1, 2, 3, 4, 5, 6, 7].map((k) => Math.SQRT2 * Math.cos((k * Math.PI) / 16))];

const transposed = (index: number) => (index & 7) * 8 + (index >> 3);

function codesOf({ counts, symbols }: HuffmanTable): Uint32Array {
  const codes = new Uint32Array(256);
  let code = 0;
  let next = 0;
  for (let length = 1; length <= 16; length++, code *= 2) {
    for (const end = next + counts[length - 1]; next < end; next++, code++) {
      const size = symbols[next] & 15;
      codes[symbols[next]] = (code << (size + 5)) | (length + size);
    }
  }
  return codes;
}

function zigzagMasks(): Uint32Array {
  const halves = new Uint32Array(8 * 256 * 2);
  for (const [position, index] of ZIGZAG.entries()) {
    for (let rows = 0; rows < 256; rows++) {
      if (rows & (1 << (index >> 3))) halves[((index & 7) * 256 + rows) * 2 + (position >> 5)] |= 1 << (position & 31);
    }
  }
  return halves;
}

function magnitudes(): Uint16Array {
  return new Uint16Array(4096).map((_, index) => {
    const value = index - 2048;
    const size = 32 - Math.clz32(Math.abs(value));
    return ((value < 0 ? value + (1 << size) - 1 : value) << 4) | size;
  });
}

export class JpegState {
  /** Of the kernel's Encoder record. */
  readonly address: number;
  readonly #data: DataView;
  readonly #components: { tables: ComponentTables; record: number; reciprocals: number }[];
  #next: number;
  #quality = 0;

  constructor(memory: WebAssembly.Memory) {
    this.address = claimPages(memory, STATE_BYTES);
    this.#next = this.address + aligned(Encoder.BYTES);
    this.#data = new DataView(memory.buffer);
    this.#components = [LUMA, CHROMA].map((tables) => {
      const [record, reciprocals] = [this.#add(new Uint8Array(Tables.BYTES)), this.#add(new Int16Array(64))];
      this.#set(record + Tables.reciprocals, reciprocals);
      this.#set(record + Tables.dcCodes, this.#add(codesOf(tables.dc)));
      this.#set(record + Tables.acCodes, this.#add(codesOf(tables.ac)));
      return { tables, record, reciprocals };
    });
    this.#set(this.address + Encoder.luma, this.#components[0].record);
    this.#set(this.address + Encoder.chroma, this.#components[1].record);
    this.#set(this.address + Encoder.zigzag, this.#add(Uint8Array.from(ZIGZAG, (index) => 2 * transposed(index))));
    this.#set(this.address + Encoder.zigzagMasks, this.#add(zigzagMasks()));
    this.#set(this.address + Encoder.magnitudes, this.#add(magnitudes()) + 2 * 2048);
    this.#set(this.address + Encoder.samples, this.#add(new Int16Array(6 * 64)));
    this.#set(this.address + Encoder.coefficients, this.#add(new Int16Array(64)));
    this.#set(this.address + Encoder.tile, this.#add(new Uint32Array(16 * 16)));
  }

  setQuality(quality: number): void {
    if (quality === this.#quality) return;
    this.#quality = quality;
    for (const { tables, record, reciprocals } of this.#components) {
      const quantizers = quantizersAt(tables, quality);
      this.#set(record + Tables.dcReciprocal, Math.round(2 ** 20 / (quantizers[0] * TRANSFORM_GAIN)));
      for (const [index, quantizer] of quantizers.entries()) {
        const divisor = quantizer * TRANSFORM_GAIN * AAN_SCALES[index >> 3] * AAN_SCALES[index & 7];
        this.#data.setInt16(reciprocals + 2 * transposed(index), Math.round(2 ** 15 / divisor), true);
      }
    }
  }

  #add(table: Uint8Array | Int16Array | Uint16Array | Uint32Array): number {
    const address = this.#next;
    new Uint8Array(this.#data.buffer).set(new Uint8Array(table.buffer), address);
    this.#next += aligned(table.byteLength);
    return address;
  }

  #set(field: number, value: number): void {
    this.#data.setUint32(field, value, true);
  }
}
