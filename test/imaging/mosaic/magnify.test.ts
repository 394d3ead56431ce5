import fc from 'fast-check';
import { expect, test } from 'vitest';
import { magnify, triangulate } from '../../../src/imaging/mosaic/index.js';
import { MAGNIFY_METHODS } from '../../../src/imaging/mosaic/options.js';
import { packMosaic } from '../../../src/imaging/mosaic/pack.js';
import { claimPages, createMemory } from '../../../src/wasm/kernel.js';
import { loadMosaicKernel } from '../../../src/wasm/mosaic.js';
import { noise, opaque, paint } from '../../encode/pictures.js';
import { colorAt, premultiplied, trianglesOf } from './oracle.js';
import { contourError, disc, magnified, slantedEdge } from './shapes.js';

function pictures(min, max) {
  const side = fc.integer({ min, max });
  const ramps = (width, height) => paint(width, height, (x, y) => Array(3).fill(128 + 127 * Math.sin(x / 5 + y)));
  return fc
    .tuple(side, side, fc.integer())
    .chain((values) => fc.constantFrom(noise(...values), opaque(noise(...values)), ramps(...values)));
}

const pixelOf = ({ width, rgba }, x, y) => premultiplied(rgba.subarray(4 * (y * width + x)));
const gap = (first, second) => Math.max(...first.map((value, channel) => Math.abs(value - second[channel])));

test('every method passes through every sample', () => {
  fc.assert(
    fc.property(
      pictures(1, 12),
      fc.constantFrom(...MAGNIFY_METHODS),
      fc.constantFrom(1, 3, 5),
      (pixels, method, scale) => {
        const large = magnified(pixels, { scale, method });
        const centres = paint(pixels.width, pixels.height, (x, y) =>
          pixelOf(large, scale * x + (scale >> 1), scale * y + (scale >> 1)),
        );
        expect(centres).toEqual(paint(pixels.width, pixels.height, (x, y) => pixelOf(pixels, x, y)));
      },
    ),
  );
});

test('the scanlines show the triangles, at whole and fractional scales', () => {
  fc.assert(
    fc.property(
      pictures(2, 9),
      fc.oneof(fc.integer({ min: 1, max: 4 }), fc.double({ min: 1, max: 4, noNaN: true })),
      (pixels, scale) => {
        const triangles = trianglesOf(triangulate(pixels).triangles);
        const large = magnified(pixels, { scale });
        expect([large.width, large.height]).toEqual(
          [pixels.width, pixels.height].map((side) => Math.round(side * scale)),
        );
        let worst = 0;
        for (let y = 0; y < large.height; y++) {
          for (let x = 0; x < large.width; x++) {
            const source = [
              ((x + 0.5) * pixels.width) / large.width - 0.5,
              ((y + 0.5) * pixels.height) / large.height - 0.5,
            ];
            worst = Math.max(worst, gap(pixelOf(large, x, y), colorAt(pixels, triangles, ...source)));
          }
        }
        expect(worst).toBeLessThan(1.01);
      },
    ),
    { numRuns: 30 },
  );
});

test("a texture's samples show the triangles too, on vertices and edges and beyond the border", () => {
  const memory = createMemory();
  const { sampleMosaic } = loadMosaicKernel(memory);
  const address = claimPages(memory, 65_536) + 4;
  const texels = fc.oneof(
    fc.integer({ min: -4, max: 56 }).map((at) => at / 4),
    fc.nat(14 * 4096).map((at) => at / 4096),
  );
  fc.assert(
    fc.property(
      pictures(2, 13),
      fc.array(fc.tuple(texels, texels), { minLength: 40, maxLength: 40 }),
      (pixels, points) => {
        new Uint8Array(memory.buffer).set(packMosaic(pixels), address);
        const triangles = trianglesOf(triangulate(pixels).triangles);
        const sample = (x, y) => premultiplied(new Uint8Array(Int32Array.of(sampleMosaic(address, x, y)).buffer));
        for (const [x, y] of points)
          expect(gap(sample(x, y), colorAt(pixels, triangles, x - 0.5, y - 0.5))).toBeLessThan(1.01);
        expect(sample(Number.NaN, -Infinity)).toEqual(pixelOf(pixels, 0, 0));
        expect(sample(Infinity, 1e30)).toEqual(pixelOf(pixels, pixels.width - 1, pixels.height - 1));
      },
    ),
    { numRuns: 50 },
  );
});

test.each([1, 16])("contours lie closer to the true edge than bicubic's, with %i samples a side", (samples) => {
  for (const shape of [...[10, 30, 75, 110, 160].map(slantedEdge), ...[4, 8, 14].map(disc)]) {
    expect(contourError(shape, samples, 'ddt')).toBeLessThan(contourError(shape, samples, 'bicubic'));
  }
});

test('bilinear and bicubic have their known weights', () => {
  const impulse = paint(5, 1, (x) => Array(3).fill(x === 2 ? 192 : 64));
  const weights = (method) =>
    [...magnified(impulse, { scale: 2, method }).rgba.subarray(0, 40)]
      .filter((_, at) => at % 4 === 0)
      .map((value) => value - 64);
  expect(weights('bilinear')).toEqual([0, 0, 0, 32, 96, 96, 32, 0, 0, 0]);
  expect(weights('bicubic')).toEqual([0, -3, -9, 29, 111, 111, 29, -9, -3, 0]);
});

test('bands come from the top down, and bad options are named', () => {
  const bands = [...magnify(noise(3, 10), { scale: 4 }).bands()];
  expect(bands.map(({ y, rows, rgba }) => [y, rows, rgba.length / 48])).toEqual([
    [0, 16, 16],
    [16, 16, 16],
    [32, 8, 8],
  ]);
  for (const scale of [0.5, Number.NaN, undefined])
    expect(() => magnify(noise(2, 2), { scale })).toThrow(/scale must be/);
  expect(() => magnify(noise(2, 2), { scale: 1e5 })).toThrow(/maxPictureSide/);
  expect(() => magnify(noise(2, 2), { scale: 2, method: 'lanczos' })).toThrow(/one of ddt/);
});
