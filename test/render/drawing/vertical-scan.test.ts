// The four cases of Hersch's section 6, with this project's ties: left and top edges own them.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { PathBuilder } from '../../../src/geometry/path.js';
import { alphasOf, areaOf, BLACK, differences, paint, shape } from '../../support/drawings.js';

/** Whole coordinates are pixel centres. */
const ON_CENTERS = [1, 0, 0.5, 0, 1, 0.5, 0, 0, 1];

function sketch(data, width, height) {
  const alphas = alphasOf(paint([shape(data)], { width, height, toScreen: ON_CENTERS }));
  const text = Array.from(alphas, (alpha) => ({ 0: '.', 255: '#' })[alpha]).join('');
  return text.match(new RegExp(`.{${width}}`, 'g'));
}

describe('vertical scan-conversion', () => {
  it('needs no special case for a long horizontal segment through pixel centres', () => {
    expect(sketch('M0 0 V2 H2 H4 H5 V4 H7 V0 Z', 8, 5)).toEqual([
      '#######.',
      '#######.',
      '.....##.',
      '.....##.',
      '........',
    ]);
  });

  it('gives an empty span at a critical point on a pixel centre', () => {
    expect(sketch('M2 0 L4 2 L2 4 L0 2 Z', 5, 5)).toEqual(['.....', '.##..', '####.', '.##..', '.....']);
  });

  it('gives one crossing at a vertex of a wall that is on a pixel centre', () => {
    const rows = sketch('M0 -0.5 L2 1 L0 2.5 H7 L5 1 L7 -0.5 Z', 8, 3);
    expect(rows).toEqual(['.######.', '..###...', '.######.']);
  });

  it('gives empty spans where a shape is degenerate, and draws the rest', () => {
    const neck = 'M0 0 H2 V1 H1.4 V3 H2 V4 H6 H2 H0 V3 H1.2 V1 H0 Z';
    expect(sketch(neck, 7, 5)).toEqual(['##.....', '.......', '.......', '##.....', '.......']);
    expect(sketch('M1 0 V3 Z M0 0 L3 3 Z M2 1 Z', 4, 3)).toEqual(['....', '....', '....']);
  });

  it('shrinks a shape by any factor', () => {
    const ring = { kind: 'shape', path: new PathBuilder().ellipse(0, 0, 30).ellipse(0, 0, 15).path, fill: BLACK };
    for (const scale of [1, 0.3, 0.1, 1e-3, 1e-9, 1e-200, 0]) {
      const view = { toScreen: [scale, 0, 32, 0, scale, 32, 0, 0, 1], samples: 4 };
      const area = areaOf(paint([{ ...ring, fillRule: 'evenodd' }], view));
      expect(Math.abs(area - Math.PI * 675 * scale ** 2)).toBeLessThanOrEqual(10 * scale);
    }
  });

  const onGrid = fc.integer({ min: -16, max: 80 }).map((halves) => halves / 2);
  const ring = fc.array(fc.tuple(onGrid, onGrid), { minLength: 3, maxLength: 12 });

  it('covers exactly the pixels that the critical-points scanner does, ties included', () => {
    const rings = fc.array(ring, { minLength: 1, maxLength: 3 });
    fc.assert(
      fc.property(rings, fc.constantFrom('evenodd', 'nonzero'), (all, fillRule) => {
        const path = all.flatMap((points) => new PathBuilder().polyline(points).path);
        const layers = [{ kind: 'shape', path, fillRule, fill: BLACK }];
        expect(Math.max(...differences(layers, { width: 32, height: 32 }))).toBe(0);
      }),
    );
  });

  it('covers each pixel once where polygons share edges', () => {
    const hub = fc.tuple(fc.integer({ min: 1, max: 63 }), fc.integer({ min: 1, max: 63 }));
    fc.assert(
      fc.property(hub, ([x, y]) => {
        const corners = ['-0.5 -0.5', '32.5 -0.5', '32.5 32.5', '-0.5 32.5'];
        const fan = corners.map((corner, at) => shape(`M${x / 2} ${y / 2} L${corner} ${corners[(at + 1) % 4]}`));
        const view = { width: 32, height: 32 };
        expect(areaOf(paint(fan, view))).toBe(1024);
        expect(fan.reduce((sum, slice) => sum + areaOf(paint([slice], view)), 0)).toBe(1024);
      }),
    );
  });
});
