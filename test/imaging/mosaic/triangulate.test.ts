import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../../protocol/limits.js';
import { triangulate } from '../../../src/imaging/mosaic/index.js';
import { MOSAIC_COLORS, MOSAIC_COSTS, MOSAIC_OPTIMIZERS } from '../../../src/imaging/mosaic/options.js';
import { decodeImage } from '../../../src/import/image.js';
import { noise, opaque, paint } from '../../encode/pictures.js';
import { dataPath, hasData } from '../../support/needs.js';
import { doubleArea, innerEdges, swapped, totalCost, trianglesOf } from './oracle.js';

/** Noise, or smooth waves at any slope, which draw the edges out long. */
function pictures(maxSide) {
  const side = fc.integer({ min: 2, max: maxSide });
  const slope = fc.double({ min: -1, max: 1, noNaN: true });
  const waves = (width, height, u, v) =>
    paint(width, height, (x, y) => [0, 1, 2].map((phase) => 128 + 127 * Math.sin(u * x + v * y + phase)));
  return fc.oneof(
    fc.tuple(side, side, fc.integer()).map((values) => opaque(noise(...values))),
    fc.tuple(side, side, slope, slope).map((values) => waves(...values)),
  );
}

const choices = fc.record({
  cost: fc.constantFrom(...MOSAIC_COSTS),
  color: fc.constantFrom(...MOSAIC_COLORS),
  optimizer: fc.constantFrom(...MOSAIC_OPTIMIZERS),
  passes: fc.constantFrom(0, 1, 4, Infinity),
});

test('the triangles cover the rectangle once, with none flat or flipped, and use every pixel', () => {
  fc.assert(
    fc.property(pictures(24), choices, ({ width, height, rgba }, options) => {
      const triangles = trianglesOf(triangulate({ width, height, rgba }, options).triangles);
      expect(triangles.length).toBe(2 * (width - 1) * (height - 1));
      expect(triangles.every((triangle) => doubleArea(triangle, width) === 1)).toBe(true);
      expect(new Set(triangles.flat()).size).toBe(width * height);
      // When inner sides cancel in pairs and leave just the border, each point is covered once.
      const sides = triangles.flatMap(([a, b, c]) => [`${a} ${b}`, `${b} ${c}`, `${c} ${a}`]);
      const present = new Set(sides);
      const along = (count, start, step) =>
        Array.from({ length: count - 1 }, (_, at) => `${start + at * step} ${start + (at + 1) * step}`);
      const last = width * height - 1;
      const border = [
        along(width, 0, 1),
        along(height, width - 1, width),
        along(width, last, -1),
        along(height, last - width + 1, -width),
      ];
      expect(sides.filter((side) => !present.has(side.split(' ').reverse().join(' '))).sort()).toEqual(
        border.flat().sort(),
      );
    }),
  );
});

test("the cost never rises, and is what the paper's formulas give", () => {
  fc.assert(
    fc.property(pictures(14), choices, (pixels, options) => {
      const { triangles, costs } = triangulate(pixels, options);
      expect(costs).toEqual(costs.toSorted((a, b) => b - a));
      // Luminance weights are rounded to 1/1024, which moves each gradient a little.
      const exact = { ...options, color: 'rgb' } as const;
      const byChannel = triangulate(pixels, exact);
      const expected = totalCost(pixels, trianglesOf(byChannel.triangles), exact);
      expect(Math.abs(byChannel.costs.at(-1) - expected)).toBeLessThan(1e-3 * expected + 0.02 * triangles.length);
    }),
  );
  const pixels = opaque(noise(12, 12));
  const { triangles, costs } = triangulate(pixels);
  expect(costs.at(-1) / totalCost(pixels, trianglesOf(triangles))).toBeCloseTo(1, 2);
});

test.each(MOSAIC_OPTIMIZERS)(
  '%s leaves no move that would lower the cost, though it revisits few edges',
  (optimizer) => {
    for (let seed = 0; seed < 6; seed++) {
      const { rgba } = noise(7, 6, seed);
      const pixels = paint(7, 6, (x, y) => Array(3).fill(rgba[4 * (7 * y + x)]));
      const cost = MOSAIC_COSTS[seed % 5];
      const triangles = trianglesOf(triangulate(pixels, { optimizer, cost, passes: Infinity }).triangles);
      const floor = totalCost(pixels, triangles, { cost }) * (1 - 1e-4);
      const reachable = innerEdges(triangles).flatMap((edge) => {
        const first = swapped(triangles, edge, 7);
        if (!first || optimizer === 'lawson') return [first];
        const sides = innerEdges(first).filter(([a, b]) => edge.includes(a) && edge.includes(b));
        return [first, ...sides.map((side) => swapped(first, side, 7))];
      });
      const costs = reachable.filter(Boolean).map((other) => totalCost(pixels, other, { cost }));
      expect(costs.length).toBeGreaterThan(10);
      expect(Math.min(...costs)).toBeGreaterThan(floor);
    }
  },
);

test("scaling the intensities by a power of two changes nothing under the paper's cost, unlike DP", () => {
  const shifted = ({ width, height, rgba }, bits) => ({
    width,
    height,
    rgba: rgba.map((value, at) => (at % 4 === 3 ? 255 : (value >> 4) << bits)),
  });
  fc.assert(
    fc.property(pictures(16), choices, fc.integer({ min: 1, max: 4 }), (pixels, rest, bits) => {
      const options = { ...rest, cost: 'gradient' } as const;
      expect(triangulate(shifted(pixels, bits), options).triangles).toEqual(
        triangulate(shifted(pixels, 0), options).triangles,
      );
    }),
  );
  const [dim, bright] = [0, 4].map((bits) => triangulate(shifted(noise(16, 16), bits), { cost: 'dp' }).triangles);
  expect(dim).not.toEqual(bright);
});

test('edges that luminance cannot see are followed by the rgb cost, and edges in alpha by both', () => {
  const edge = (above, below) => paint(12, 12, (x, y) => (x + 3 * y < 20 ? above : below));
  const plain = triangulate(edge([9, 9, 9], [9, 9, 9])).triangles;
  const isoluminant = edge([74, 0, 0], [0, 0, 218]);
  expect(triangulate(isoluminant).triangles).toEqual(plain);
  expect(triangulate(isoluminant, { color: 'rgb' }).triangles).not.toEqual(plain);
  expect(triangulate(edge([0, 0, 0, 255], [0, 0, 0, 0])).triangles).toEqual(
    triangulate(edge([255, 255, 255], [0, 0, 0])).triangles,
  );
  expect(triangulate(edge([255, 255, 255, 0], [0, 0, 0, 0])).triangles).toEqual(plain);
});

test('progress rises from 0 to 1, and bad input is named', () => {
  const reports: number[] = [];
  triangulate(noise(9, 9), { onProgress: (fraction) => reports.push(fraction) });
  expect([reports[0], reports.at(-1)]).toEqual([0, 1]);
  expect(reports).toEqual(reports.toSorted((a, b) => a - b));
  expect(triangulate(noise(1, 5)).triangles.length).toBe(0);
  expect(() => triangulate({ ...noise(2, 2), width: 3 })).toThrow(/16 bytes are not a picture of 3x2/);
  expect(() => triangulate(noise(2, 2), { cost: 'delaunay' })).toThrow(/one of gradient, abn/);
  expect(() => triangulate(noise(2, 2), { passes: -1 })).toThrow(/passes/);
  expect(() => triangulate(noise(8193, 1))).toThrow(/maxTextureSide/);
});

describe.runIf(hasData())("the paper's Table 1", () => {
  test.each(['kodim01', 'kodim05', 'kodim23'])('holds on the middle of %s', async (name) => {
    const bytes = readFileSync(dataPath('images', 'kodak', `${name}.png`));
    const { width, rgba } = await decodeImage({ name, bytes }, DEFAULT_LIMITS);
    const pixels = { width, height: 96, rgba: rgba.subarray(208 * width * 4, 304 * width * 4) };
    const [lookAhead, lawson] = MOSAIC_OPTIMIZERS.map(
      (optimizer) => triangulate(pixels, { optimizer, passes: Infinity }).costs,
    );
    for (const pass of [1, 2, 3, 4]) expect(lookAhead[pass]).toBeLessThan(lawson[pass]);
    for (const costs of [lookAhead, lawson]) expect(costs[4]).toBeLessThan(1.015 * costs.at(-1));
  });
});
