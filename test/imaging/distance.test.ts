import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { labelComponents } from '../../src/imaging/distance/components.js';
import { decodeVoxels, distanceSum, distanceTransform, encodeVoxels, voronoiDivision } from '../../src/imaging.js';
import { hasScipy, PYTHON } from '../support/scipy.js';

const ALGORITHMS = ['auto', 'basic', 'fast', 'envelope'];

function randomData(length, density, seed, labels = 1) {
  let state = seed | 1;
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  return Uint8Array.from({ length }, () => (next() < density ? 1 + Math.floor(next() * labels) : 0));
}

const masks = (axes, labels = 1) =>
  fc
    .record({
      shape: fc.array(fc.integer({ min: 1, max: [200, 26, 9, 5][axes - 1] }), { minLength: axes, maxLength: axes }),
      spacing: fc.option(fc.array(fc.constantFrom(0.3, 0.977, 1, 2.5, 7), { minLength: axes, maxLength: axes }), {
        nil: undefined,
      }),
      density: fc.constantFrom(0.01, 0.1, 0.5, 0.9, 0.99),
      seed: fc.integer(),
    })
    .map(({ shape, spacing, density, seed }) => {
      return {
        shape,
        spacing,
        data: randomData(
          shape.reduce((a, b) => a * b),
          density,
          seed,
          labels,
        ),
      };
    });

function indicesOf({ shape }, at) {
  return shape.map((length, axis) => Math.floor(at / shape.slice(axis + 1).reduce((a, b) => a * b, 1)) % length);
}

function bruteForce(mask, isSource) {
  const points = Array.from(mask.data, (_, at) =>
    indicesOf(mask, at).map((index, axis) => index * (mask.spacing?.[axis] ?? 1)),
  );
  const sources = points.filter((_, at) => isSource(mask.data[at]));
  const squared = (a, b) => a.reduce((sum, value, axis) => sum + (value - b[axis]) ** 2, 0);
  return Float32Array.from(points, (point) =>
    Math.sqrt(sources.reduce((least, it) => Math.min(least, squared(point, it)), Infinity)),
  );
}

/** Whole spacings give the very same floats; others agree to the last few bits. */
const agrees = (a, b, { spacing }) => a === b || (spacing !== undefined && Math.abs(a - b) <= 4e-7 * b);

describe.each([1, 2, 3, 4])('in %i dimensions', (axes) => {
  it('every algorithm gives the distances of brute force', () => {
    fc.assert(
      fc.property(masks(axes), (mask) => {
        const expected = bruteForce(mask, (value) => value === 0);
        for (const algorithm of ALGORITHMS) {
          const { data } = distanceTransform(mask, { algorithm });
          expect(
            data.findIndex((value, at) => !agrees(value, expected[at], mask)),
            algorithm,
          ).toBe(-1);
        }
      }),
    );
  });

  it('every algorithm gives each voxel a label that none is nearer than', () => {
    fc.assert(
      fc.property(masks(axes, 3), (mask) => {
        fc.pre(new Set(mask.data.filter(Boolean)).size > 1);
        const nearest = bruteForce(mask, (value) => value !== 0);
        const toLabel = [1, 2, 3].map((label) => bruteForce(mask, (value) => value === label));
        for (const algorithm of ALGORITHMS) {
          const { labels, distances } = voronoiDivision(mask, { algorithm });
          const isRight = (label, at) =>
            [toLabel[label - 1][at], distances.data[at]].every((it) => agrees(it, nearest[at], mask));
          expect(labels.data.every(isRight), algorithm).toBe(true);
        }
      }),
      { numRuns: 50 },
    );
  });

  it('numbers components as a flood fill does', () => {
    fc.assert(
      fc.property(masks(axes), (mask) => {
        const points = Array.from(mask.data, (_, at) => indicesOf(mask, at));
        const expected = new Uint32Array(points.length);
        const flood = (at, label) => {
          expected[at] = label;
          for (const [other, point] of points.entries()) {
            if (mask.data[other] && !expected[other] && point.every((it, axis) => Math.abs(it - points[at][axis]) <= 1))
              flood(other, label);
          }
        };
        for (let at = 0, count = 0; at < points.length; at++) if (mask.data[at] && !expected[at]) flood(at, ++count);
        expect(labelComponents(mask)).toEqual(expected);
      }),
      { numRuns: 50 },
    );
  });
});

it('gives Infinity where there is no background, and label 0 where there is no component', () => {
  const shape = [5, 6];
  for (const algorithm of ALGORITHMS) {
    expect(new Set(distanceTransform({ data: new Uint8Array(30).fill(1), shape }, { algorithm }).data)).toEqual(
      new Set([Infinity]),
    );
    expect(new Set(voronoiDivision({ data: new Uint8Array(30), shape }, { algorithm }).labels.data)).toEqual(
      new Set([0]),
    );
  }
});

it('works in place, on lines longer than a bundle, and reports its progress', () => {
  const data = new Float32Array(3 * 20_000).fill(-2);
  data[0] = 0;
  const fractions = [];
  const map = distanceTransform(
    { data, shape: [20_000, 3] },
    { inPlace: true, onProgress: (it) => fractions.push(it) },
  );
  expect([map.data === data, data[3 * 19_999], data[3 * 4 + 2], fractions.at(-1)]).toEqual([
    true,
    19_999,
    Math.fround(Math.hypot(4, 2)),
    1,
  ]);
});

it('adds the distances to two masks, whatever their order of storage', () => {
  const a = { data: Uint8Array.of(1, 0, 0, 0, 0, 0), shape: [2, 3], spacing: [3, 2] };
  const b = { data: Uint8Array.of(0, 0, 0, 0, 1, 0), shape: [2, 3], columnMajor: true };
  expect([...distanceSum(a, b).data]).toEqual([4, 4, 4, 8, expect.closeTo(2 * Math.hypot(3, 2), 5), 8]);
});

it('refuses what it cannot measure', () => {
  const data = Uint8Array.of(0, 1);
  expect(() => distanceTransform({ data, shape: [3] })).toThrow(/3 voxels, but the data has 2/);
  expect(() => distanceTransform({ data, shape: [2], spacing: [1, 1] })).toThrow(/2 numbers, but the mask has 1/);
  expect(() => distanceTransform({ data, shape: [2], spacing: [0] })).toThrow(/positive/);
  expect(() => distanceTransform({ data, shape: [2] }, { inPlace: true })).toThrow(/Float32Array/);
  expect(() => voronoiDivision({ data: Float32Array.of(1, 0.5), shape: [2] })).toThrow(/whole numbers/);
});

describe.runIf(hasScipy())('beside scipy', () => {
  const SCRIPT = `import io, sys, numpy, scipy.ndimage
mask = numpy.load(io.BytesIO(sys.stdin.buffer.read()))
out = io.BytesIO()
numpy.save(out, scipy.ndimage.distance_transform_edt(mask, sampling=eval(sys.argv[1])))
sys.stdout.buffer.write(out.getvalue())`;

  it.each([
    [[70, 130, 111], [2.5, 0.977, 0.8], 0.9999],
    [[900, 1100], [1, 1], 0.9999],
  ])('agrees on %j voxels', async (shape, spacing, density) => {
    const mask = {
      shape,
      spacing,
      data: randomData(
        shape.reduce((a, b) => a * b),
        density,
        7,
      ),
    };
    const input = await encodeVoxels(mask, 'npy');
    const theirs = await decodeVoxels(
      execFileSync(PYTHON, ['-c', SCRIPT, JSON.stringify(spacing)], { input, maxBuffer: 1e8 }),
    );
    expect(theirs.shape).toEqual(shape);
    for (const algorithm of ALGORITHMS) {
      const { data } = distanceTransform(mask, { algorithm });
      expect(
        data.every((value, at) => agrees(value, theirs.data[at], mask)),
        algorithm,
      ).toBe(true);
    }
  });
});
