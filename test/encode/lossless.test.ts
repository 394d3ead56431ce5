import { inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { PNG } from 'pngjs';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { decodeRle } from '../../src/client/codecs/rle.js';
import { encodePicture, noise, opaque, paint, randomBytes, sameBytes, sampler } from './pictures.js';

/** Stretches of one colour, of noise, and of copies from any distance back. */
function patchwork(width, height, seed) {
  const next = randomBytes(seed);
  const { rgba } = noise(width, height, seed);
  for (let at = 4; at < rgba.length; ) {
    const [kind, end] = [next() % 3, Math.min(rgba.length, at + 4 * (1 + (next() >> (next() % 8))))];
    const back = kind === 0 ? 0 : Math.min(at, kind === 1 ? 4 : 4 * (1 + next() * (next() >> 2)));
    for (; at < end; at++) rgba[at] = rgba[at - back];
  }
  return { width, height, rgba };
}

const cases = fc.record({
  pixels: fc
    .tuple(fc.integer({ min: 1, max: 300 }), fc.integer({ min: 1, max: 40 }), fc.integer())
    .map(([width, height, seed]) => patchwork(width, height, seed)),
  bandRows: fc.integer({ min: 1, max: 16 }),
  alpha: fc.boolean(),
});

/** zlib checks the Adler-32, and pngjs each CRC. */
function expectPng(pixels, options) {
  const { file } = encodePicture(pixels, { codec: 'png', ...options });
  const stream: Buffer[] = [];
  for (let at = 8; at < file.length; at += 12 + file.readUInt32BE(at)) {
    if (file.toString('latin1', at + 4, at + 8) === 'IDAT')
      stream.push(file.subarray(at + 8, at + 8 + file.readUInt32BE(at)));
  }
  expect(inflateSync(Buffer.concat(stream)).length).toBe(pixels.height * (1 + pixels.width * (options.alpha ? 4 : 3)));
  expect(sameBytes(PNG.sync.read(file).data, (options.alpha ? pixels : opaque(pixels)).rgba)).toBe(true);
  return file;
}

test('PNG is exact for any size and band height', () => {
  fc.assert(
    fc.property(cases, ({ pixels, ...options }) => void expectPng(pixels, options)),
    { numRuns: 150 },
  );
});

test('PNG is exact at the extremes', async () => {
  const next = randomBytes(5);
  // Halving odds make a Huffman tree that is deeper than deflate allows.
  const lopsided = paint(8000, 16, () =>
    [0, 0, 0].map(() => Math.clz32((next() << 24) | (next() << 16) | (next() << 8))),
  );
  const steepest = paint(9000, 2, (x) => Array(4).fill(-x & 255));
  for (const pixels of [sampler(1, 1), noise(32_768, 2), patchwork(3000, 32, 1), lopsided, steepest]) {
    for (const alpha of [false, true]) {
      const decoded = await sharp(expectPng(pixels, { alpha })).ensureAlpha().raw().toBuffer();
      expect(sameBytes(decoded, (alpha ? pixels : opaque(pixels)).rgba)).toBe(true);
    }
  }
});

test('PNG shrinks flat and repeating pictures, and hardly grows noise', () => {
  const share = (pixels) => expectPng(pixels, { alpha: true }).length / pixels.rgba.length;
  const tile = noise(24, 32).rgba;
  expect(share(paint(960, 32, () => [1, 2, 3]))).toBeLessThan(0.005);
  expect(share(paint(960, 32, (x, y) => [...tile.subarray((y * 24 + (x % 24)) * 4).subarray(0, 4)]))).toBeLessThan(0.1);
  expect(share(noise(960, 32))).toBeLessThan(1.01);
});

test('rle and raw are exact for any size and band height', () => {
  fc.assert(
    fc.property(cases, ({ pixels, ...options }) => {
      const { bands } = encodePicture(pixels, { codec: 'rle', ...options });
      const decoded = Buffer.concat(
        bands.map(({ payload, rows }) => Buffer.from(decodeRle(payload, pixels.width, rows))),
      );
      expect(sameBytes(decoded, (options.alpha ? pixels : opaque(pixels)).rgba)).toBe(true);
      expect(sameBytes(encodePicture(pixels, { codec: 'raw', ...options }).file, pixels.rgba)).toBe(true);
    }),
  );
});

test('rle writes the documented packets', () => {
  const pixels = paint(102, 1, (x) => (x < 2 ? [x, 2, 3] : [9, 8, 7]));
  expect([...encodePicture(pixels, { codec: 'rle' }).file]).toEqual([3, 4, 0, 2, 3, 1, 2, 3, 0xc9, 1, 9, 8, 7]);
});
