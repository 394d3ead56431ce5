import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { translation } from '../../src/geometry/matrix.js';
import { fillRules, gridMesh, isInside, quarter, randomFrom, ringIn, seeds } from '../support/scenes.js';
import { cameraView, meshPart, pixelView, polygonPart, Stage, shareDiffering } from '../support/stage.js';

const SIZE = 32;
const stage = new Stage();
const GLASS = { color: [1, 1, 1, 0.5], alphaMode: 'blend' };

const alphasOf = (parts, view) =>
  [...stage.draw(stage.load(parts), { ...view, background: 'transparent' })].filter((_, at) => at % 4 === 3);
const oracle = (rings, fillRule) =>
  Array.from({ length: SIZE * SIZE }, (_, at) =>
    isInside(rings, fillRule, (at % SIZE) + 0.5, Math.floor(at / SIZE) + 0.5) ? 255 : 0,
  );

test('a polygon covers the pixels whose centres are inside', () => {
  const property = fc.property(fc.array(ringIn(SIZE), { minLength: 1, maxLength: 3 }), fillRules, (rings, fillRule) => {
    expect(alphasOf([polygonPart(rings, {}, { fillRule })], pixelView(SIZE, SIZE))).toEqual(oracle(rings, fillRule));
  });
  fc.assert(property, { numRuns: 300 });
});

test.each([6, SIZE, 3000])('the fast path covers the same pixels, for triangles up to %i across', (reach) => {
  const corner = fc.tuple(quarter(SIZE / 2 - reach, SIZE / 2 + reach), quarter(SIZE / 2 - reach, SIZE / 2 + reach));
  const property = fc.property(fc.tuple(corner, corner, corner), (ring) => {
    const triangle = meshPart({ positions: ring.flatMap(([x, y]) => [x, y, 0]) });
    expect(alphasOf([triangle], pixelView(SIZE, SIZE))).toEqual(oracle([ring], 'evenodd'));
  });
  fc.assert(property, { numRuns: 300 });
});

describe.each(['none', 'abuffer'])('with antialias %s a mesh covers each pixel exactly once', (antialias) => {
  // A hole would show in the opaque mesh, and a second layer in the translucent one.
  const check = (mesh, view, tolerance = 0) => {
    expect(Math.min(...alphasOf([meshPart(mesh)], view))).toBeGreaterThanOrEqual(255 - tolerance);
    const alphas = alphasOf([meshPart(mesh, GLASS)], view);
    expect(Math.min(...alphas)).toBeGreaterThanOrEqual(128 - tolerance);
    expect(Math.max(...alphas)).toBeLessThanOrEqual(128 + tolerance);
  };

  test('with its vertices on pixel centres', () => {
    const property = fc.property(seeds, fc.constantFrom(4, 8, 24), (seed, cell) => {
      const random = randomFrom(seed);
      const shaken = (index) => (index - 1) * cell + 0.5 + Math.floor((random() * cell) / 2);
      const count = Math.ceil(SIZE / cell) + 2;
      check(
        gridMesh(count, count, (_u, _v, column, row) => [shaken(column), shaken(row), random()]),
        pixelView(SIZE, SIZE, { antialias }),
      );
    });
    fc.assert(property, { numRuns: 40 });
  });

  test('when the near plane and the guard band cut it', () => {
    const property = fc.property(seeds, fc.constantFrom(2, 9, 60), (seed, count) => {
      const random = randomFrom(seed);
      const shaken = (share) => (share - 0.5 + ((random() - 0.5) * 0.4) / count) * 400;
      const floor = gridMesh(count, count, (u, v) => [shaken(u), 0, shaken(v)]);
      const view = cameraView(96, 64, [random(), 0.3, random()], [random() * 0.3 + 0.4, -1.5, random() * 0.3 + 0.4], {
        antialias,
        near: 0.001,
      });
      // Where a clipped triangle meets an unclipped one, the A-buffer may round one of its 16 samples differently.
      check(floor, view, antialias === 'none' ? 0 : 16);
    });
    fc.assert(property, { numRuns: 40 });
  });
});

test('faces that are not planar leave no cracks', () => {
  const random = randomFrom(5);
  const { positions } = gridMesh(8, 4, (u, v) => [u * 48 - 8 + random(), v * 48 - 8 + random(), random() * 9]);
  const hexagons = [0, 1, 2, 3].flatMap((row) =>
    [0, 2, 4, 6].flatMap((column) => [0, 1, 2, 11, 10, 9].map((it) => row * 9 + column + it)),
  );
  const mesh = { topology: 'polygons', positions, indices: hexagons, ringSizes: new Uint32Array(16).fill(6) };
  expect(new Set(alphasOf([meshPart(mesh, GLASS)], pixelView(SIZE, SIZE)))).toEqual(new Set([128]));
});

test('a thin line has one pixel in each column, and a point is a square of its size', () => {
  const line = alphasOf([meshPart({ topology: 'lines', positions: [2, 3.2, 0, 30, 14.7, 0] })], pixelView(SIZE, SIZE));
  const inColumn = (x) => line.filter((alpha, at) => alpha && at % SIZE === x).length;
  expect(Array.from({ length: SIZE }, (_, x) => inColumn(x))).toEqual([0, 0, ...new Array(28).fill(1), 0, 0]);
  const point = meshPart({ topology: 'points', positions: [10.5, 15.5, 0] }, { sizePixels: 5 });
  expect(alphasOf([point], pixelView(SIZE, SIZE))).toEqual(
    oracle(
      [
        [
          [8, 13],
          [13, 13],
          [13, 18],
          [8, 18],
        ],
      ],
      'evenodd',
    ),
  );
});

test('a line that starts behind the eye is cut at the near plane', () => {
  const line = meshPart({ topology: 'lines', positions: [0.01, -1, 5, 0.01, -1, -1000] });
  const alphas = alphasOf([line], cameraView(SIZE, SIZE, [0, 0, 0], [0, 0, -1]));
  expect(alphas.flatMap((alpha, at) => (alpha ? [at] : []))).toEqual(
    Array.from({ length: 16 }, (_, row) => (row + 16) * SIZE + 16),
  );
});

test('a model at survey coordinates looks as it does at the origin', () => {
  const draw = (offset) => {
    const place = (x, y, z) => [x + offset[0], y + offset[1], z + offset[2]];
    const hills = meshPart(
      gridMesh(20, 20, (u, v) => place(u - 0.5, Math.sin(u * 9) * Math.cos(v * 7) * 0.1, v - 0.5)),
    );
    const moved = { ...meshPart(gridMesh(2, 2, (u, v) => [u * 0.2, v * 0.3, 0])), matrix: translation(offset) };
    return stage.draw(
      stage.load([hills, moved]),
      cameraView(128, 96, place(0.3, 0.5, 0.8), offset, { shading: 'lit' }),
    );
  };
  expect(shareDiffering(draw([4.5e6, 1200, -5.8e6]), draw([0, 0, 0]), 1)).toBeLessThan(0.001);
});
