import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Reducer, sourceRowsOf } from '../../src/encode/index.js';
import { linearToSrgb, srgbToLinear } from '../../src/geometry/color.js';
import { createMemory } from '../../src/wasm/kernel.js';
import { bandsOf, noise, opaque, paint, sameBytes } from './pictures.js';

const reducer = new Reducer(createMemory());

function reduce(source, target, { from = 0, to = target.height, bandRows = 16, sourceBandRows = 16 } = {}) {
  const reduction = { source, target, from, to, bandRows };
  reducer.start(reduction);
  const rows: Buffer[] = [];
  for (const sourceBand of bandsOf(source, sourceBandRows, ...sourceRowsOf(reduction))) {
    for (const { y, rows: count, rgba, strideBytes } of reducer.push(sourceBand)) {
      expect([y, count]).toEqual([from + rows.length, Math.min(bandRows, to - y)]);
      for (let row = 0; row < count; row++)
        rows.push(Buffer.from(rgba.slice(row * strideBytes, row * strideBytes + target.width * 4)));
    }
  }
  expect(rows.length).toBe(to - from);
  return Buffer.concat(rows);
}

function areaAverage(source, target) {
  const overlap = (at, index, ratio) =>
    Math.max(0, Math.min(at + 1, (index + 1) * ratio) - Math.max(at, index * ratio)) / ratio;
  return paint(target.width, target.height, (x, y) => {
    const sums = [0, 0, 0, 0];
    const [top, bottom] = [y, y + 1].map((row) => (row * source.height) / target.height);
    for (let index = Math.floor(top) * source.width; index < Math.ceil(bottom) * source.width; index++) {
      const across = overlap(index % source.width, x, source.width / target.width);
      const down = overlap(Math.floor(index / source.width), y, source.height / target.height);
      const weight = (across * down * source.rgba[index * 4 + 3]) / 255;
      if (weight < 1e-12) continue;
      for (let channel = 0; channel < 3; channel++)
        sums[channel] += weight * srgbToLinear(source.rgba[index * 4 + channel] / 255);
      sums[3] += weight;
    }
    return sums.map((sum, channel) => Math.round(255 * (channel < 3 ? linearToSrgb(sum / (sums[3] || 1)) : sum)));
  });
}

const upTo = (max) => fc.integer({ min: 1, max });

/** Blocks of any size in four colours, two of them translucent, so that some tiles are flat and some are not. */
function blocks(width, height, blockWidth, blockHeight) {
  const { rgba } = noise(width, height);
  const colors = [
    [200, 30, 90, 255],
    [0, 255, 7, 255],
    [90, 90, 250, 100],
    [255, 255, 0, 0],
  ];
  return paint(
    width,
    height,
    (x, y) => colors[rgba[4 * (Math.floor(y / blockHeight) * width + Math.floor(x / blockWidth))] % 4],
  );
}

const shapes = fc
  .tuple(upTo(100), upTo(24), upTo(50), upTo(9))
  .chain(([width, height, ...block]) =>
    fc.tuple(
      fc.constantFrom(noise(width, height), opaque(noise(width, height)), blocks(width, height, ...block)),
      fc.record({ width: upTo(width), height: upTo(height) }),
    ),
  );

test('each pixel is the mean of the area it covers, in premultiplied linear light', () => {
  fc.assert(
    fc.property(shapes, ([source, target]) => {
      const expected = areaAverage(source, target).rgba;
      expect(
        Math.max(...reduce(source, target).map((value, at) => Math.abs(value - expected[at]))),
      ).toBeLessThanOrEqual(1);
    }),
    { numRuns: 80 },
  );
});

test('pixels do not depend on how the rows are split', () => {
  fc.assert(
    fc.property(shapes, fc.nat(), upTo(16), upTo(16), ([source, target], cut, bandRows, sourceBandRows) => {
      const middle = cut % target.height;
      const parts = [
        reduce(source, target, { to: middle, bandRows }),
        reduce(source, target, { from: middle, sourceBandRows }),
      ];
      expect(sameBytes(Buffer.concat(parts), reduce(source, target))).toBe(true);
    }),
  );
});

test('every flat colour comes back as itself', () => {
  for (let code = 0; code < 256; code++) {
    const reduced = reduce(
      paint(7, 5, () => [code, 255 - code, code]),
      { width: 3, height: 2 },
    );
    expect([...reduced]).toEqual(
      Array(6)
        .fill([code, 255 - code, code, 255])
        .flat(),
    );
  }
});

test('black and white mix to half the light, and a clear pixel lends no colour', () => {
  const one = { width: 1, height: 1 };
  expect([
    ...reduce(
      paint(2, 1, (x) => Array(3).fill(255 * x)),
      one,
    ),
  ]).toEqual([188, 188, 188, 255]);
  expect([
    ...reduce(
      paint(2, 1, (x) => (x ? [255, 0, 0, 0] : [0, 0, 255, 200])),
      one,
    ),
  ]).toEqual([0, 0, 255, 100]);
});

test('missing rows and enlarging are refused', () => {
  const source = noise(8, 8);
  reducer.start({ source, target: { width: 4, height: 4 }, from: 0, to: 4, bandRows: 16 });
  expect(() => [...reducer.push([...bandsOf(source, 4)][1])]).toThrow(/needs row 0/);
  expect(() => reduce(source, { width: 9, height: 8 })).toThrow(/cannot enlarge/);
});
