import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { PathBuilder } from '../../../src/geometry/path.js';
import { solid } from '../../../src/scene/drawing/drawing.js';
import {
  alphasOf,
  areaOf,
  BLACK,
  BLUE,
  differences,
  HEAD_ON,
  load,
  paint,
  painter,
  RED,
  shape,
} from '../../support/drawings.js';

const TILTED = [1.1, 0.5, -6, -0.1, 1.5, 2, 0.002, 0.008, 1];
/** A floor that passes under the eye: w is zero at y = 40. */
const PAST_THE_EYE = [1, -0.8, 0, 0, -0.2, 16, 0, -0.025, 1];

const STOPS = [
  { offset: 0.1, color: [1, 0, 0, 1] },
  { offset: 0.5, color: [0, 1, 0, 0.4] },
  { offset: 0.9, color: [0, 0, 1, 1] },
];
const BLOB = 'M8 30 C0 -10 70 0 50 25 Q70 60 40 55 A14 9 30 1 1 8 30';
const SAMPLER = [
  shape(BLOB, { fill: solid([0.9, 0.6, 0.1, 0.8]), stroke: { paint: BLUE, width: 3, dashes: [9, 4], cap: 'round' } }),
  {
    kind: 'group',
    opacity: 0.6,
    transform: [0.9, 0.2, -0.1, 0.8, 6, 1],
    clip: [{ kind: 'group', layers: [shape(BLOB)], clip: [shape('M0 0 H64 L20 70 Z')] }],
    layers: [
      shape('M5 5 H45 V45 H5', { fill: RED }),
      shape('M20 20 H60 V60 H20', { fill: { kind: 'linear', from: [20, 0], to: [60, 9], stops: STOPS } }),
    ],
  },
];

function worst(layers, view) {
  return Math.max(...differences(layers, { samples: 4, ...view }));
}

/** A chord may be a sixteenth of a pixel off, and that can tip one of the four scanlines of a pixel. */
function expectCloseToReference(layers, view) {
  const levels = differences(layers, { samples: 4, ...view });
  expect(Math.max(...levels)).toBeLessThan(90);
  expect(levels.reduce((sum, level) => sum + level) / levels.length).toBeLessThan(2);
}

describe('the painter against the reference', () => {
  it.each([[HEAD_ON], [TILTED], [PAST_THE_EYE]])(
    'paints curves, dashes, groups and nested clips through %j',
    (toScreen) => {
      expect(areaOf(paint(SAMPLER, { toScreen }))).toBeGreaterThan(300);
      expectCloseToReference(SAMPLER, { toScreen });
    },
  );

  const coordinate = fc.integer({ min: -100, max: 740 }).map((tenths) => tenths / 10 + 0.013);
  const point = fc.tuple(coordinate, coordinate);
  const stroke = fc.record({
    paint: fc.constant(BLACK),
    width: fc.integer({ min: 1, max: 30 }),
    join: fc.constantFrom('miter', 'round', 'bevel'),
    cap: fc.constantFrom('butt', 'round', 'square'),
    miterLimit: fc.constantFrom(1.5, 4, 10),
  });

  it('strokes polylines with every join and cap, in path units and in pixels', () => {
    const points = fc.array(point, { minLength: 1, maxLength: 6 });
    const view = fc.constantFrom(HEAD_ON, TILTED);
    fc.assert(
      fc.property(
        points,
        fc.boolean(),
        stroke,
        fc.constantFrom('path', 'pixels'),
        view,
        (all, closed, style, widthUnits, toScreen) => {
          const { path } = new PathBuilder().polyline(all, closed);
          expectCloseToReference([{ kind: 'shape', path, stroke: { ...style, widthUnits } }], { toScreen });
        },
      ),
      { numRuns: 60 },
    );
  });

  it('strokes a coastline of steps much smaller than a pixel', () => {
    const wiggle = (at) => 20 + 4 * Math.sin(at / 9) + 0.2 * Math.sin(at * at);
    const coast = Array.from({ length: 628 }, (_, at) =>
      [Math.cos(at / 100), Math.sin(at / 100)].map((unit) => 32 + unit * wiggle(at)),
    );
    const { path } = new PathBuilder().polyline(coast, true);
    expectCloseToReference([{ kind: 'shape', path, stroke: { paint: BLACK, width: 1, join: 'round' } }]);
  });

  it('leaves no holes in wide strokes of tight curves, loops and cusps', () => {
    const cusp = [
      [
        [10, 50],
        [54, 10],
        [10, 10],
        [54, 50],
      ],
      { paint: BLACK, width: 14 },
    ];
    fc.assert(
      fc.property(fc.tuple(point, point, point, point), stroke, ([start, ...rest], style) => {
        const { path } = new PathBuilder().moveTo(...start).cubicTo(...rest.flat());
        expectCloseToReference([{ kind: 'shape', path, stroke: style }], { tolerance: 1e-4 });
      }),
      { numRuns: 15, examples: [cusp] },
    );
  });

  it.each([
    { kind: 'linear', from: [20, 10], to: [40, 30] },
    { kind: 'linear', from: [0, 0], to: [9, 0], spread: 'reflect', transform: [1, 0.3, 0.6, 1, 0, 0] },
    { kind: 'radial', center: [30, 30], radius: 11.3, spread: 'repeat' },
    { kind: 'radial', center: [30, 30], radius: 25, focus: [20, 22], focusRadius: 3 },
    { kind: 'radial', center: [30, 30], radius: 9, focus: [10.2, 22.1] },
    { kind: 'radial', center: [30, 30], radius: 20, focus: [10, 30] },
  ])('shades the gradient %j in perspective', (gradient) => {
    const layers = [shape('M2 2 H62 V62 H2', { fill: { ...gradient, stops: STOPS } })];
    expect(worst(layers, { toScreen: TILTED })).toBeLessThan(3);
  });

  it('hatches at any spacing and angle', () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 300 }), fc.integer({ min: -360, max: 360 }), (tenths, angleDegrees) => {
        const spacing = tenths / 10 + 0.0071;
        const fill = {
          kind: 'hatch',
          color: RED.color,
          background: BLUE.color,
          spacing,
          width: spacing * 0.3,
          angleDegrees,
        };
        expect(worst([shape('M2 2 H62 V62 H2', { fill })], { samples: 1, toScreen: TILTED })).toBe(0);
      }),
      { numRuns: 20 },
    );
  });
});

describe('the painter', () => {
  it('fades hatching that is too fine to see to an even tint', () => {
    const fill = { kind: 'hatch', color: BLACK.color, spacing: 0.013, width: 0.013 / 4, angleDegrees: 20 };
    const alphas = alphasOf(paint([shape('M0 0 H64 V64 H0', { fill })], { samples: 4 }));
    expect(alphas.every((alpha) => Math.abs(alpha - 64) <= 2)).toBe(true);
  });

  it('gives the same pixels however the picture is split, in any order', () => {
    const cuts = fc
      .uniqueArray(fc.integer({ min: 1, max: 63 }), { maxLength: 5 })
      .map((all) => [0, ...all.sort((a, b) => a - b), 64]);
    fc.assert(
      fc.property(cuts, fc.integer({ min: 1, max: 16 }), fc.constantFrom(1, 4), (columns, rows, samples) => {
        const windows = [];
        for (let y = 0; y < 64; y += rows) {
          for (let at = 1; at < columns.length; at++)
            windows.unshift([columns[at - 1], columns[at], y, Math.min(rows, 64 - y)]);
        }
        const view = { toScreen: TILTED, samples };
        expect(Buffer.compare(paint(SAMPLER, view, windows), paint(SAMPLER, view))).toBe(0);
      }),
      { numRuns: 40 },
    );
  });

  it('writes only its window, and nothing at all if that is empty', () => {
    const windows = [
      [3, 10, 0, 2],
      [20, 60, 0, 16],
    ];
    const alphas = alphasOf(paint([shape('M0 0 H8 V8 H0')], { blank: 7 }, windows));
    expect([...alphas.subarray(0, 12)]).toEqual([7, 7, 7, 255, 255, 255, 255, 255, 0, 0, 7, 7]);
    expect(alphas.filter((alpha) => alpha !== 7)).toHaveLength(14);
  });

  it('paints over a background, even where the window is empty', () => {
    const picture = paint([shape('M0 0 H1 V1 H0', { fill: solid([1, 0, 0, 0.2]) })], { background: 0xffff0000 });
    expect([...picture.subarray(0, 8), ...picture.subarray(-4)]).toEqual([
      51, 0, 204, 255, 0, 0, 255, 255, 0, 0, 255, 255,
    ]);
  });

  it.each([1e3, 1e6])('shows no facets on a fill or a stroke at a zoom of %d', (zoom) => {
    const { path } = new PathBuilder().ellipse(0, 0, 1);
    const cases = [
      [{ fill: BLACK }, 1],
      [{ stroke: { paint: BLACK, width: 0.5 } }, 1.25],
    ];
    for (const [style, radius] of cases) {
      const [centerX, centerY] = [32 - zoom * radius * Math.cos(0.3), 32 - zoom * radius * Math.sin(0.3)];
      const alphas = alphasOf(
        paint([{ kind: 'shape', path, ...style }], { toScreen: [zoom, 0, centerX, 0, zoom, centerY, 0, 0, 1] }),
      );
      const isWrong = (alpha, at) => {
        const outside = Math.hypot((at % 64) + 0.5 - centerX, (at >> 6) + 0.5 - centerY) - zoom * radius;
        return Math.abs(outside) > 0.15 && alpha !== (outside < 0 ? 255 : 0);
      };
      expect(alphas.filter(isWrong)).toHaveLength(0);
    }
  });

  it('keeps the size of a dot in pixels at any zoom', () => {
    const dot = shape('M0 0 h0', {
      stroke: { paint: BLACK, width: 20, widthUnits: 'pixels', cap: 'round', join: 'round' },
    });
    for (const zoom of [1e-3, 1, 1e6]) {
      const area = areaOf(paint([dot], { samples: 4, toScreen: [zoom, 0, 32, 0, zoom, 32, 0, 0, 1] }));
      expect(Math.abs(area - Math.PI * 100)).toBeLessThan(4);
    }
    expect(painter.marginPixels(load([dot]))).toBe(10);
  });

  it('does not break up a hairline that runs almost along the scanlines', () => {
    const picture = paint([shape('M0 0.2 L64 1.8', { stroke: { paint: BLACK, width: 0.13 } })], {
      samples: 4,
      height: 2,
    });
    const alphas = alphasOf(picture);
    for (let x = 0; x < 64; x++) expect(Math.abs(alphas[x] + alphas[64 + x] - 0.13 * 255)).toBeLessThan(10);
  });

  it('draws a line in pixels that passes behind the eye', () => {
    const line = shape('M32 0 V100', { stroke: { paint: BLACK, width: 4, widthUnits: 'pixels' } });
    expect(areaOf(paint([line], { toScreen: PAST_THE_EYE }))).toBe(4 * 48);
  });

  it('makes room for a drawing that does not fit in its first arena', () => {
    const comb = new PathBuilder();
    for (let tooth = 0; tooth < 32_768; tooth++) comb.rect(tooth % 64, 0, 0.5, 64);
    const alphas = alphasOf(paint([{ kind: 'shape', path: comb.path, fill: BLACK }], { samples: 4, height: 16 }));
    expect(alphas.every((alpha) => Math.abs(alpha - 128) <= 1)).toBe(true);
  });

  it('survives any matrix and any coordinates', () => {
    const number = fc.oneof(fc.double(), fc.double({ min: -100, max: 100 }), fc.constantFrom(0, 1, 1e9, -1e30, 1e90));
    const numbers = (length) => fc.array(number, { minLength: length, maxLength: length });
    fc.assert(
      fc.property(fc.oneof(numbers(9), fc.constant(TILTED)), numbers(9), (toScreen, [width, x, y, ...rest]) => {
        const { path } = new PathBuilder()
          .moveTo(x, y)
          .cubicTo(...rest)
          .lineTo(5, 5);
        const layers = [{ kind: 'shape', path, fill: RED, stroke: { paint: BLUE, width, cap: 'round' } }];
        const picture = paint(layers, { toScreen, samples: 4, blank: 7 }, [[0, 64, 16, 16]]);
        expect([...picture.subarray(0, 4096), ...picture.subarray(8192)].every((byte) => byte === 7)).toBe(true);
      }),
      { numRuns: 300 },
    );
  });
});

describe('picking', () => {
  const layers = [
    shape('M0 0 H40 V40 H0', { fill: RED, properties: { name: 'Côte' } }),
    {
      kind: 'group',
      properties: { name: 'lake' },
      clip: [shape('M0 0 H30 V64 H0')],
      layers: [shape('M20 20 H60 V60 H20')],
    },
    shape('M50 0 H60 V10 H50'),
  ];

  it.each([
    [10, 10, { properties: { name: 'Côte' } }],
    [25, 25, { properties: { name: 'lake' } }],
    [35, 25, { properties: { name: 'Côte' } }],
    [55, 5, {}],
    [50, 50, undefined],
  ])('finds the topmost layer that shows at %d, %d', (x, y, expected) => {
    expect(painter.hit(load(layers), [4, 0, 0, 0, 4, 0, 0, 0, 2], x * 2, y * 2)).toEqual(expected);
  });
});
