import { describe, expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../../protocol/limits.js';
import { packDrawing } from '../../../src/scene/drawing/pack.js';
import { areaOf, BLACK, paint, shape } from '../../support/drawings.js';

const SQUARE = shape('M0 0 H4 V4 H0 Z');

describe('packing a drawing', () => {
  it('finds its bounds through transforms, strokes and clips', () => {
    const stroked = { ...SQUARE, stroke: { paint: BLACK, width: 2, join: 'round' }, transform: [2, 0, 0, 1, 0, 10] };
    const clipped = { kind: 'group', layers: [shape('M0 0 H99 V-99 H0')], clip: [shape('M0 0 H20 V-3 H0')] };
    expect(packDrawing({ layers: [stroked, clipped] }).bounds).toEqual({ min: [-2, -3, 0], max: [20, 15, 0] });
  });

  it('stores a shared path once', () => {
    const layers = Array.from({ length: 300 }, (_, at) => ({
      ...SQUARE,
      transform: [0.25, 0, 0, 0.25, at % 60, Math.floor(at / 60)],
    }));
    expect(packDrawing({ layers }).polygons).toBe(1);
    expect(areaOf(paint(layers))).toBe(300);
  });

  it('leaves out what cannot show', () => {
    const layers = [
      shape(''),
      shape('M0 0 H1e200 V4'),
      { ...SQUARE, transform: [1, 1, 1, 1, 0, 0] },
      { kind: 'group', layers: [SQUARE], clip: [] },
      { kind: 'group', layers: [SQUARE], opacity: 0 },
    ];
    expect(packDrawing({ layers })).toMatchObject({ polygons: 0, bounds: { min: [0, 0, 0], max: [0, 0, 0] } });
    expect(areaOf(paint(layers))).toBe(0);
  });

  it('refuses too many dashes before it cuts them', () => {
    const line = shape('M0 0 H1e9', { stroke: { paint: BLACK, width: 1, dashes: [1e-3] } });
    expect(() => packDrawing({ layers: [line] })).toThrow(/maxShapes/);
  });

  it('refuses groups that contain themselves, or multiply', () => {
    const loop = { kind: 'group', layers: [] };
    loop.layers.push(loop);
    expect(() => packDrawing(loop)).toThrow(/maxNesting/);
    let doubled = SQUARE;
    for (let level = 0; level < 40; level++) doubled = { kind: 'group', layers: [doubled], clip: [doubled] };
    expect(() => packDrawing(doubled, { ...DEFAULT_LIMITS, maxShapes: 1000 })).toThrow(/maxShapes/);
  });
});
