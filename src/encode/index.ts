// Turns bands into payloads. Bands are independent: any thread may encode any of them, in any order.
// For JPEG, PNG and GIF, the header, the payloads in row order and the trailer make a valid file.
import type { BandCodec } from '../../protocol/band.js';
import { ADLER_START, appendAdler, pngTrailer } from '../../protocol/png.js';
import type { Band } from '../render/view.js';
import { type BandKernel, loadBandKernel } from '../wasm/bands.js';
import { Workspace } from '../wasm/workspace.js';
import type { Codec, EncodeBand, Format } from './format.js';
import { GIF_TRAILER, gif } from './gif.js';
import { JPEG_TRAILER, jpeg } from './jpeg.js';
import { placeBand } from './place.js';
import { raw, rle } from './plain.js';
import { png } from './png.js';

export { bandRowsOf, type Format } from './format.js';
export { Reducer, type Reduction, sourceRowsOf } from './reduce.js';

const CODECS: Record<BandCodec, Codec> = { jpeg, png, rle, gif, raw };

/** What comes before the first payload. Empty for rle and raw. */
export function headerOf(format: Format): Uint8Array {
  return CODECS[format.codec].header(format);
}

/** What comes after the last payload. It reads a few bytes of each, so it is cheap enough for the event loop. */
export class Trailer {
  readonly #format: Format;
  #adler = ADLER_START;

  constructor(format: Format) {
    this.#format = format;
  }

  /** Call this for each payload, in row order. Only its end is read, so a message with a band header will do. */
  add(payload: Uint8Array, rows: number): void {
    if (this.#format.codec === 'png')
      this.#adler = appendAdler(this.#adler, payload, { ...this.#format, height: rows });
  }

  bytes(): Uint8Array {
    const { codec } = this.#format;
    if (codec === 'png') return pngTrailer(this.#adler);
    return Uint8Array.from(codec === 'jpeg' ? JPEG_TRAILER : codec === 'gif' ? GIF_TRAILER : []);
  }
}

/**
 * Keep one for each thread and memory: it claims pages there for good, and serves every format.
 * Bands that lie in `memory` are read in place, and others are copied in.
 */
export class BandEncoder {
  readonly #memory: WebAssembly.Memory;
  readonly #input: Workspace;
  readonly #work: Workspace;
  readonly #encoders: Partial<Record<BandCodec, EncodeBand>> = {};
  #kernel?: BandKernel;

  constructor(memory: WebAssembly.Memory) {
    this.#memory = memory;
    this.#input = new Workspace(memory);
    this.#work = new Workspace(memory);
  }

  /**
   * The band's payload, after `headroom` unset bytes, in a buffer of its own that can be transferred.
   * A JPEG band must start at a multiple of `bandRowsOf(format)` and be that high, unless it is the last.
   */
  encode(band: Band, format: Format, headroom = 0): Uint8Array<ArrayBuffer> {
    const payload = this.encodeInPlace(band, format);
    const message = Buffer.allocUnsafeSlow(headroom + payload.length);
    Buffer.from(payload.buffer, payload.byteOffset, payload.length).copy(message, headroom);
    return message;
  }

  /** Like `encode` without the copy: the bytes are good until the next call. */
  encodeInPlace(band: Band, format: Format): Uint8Array {
    const encode = this.#encoders[format.codec] ?? CODECS[format.codec].createEncoder(this.#memory, this.#work);
    this.#encoders[format.codec] = encode;
    return encode(placeBand(band, this.#memory, this.#input), format);
  }

  /** A 53-bit hash of the band's size and pixels, never 0. It tells changed bands, and is no defence against forgery. */
  hash(band: Band): number {
    this.#kernel ??= loadBandKernel(this.#memory);
    const { address, strideBytes, width, rows } = placeBand(band, this.#memory, this.#input);
    return this.#kernel.hashBand(address, strideBytes, width, rows);
  }
}
