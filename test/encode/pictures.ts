// Pictures for the encoders' tests and benchmarks, and a way to put them through an encoder band by band.
import { BandEncoder, bandRowsOf, type Format, headerOf, Trailer } from '../../src/encode/index.js';
import type { Pixels } from '../../src/geometry/types.js';
import { createMemory } from '../../src/wasm/kernel.js';

export function paint(width: number, height: number, colorAt: (x: number, y: number) => number[]): Pixels {
  const rgba = new Uint8Array(width * height * 4).fill(255);
  for (let y = 0; y < height; y++) for (let x = 0; x < width; x++) rgba.set(colorAt(x, y), (y * width + x) * 4);
  return { width, height, rgba };
}

/** Seeded bytes. */
export function randomBytes(seed: number): () => number {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return state >>> 24;
  };
}

export function noise(width: number, height: number, seed = 1): Pixels {
  const next = randomBytes(seed);
  return paint(width, height, () => [next(), next(), next(), next()]);
}

/** Flat areas, gradients, a repeating pattern, sharp edges and a little grain, as a render has. */
export function sampler(width: number, height: number): Pixels {
  const next = randomBytes(7);
  return paint(width, height, (x, y) => {
    if (Math.hypot(x - 30, y - 24) < 15) return [230, 190 - 2 * y + (next() >> 5), 120];
    if (x >= 96) return [40, 90, 160];
    if (y >= 48) return [100 + (x % 7) * 9, 100 + (y % 5) * 11, 110];
    return [20 + 2 * x, 60 + 3 * y, 200 - x - y];
  });
}

/** Bands whose padding holds garbage, as the renderer's may. */
export function* bandsOf({ width, height, rgba }: Pixels, bandRows: number, from = 0, to = height) {
  const strideBytes = Math.ceil(width / 16) * 64;
  for (let y = from; y < to; y += bandRows) {
    const rows = Math.min(bandRows, to - y);
    const band = new Uint8Array(rows * strideBytes).fill(y + 77 * bandRows);
    for (let row = 0; row < rows; row++) {
      band.set(rgba.subarray((y + row) * width * 4, (y + row + 1) * width * 4), row * strideBytes);
    }
    yield { y, rows, width, strideBytes, rgba: band };
  }
}

export function formatOf({ width, height }: Pixels, options: Partial<Format>): Format {
  return { width, height, codec: 'jpeg', quality: 80, chroma: '420', alpha: false, bandRows: 16, ...options };
}

const encoder = new BandEncoder(createMemory());

/** Encodes the bands last first, which must not matter. */
export function encodePicture(pixels: Pixels, options: Partial<Format>) {
  const format = formatOf(pixels, options);
  const bands = [...bandsOf(pixels, bandRowsOf(format))]
    .reverse()
    .map((band) => ({ y: band.y, rows: band.rows, payload: encoder.encode(band, format) }))
    .reverse();
  const trailer = new Trailer(format);
  for (const { payload, rows } of bands) trailer.add(payload, rows);
  const header = headerOf(format);
  return { header, bands, file: Buffer.concat([header, ...bands.map((band) => band.payload), trailer.bytes()]) };
}

export function opaque({ width, height, rgba }: Pixels): Pixels {
  return { width, height, rgba: rgba.map((value, index) => (index % 4 === 3 ? 255 : value)) };
}

/** Over red, green and blue, in decibels. */
export function psnr(first: ArrayLike<number>, second: ArrayLike<number>): number {
  if (first.length !== second.length) throw new Error('The pictures differ in size');
  let squares = 0;
  for (let at = 0; at < first.length; at++) if (at % 4 !== 3) squares += (first[at] - second[at]) ** 2;
  return 10 * Math.log10((255 * 255 * 0.75 * first.length) / squares);
}

export const sameBytes = (first: ArrayLike<number>, second: ArrayLike<number>) =>
  Buffer.from(first as Uint8Array).equals(Buffer.from(second as Uint8Array));
