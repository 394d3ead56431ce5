import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../../protocol/limits.js';
import { regionSchema } from '../../../protocol/objects/outlines.js';
import { buildRegion } from '../../../src/scene/objects/region.js';
import { alphasOf, differences, HEAD_ON, load, paint, painter } from '../../support/drawings.js';

function layersOf(polygons, rules) {
  const object = regionSchema.parse({ id: 'region', type: 'region', polygons, rules });
  return buildRegion(object, { limits: DEFAULT_LIMITS }).parts[0].drawing.layers;
}

function contains({ rings, fillRule }, x, y) {
  let winding = 0;
  for (const ring of rings) {
    for (const [at, [x1, y1]] of ring.entries()) {
      const [x0, y0] = ring.at(at - 1);
      if (y0 <= y !== y1 <= y && x0 + ((y - y0) * (x1 - x0)) / (y1 - y0) <= x) winding += y1 > y0 ? 1 : -1;
    }
  }
  return fillRule === 'evenodd' ? winding % 2 !== 0 : winding !== 0;
}

const PAGE = { name: 'page', d: 'M0 0 H32 V32 H0' };
const LEFT = { name: 'left', d: 'M0 0 H40 V40 H0' };
const RIGHT = { name: 'right', d: 'M20.3 10 H64 L50 60 H30' };

describe('colouring rules', () => {
  const coordinate = fc.integer({ min: 0, max: 64 }).map((halves) => halves / 2);
  const polygon = fc.record({
    rings: fc.array(fc.array(fc.tuple(coordinate, coordinate), { minLength: 3, maxLength: 6 }), {
      minLength: 1,
      maxLength: 2,
    }),
    fillRule: fc.constantFrom('evenodd', 'nonzero'),
  });

  /** An expression as text, and as a function of the polygons that a point is in. */
  function expression(count) {
    const join = (tie, sign, method) =>
      fc.tuple(tie('any'), tie('any')).map((both) => ({
        text: `(${both[0].text} ${sign} ${both[1].text})`,
        holds: (within) => both[method]((operand) => operand.holds(within)),
      }));
    return fc.letrec((tie) => ({
      any: fc.oneof(
        { maxDepth: 3 },
        fc.nat(count - 1).map((index) => ({ text: `p${index}`, holds: (within) => within[index] })),
        tie('any').map(({ text, holds }) => ({ text: `!${text}`, holds: (within) => !holds(within) })),
        join(tie, '&', 'every'),
        join(tie, '|', 'some'),
      ),
    })).any;
  }

  it.each([3, 32, 33, 100])('match a per-pixel oracle over %d polygons', (count) => {
    const polygons = fc.array(polygon, { minLength: count, maxLength: count });
    fc.assert(
      fc.property(polygons, fc.array(expression(count), { minLength: 1, maxLength: 8 }), (all, expressions) => {
        const named = all.map((one, index) => ({ ...one, name: `p${index}` }));
        const rules = expressions.map(({ text }, index) => ({ where: text, fill: `0${index + 1}0000` }));
        const reds = paint(layersOf([...named, PAGE], rules), { width: 32, height: 32 }).filter(
          (_, at) => at % 4 === 0,
        );
        const expected = reds.map((_, at) => {
          const within = all.map((one) => contains(one, (at % 32) + 0.5, (at >> 5) + 0.5));
          return expressions.findIndex(({ holds }) => holds(within)) + 1;
        });
        expect(reds).toEqual(expected);
      }),
      { numRuns: 15 },
    );
  });

  it('are antialiased as the reference does it, with no seam between two colours', () => {
    const layers = layersOf(
      [LEFT, RIGHT],
      [
        { where: 'left & right', fill: 'ff0000' },
        { where: 'left | right', fill: '0000ff' },
        { where: '!left', fill: '00ff00' },
      ],
    );
    expect(Math.max(...differences(layers, { samples: 4 }))).toBeLessThan(3);
    expect(Math.min(...alphasOf(paint(layers, { samples: 4, height: 60 })))).toBeGreaterThan(253);
  });

  it('leave a hole for a fill of none, and give picking their properties', () => {
    const address = load(
      layersOf(
        [LEFT, RIGHT],
        [
          { where: 'right', fill: 'none' },
          { where: 'left', properties: { room: 1 } },
        ],
      ),
    );
    expect(painter.hit(address, HEAD_ON, 5, 5)).toEqual({ properties: { room: 1 } });
    expect(painter.hit(address, HEAD_ON, 35, 20)).toBeUndefined();
  });

  it.each([
    ['left & middle', /has "middle" where a polygon's name should be/],
    ['left right', /has "right" where & or \| should be/],
    ['(left | right', /ends where a closing bracket should be/],
    [`${'('.repeat(5000)}left`, /maxNesting/],
    [new Array(40).fill('(left | right)').join('&'), /multiplied out.*over the limit/],
  ])('refuse the rule number %#, and say why', (where, message) => {
    expect(() => layersOf([LEFT, RIGHT], [{ where }])).toThrow(message);
  });

  it('refuse two polygons of one name', () => {
    expect(() => layersOf([LEFT, LEFT], [])).toThrow('Two polygons are named "left"');
  });
});
