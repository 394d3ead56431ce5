import { vec3 } from 'gl-matrix';
import { describe, expect, it } from 'vitest';
import { pathSchema } from '../../../protocol/objects/outlines.js';
import { buildPath } from '../../../src/scene/objects/path.js';
import { areaOf, paint } from '../../support/drawings.js';

const SQUARE = 'M10 10 H30 V30 H10 Z';

function partsOf(fields) {
  return buildPath(pathSchema.parse({ id: 'path', type: 'path', d: SQUARE, ...fields })).parts;
}

const pictureOf = (fields) => paint(partsOf(fields)[0].drawing.layers);
const middleOf = (fields) => [
  ...pictureOf(fields)
    .subarray((20 * 64 + 20) * 4)
    .subarray(0, 4),
];

/** By the divergence theorem, so it is right only if the solid is closed and every face looks outwards. */
function volumeOf({ positions, ringSizes }) {
  const corner = (index) => positions.subarray(index * 3, index * 3 + 3);
  let [volume, first] = [0, 0];
  for (const size of ringSizes) {
    for (let at = first + 2; at < first + size; at++)
      volume += vec3.dot(corner(first), vec3.cross([], corner(at - 1), corner(at))) / 6;
    first += size;
  }
  return volume;
}

describe('a path object', () => {
  it('takes its colour from its material, or else its fill', () => {
    expect(middleOf({ fill: 'ff000080' })).toEqual([255, 0, 0, 128]);
    expect(middleOf({ fill: 'ff0000', material: { color: '0000ff', opacity: 0.2 } })).toEqual([0, 0, 255, 51]);
  });

  it('is not filled if it has only a stroke', () => {
    expect(areaOf(pictureOf({ stroke: { width: 2 } }))).toBe(22 ** 2 - 18 ** 2);
  });

  it('is hatched with a fifth of its area by default', () => {
    expect(areaOf(pictureOf({ fill: { type: 'hatch', color: '000000', spacing: 10, angle: 0 } }))).toBe(80);
  });

  it('names a fault in its data', () => {
    expect(() => partsOf({ d: 'M0 0 L1 1 X' })).toThrow(/bad command X \(at pos 10\)/);
    expect(() => partsOf({ d: 'M0 0 L1e999 1' })).toThrow(/too large/);
  });
});

describe('extrusion', () => {
  it.each([
    ['a square', { d: SQUARE }, 400],
    ['a square that runs the other way', { d: 'M0 0 V20 H20 V0' }, 400],
    ['a hole that runs the same way', { d: `${SQUARE} M15 15 H25 V25 H15`, fillRule: 'evenodd' }, 300],
    ['a hole that runs the other way', { d: `${SQUARE} M15 15 V25 H25 V15` }, 300],
    ['islands that run opposite ways', { d: `${SQUARE} M40 0 V20 H60 V0` }, 800],
    ['a disc', { d: 'M10 0 A10 10 0 0 1 -10 0 A10 10 0 0 1 10 0' }, Math.PI * 100],
  ])('closes %s with faces that look outwards', (_, fields, area) => {
    const [{ mesh }] = partsOf({ ...fields, extrude: 3 });
    expect(volumeOf(mesh) / (3 * area)).toBeCloseTo(1, 2);
  });

  it('shades a curved side smoothly, and keeps corners sharp', () => {
    const [{ mesh }] = partsOf({ d: 'M10 0 A10 10 0 0 1 -10 0', extrude: 1 });
    const alongArc = [];
    for (let at = 0; at < mesh.positions.length; at += 3) {
      const [x, y] = mesh.positions.subarray(at);
      if (y > 0 && mesh.normals[at + 2] === 0)
        alongArc.push(Math.hypot(mesh.normals[at] - x / 10, mesh.normals[at + 1] - y / 10));
    }
    expect(Math.max(...alongArc)).toBeLessThan(0.002);
    expect(mesh.normals.filter((value, at) => at % 3 === 1 && value === -1)).toHaveLength(4);
  });

  it('makes walls of a stroke, with the stroke along their top', () => {
    const [walls, top] = partsOf({ d: 'M0 0 H5 V5', stroke: {}, extrude: 2 });
    expect([...walls.mesh.ringSizes]).toEqual([4, 4]);
    expect([top.kind, top.matrix[14]]).toEqual(['drawing', 2]);
  });
});
