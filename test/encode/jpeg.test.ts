import jpegJs from 'jpeg-js';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { BandEncoder, bandRowsOf } from '../../src/encode/index.js';
import { CHROMA, LUMA } from '../../src/encode/jpeg-tables.js';
import { createMemory } from '../../src/wasm/kernel.js';
import { bandsOf, encodePicture, formatOf, noise, paint, psnr, randomBytes, sampler } from './pictures.js';

const decode = (file) => sharp(file, { failOn: 'warning' }).ensureAlpha().raw().toBuffer();

function libjpeg({ width, height, rgba }, quality, chroma) {
  return sharp(rgba, { raw: { width, height, channels: 4 } })
    .removeAlpha()
    .jpeg({ quality, chromaSubsampling: [...chroma].join(':'), optimiseCoding: false })
    .toBuffer();
}

describe.each(['420', '444'] as const)('JPEG %s', (chroma) => {
  test.each([
    [1, 1],
    [1, 17],
    [17, 1],
    [8, 8],
    [15, 9],
    [33, 47],
    [131, 170],
  ])('is read by libjpeg and jpeg-js at %i × %i', async (width, height) => {
    const pixels = sampler(width, height);
    const floor = Math.min(40, psnr(await decode(await libjpeg(pixels, 95, chroma)), pixels.rgba));
    for (const bandRows of [1, 16]) {
      const { file } = encodePicture(pixels, { chroma, bandRows, quality: 95 });
      expect(psnr(await decode(file), pixels.rgba)).toBeGreaterThan(floor - 0.5);
      expect(psnr(jpegJs.decode(file, { tolerantDecoding: false }).data, pixels.rgba)).toBeGreaterThan(floor - 3);
    }
  });

  test.each([1, 10, 50, 80, 95])('is within 5% of the size and 0.5 dB of libjpeg at quality %i', async (quality) => {
    const pixels = sampler(128, 96);
    const ours = encodePicture(pixels, { chroma, quality }).file;
    const theirs = await libjpeg(pixels, quality, chroma);
    expect(ours.length).toBeLessThan(1.05 * theirs.length);
    expect(psnr(await decode(ours), pixels.rgba)).toBeGreaterThan(psnr(await decode(theirs), pixels.rgba) - 0.5);
  });

  test('does not overflow on the patterns that make each coefficient largest', async () => {
    const wave = (at, frequency) => Math.cos(((2 * (at % 8) + 1) * frequency * Math.PI) / 16);
    const side = chroma === '420' ? 2 : 1;
    for (const extremes of ['ffffff 000000', '0000ff ffff00', 'ff0000 00ffff']) {
      const [high, low] = extremes.split(' ').map((hex) => [...Buffer.from(hex, 'hex')]);
      for (const zoom of [1, side]) {
        const pixels = paint(64 * zoom, 128 * zoom, (x, y) => {
          const [u, v] = [Math.floor(x / zoom), Math.floor(y / zoom)];
          return wave(u, u >> 3) * wave(v, (v >> 3) % 8) > 0 === v < 64 ? high : low;
        });
        const ours = await decode(encodePicture(pixels, { chroma, quality: 100 }).file);
        expect(psnr(ours, await decode(await libjpeg(pixels, 100, chroma)))).toBeGreaterThan(42);
      }
    }
  });

  test('codes noise, long runs of zeros and stuffed bytes', async () => {
    const checks = paint(32, 32, (x, y) =>
      Array(3).fill(128 + 90 * Math.cos(((x % 8) + 0.5) * 2.749) * Math.cos(((y % 8) + 0.5) * 2.749)),
    );
    for (const [pixels, quality] of [
      [noise(200, 40), 100],
      [checks, 70],
    ] as const) {
      const ours = await decode(encodePicture(pixels, { chroma, quality }).file);
      expect(psnr(ours, await decode(await libjpeg(pixels, quality, chroma)))).toBeGreaterThan(42);
    }
  });

  test('gives a flat unit its colour, whether or not it takes the short cut', async () => {
    const next = randomBytes(3);
    const colors = Array.from({ length: 60 }, () => [next(), next(), next()]);
    // Alpha is not coded, but a pixel that differs in it keeps a unit off the short cut.
    const files: Buffer[] = [];
    for (const alphaAt of [() => 255, (x) => x % 2]) {
      const pixels = paint(48 * colors.length, 16, (x) => [...colors[Math.floor(x / 48)], alphaAt(x)]);
      files.push(encodePicture(pixels, { chroma, quality: 100 }).file);
      const decoded = await decode(files.at(-1));
      const errors = colors.flatMap((color, index) =>
        color.map((value, channel) => Math.abs(value - decoded[(48 * index + 24) * 4 + channel])),
      );
      expect(Math.max(...errors)).toBeLessThanOrEqual(2);
    }
    expect(files[0].equals(files[1])).toBe(true);
  });
});

test('the Huffman tables are the standard ones, as libjpeg writes them', async () => {
  const file = await libjpeg(sampler(8, 8), 50, '420');
  for (const { counts, symbols } of [LUMA.dc, LUMA.ac, CHROMA.dc, CHROMA.ac]) {
    expect(file.includes(Buffer.from([...counts, ...symbols]))).toBe(true);
  }
});

test('bands are rounded up to the block height, and others are refused', () => {
  const rowsAt = (chroma) => [1, 8, 9, 16].map((bandRows) => bandRowsOf({ codec: 'jpeg', chroma, bandRows }));
  expect(rowsAt('420')).toEqual([16, 16, 16, 16]);
  expect(rowsAt('444')).toEqual([8, 8, 16, 16]);
  const pixels = sampler(16, 32);
  const [band] = bandsOf(pixels, 5);
  expect(() => new BandEncoder(createMemory()).encode(band, formatOf(pixels, {}))).toThrow(/not a JPEG band/);
});
