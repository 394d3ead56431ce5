import { expect, test } from 'vitest';
import { BAND_CODECS } from '../../protocol/band.js';
import { BandEncoder } from '../../src/encode/index.js';
import { claimPages, createMemory } from '../../src/wasm/kernel.js';
import { bandsOf, formatOf, paint, sameBytes, sampler } from './pictures.js';

const hashOf = (encoder, pixels) => encoder.hash([...bandsOf(pixels, 16)][0]);

test('a change to any one bit changes the hash, and so does the shape', () => {
  const encoder = new BandEncoder(createMemory());
  const pixels = paint(37, 3, () => [0, 0, 0, 0]);
  const hashes = [hashOf(encoder, pixels), hashOf(encoder, { ...pixels, width: 111, height: 1 })];
  for (let bit = 0; bit < pixels.rgba.length * 8; bit++) {
    pixels.rgba[bit >> 3] = 1 << (bit & 7);
    hashes.push(hashOf(encoder, pixels));
    pixels.rgba[bit >> 3] = 0;
  }
  expect(new Set(hashes).size).toBe(hashes.length);
  expect(hashes.every((hash) => Number.isSafeInteger(hash) && hash > 0)).toBe(true);
});

test('hashes and payloads do not depend on the padding, the encoder or where the band lies', () => {
  const pixels = sampler(45, 16);
  const memory = createMemory();
  // Past 2 GiB, addresses are negative as 32-bit integers.
  claimPages(memory, 2 ** 31);
  const [near, far] = [new BandEncoder(createMemory()), new BandEncoder(memory)];
  const [band] = bandsOf(pixels, 16);
  const address = claimPages(memory, band.rgba.length);
  const inPlace = () => ({ ...band, rgba: new Uint8Array(memory.buffer, address, band.rgba.length) });
  inPlace().rgba.set(band.rgba.map((value, at) => (at % band.strideBytes < 45 * 4 ? value : at)));
  expect(far.hash(inPlace())).toBe(near.hash(band));
  for (const codec of BAND_CODECS) {
    const format = formatOf(pixels, { codec });
    expect(sameBytes(far.encode(inPlace(), format, 12).subarray(12), near.encode(band, format))).toBe(true);
  }
});

test('an encoder claims no more memory for more bands', () => {
  const memory = createMemory();
  const encoder = new BandEncoder(memory);
  const pixels = sampler(300, 160);
  const sizes = [...bandsOf(pixels, 16)].map((band) => {
    for (const codec of BAND_CODECS) encoder.encode(band, formatOf(pixels, { codec }));
    return memory.buffer.byteLength;
  });
  expect(new Set(sizes).size).toBe(1);
});
