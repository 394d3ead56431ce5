import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findCriticalPoints, PolygonScanner, spansOf } from '../../src/scan/critical-points.js';
import { fillRules, isInside, ringIn } from '../support/scenes.js';

const SIZE = 12;

test('spans hold exactly the pixels whose centres are inside', () => {
  const property = fc.property(fc.array(ringIn(SIZE), { minLength: 1, maxLength: 3 }), fillRules, (rings, fillRule) => {
    const scanner = new PolygonScanner(rings.map((ring) => ring.flat()));
    const columns = Array.from({ length: SIZE + 8 }, (_, index) => index - 4);
    for (let y = 0; y < SIZE; y++) {
      const spans = spansOf(scanner.advanceTo(y + 0.5), fillRule);
      const filled = spans.flatMap(([left, right]) => columns.filter((x) => left <= x && x < right));
      expect(filled).toEqual(columns.filter((x) => isInside(rings, fillRule, x + 0.5, y + 0.5)));
    }
  });
  fc.assert(property, { numRuns: 400 });
});

test('a flat minimum is one critical point, wherever the ring starts', () => {
  const ring = [
    [0, 0],
    [1, 0],
    [2, 0],
    [2, 3],
    [1, 1],
    [0, 3],
  ];
  for (let start = 0; start < ring.length; start++) {
    const turned = [...ring.slice(start), ...ring.slice(0, start)];
    const points = findCriticalPoints(turned.flat()).map((vertex) => turned[vertex]);
    expect(points.sort()).toEqual([
      [1, 1],
      [2, 0],
    ]);
  }
});

test('a ring without height has no critical points', () => {
  expect(findCriticalPoints([0, 1, 5, 1, 3, 1])).toEqual([]);
});

test('an empty edge table does not end the sweep while a ring lies ahead', () => {
  const scanner = new PolygonScanner([
    [0, 0, 2, 0, 1, 1],
    [0, 5, 2, 5, 1, 7],
  ]);
  expect(scanner.advanceTo(3)).toEqual([]);
  expect(scanner.finished).toBe(false);
  expect(scanner.advanceTo(6).map(({ x }) => x)).toEqual([0.5, 1.5]);
  scanner.advanceTo(7);
  expect(scanner.finished).toBe(true);
});
