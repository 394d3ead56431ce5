import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { emptyBox, includePoint } from '../../src/geometry/box.js';
import { flattenContour, pathBox } from '../../src/geometry/curves.js';
import { dashPath } from '../../src/geometry/dashes.js';
import { PathBuilder, transformPath } from '../../src/geometry/path.js';
import { parsePathData } from '../../src/scene/drawing/path-data.js';

const pathOf = (data) => parsePathData(data).path;

function lengthOf(contour) {
  const points = flattenContour({ ...contour, closed: false }, 1e-5);
  return points.slice(1).reduce((sum, [x, y], at) => sum + Math.hypot(x - points[at][0], y - points[at][1]), 0);
}

describe('arcs', () => {
  it.each([
    ['0 0', 0.5, 10, 0],
    ['0 1', 0.5, 0, 10],
    ['1 0', 1.5, 0, 10],
    ['1 1', 1.5, 10, 0],
  ])('with the flags %s lie on the right circle', (flags, halfTurns, centerX, centerY) => {
    const [contour] = pathOf(`M0 0 A10 10 0 ${flags} 10 10`);
    for (const [x, y] of flattenContour(contour, 0.01))
      expect(Math.hypot(x - centerX, y - centerY)).toBeCloseTo(10, 12);
    expect(lengthOf(contour)).toBeCloseTo(10 * Math.PI * halfTurns, 3);
  });

  it('grow to reach their end, and are lines if they have no radius', () => {
    expect(lengthOf(pathOf('M0 0 A1 1 0 0 1 20 0')[0])).toBeCloseTo(10 * Math.PI, 3);
    expect(pathOf('M0 0 A0 1 0 0 1 20 0')).toEqual(pathOf('M0 0 H20'));
  });
});

describe('the box of a path', () => {
  it('touches its curves on all four sides', () => {
    const numbers = fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 6, maxLength: 6 });
    fc.assert(
      fc.property(numbers, numbers, (controls, map) => {
        const path = transformPath(new PathBuilder().cubicTo(...controls).ellipse(1, 2, 5, 3).path, map);
        const sampled = emptyBox();
        for (const point of path.flatMap((contour) => flattenContour(contour, 0.003))) includePoint(sampled, ...point);
        for (const [side, value] of pathBox(path).entries()) expect(value).toBeCloseTo(sampled[side], 2);
      }),
      { numRuns: 40 },
    );
  });
});

describe('dashes', () => {
  it('have the length asked for along a curve', () => {
    const lengths = dashPath(pathOf('M0 0 C0 50 90 -20 40 30'), [7, 3]).map(lengthOf);
    expect(lengths.length).toBeGreaterThan(8);
    for (const length of lengths.slice(0, -1)) expect(length).toBeCloseTo(7, 1);
  });

  it('repeat an odd pattern, and start at an offset of either sign', () => {
    expect(dashPath(pathOf('M0 0 H8'), [2], 1)).toEqual(pathOf('M0 0 H1 M3 0 H5 M7 0 H8'));
    expect(dashPath(pathOf('M0 0 H8'), [2], -1)).toEqual(pathOf('M1 0 H3 M5 0 H7'));
  });

  it('run on over the start of a closed contour', () => {
    expect(dashPath(pathOf('M0 0 H4 V4 H0 Z'), [4, 12], 2).map(lengthOf)).toEqual([4]);
  });

  it.each([[[]], [[0, 0]], [[3, -1]]])('leave the path whole for the pattern %j', (pattern) => {
    expect(dashPath(pathOf('M0 0 H8'), pattern)).toEqual(pathOf('M0 0 H8'));
  });
});

describe('path data', () => {
  it('reads relative, repeated and smooth commands', () => {
    expect(pathOf('m1 1 2 0v2zl1-1q3 0 3 3t3 3')).toEqual(pathOf('M1 1L3 1L3 3Z M1 1L2 0Q5 0 5 3Q5 6 8 6'));
  });

  it.each(['M0 0 L5 5 L9', 'M0 0 L5 5 x 1', 'M0 0 L5 5 C1 2 3 4 5 Z', 'M0 0 5 5 -3', 'M0 0 L5 5 A1 1 0 7 0 3 3'])(
    'keeps what comes before the fault in %s',
    (data) => {
      expect(pathOf(data)).toEqual(pathOf('M0 0 L5 5'));
      expect(parsePathData(data).error).toBeTruthy();
    },
  );
});
