import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { transformPoint } from '../../src/geometry/matrix.js';
import { distanceFrom } from '../../src/imaging/distance/transform.js';
import { matrixOf } from '../../src/imaging/structures/grid.js';
import { distancesOnSlice } from '../../src/imaging/structures/slice-distances.js';
import { axesAround, combine, unit } from '../../src/imaging/structures/structure.js';
import { parseTagExpressions } from '../../src/imaging/structures/tag-expressions.js';
import { gridAround, leastDistance, readStudy, tagVoxels, volumeCc, withMargin } from '../../src/imaging.js';
import { ball, smallStudy, structureSet } from '../support/dicom.js';

const study = readStudy(smallStudy());
const [cube, small] = study.structures;
const limits = { maxVoxels: 1e6 };
const [sphere, point] = readStudy([
  structureSet([
    { name: 'Sphere', contours: ball(0, 0, 0, 10) },
    { name: 'Point', type: 'POINT', contours: [[12, 16, 0]] },
  ]),
]).structures;
const radiusOf = (structure) => Math.cbrt((volumeCc(structure) * 750) / Math.PI);
const count = (data) => data.reduce((a, b) => a + b, 0);

describe('tagging', () => {
  it("fills the images' grid, and a grid of its own", () => {
    expect(count(tagVoxels([cube], study.grid).data) * 4).toBe(1536);
    expect(count(tagVoxels([cube], gridAround([cube], { spacing: [0.5, 0.5, 1] })).data) / 4).toBe(1536);
    expect(() => tagVoxels([cube], gridAround([cube], { spacing: [0.001, 0.001, 1] }))).toThrow(/maxVoxels/);
  });

  it('tags a grid of any orientation as a test of each voxel does', () => {
    const inCube = ([x, y, z]) => {
      const away = Math.max(Math.abs(x - 10.5), Math.abs(y - 27));
      return Number(away > 2 && away < 6 && Math.abs(z - 9) < 6);
    };
    const part = fc.integer({ min: -3, max: 3 });
    fc.assert(
      fc.property(
        fc.tuple(part, part, part).filter((it) => it.some(Boolean)),
        (normal) => {
          const axes = axesAround(unit(normal));
          const origin = combine(axes, -9, -9, -9).map((value, axis) => value + [10.6137, 27.2291, 9.3719][axis]);
          const grid = { size: [19, 19, 19], matrix: matrixOf(axes, origin) };
          const { data } = tagVoxels([cube], grid);
          const centreOf = (at) =>
            transformPoint(grid.matrix, [at % 19, Math.floor(at / 19) % 19, Math.floor(at / 361)]);
          expect(data.findIndex((label, at) => label !== inCube(centreOf(at)))).toBe(-1);
        },
      ),
      { numRuns: 60, examples: [[[1, 0, 0]], [[0, 1, 0]], [[1, 2, 0]], [[0, 0, -1]]] },
    );
  });

  it('reads rules by name or id', () => {
    const names = ['Head & Neck', 'Lung', 'lung', 'PTV'].map((name, index) => ({ id: `roi-${index}`, name }));
    expect(parseTagExpressions(['head & neck', 'Lung & ! ptv | roi-2'], names)).toEqual({
      used: [0, 1, 3, 2],
      rules: [
        { label: 1, when: [{ inside: [0] }] },
        {
          label: 2,
          when: [
            { inside: [1], outside: [2] },
            { inside: [3], outside: [] },
          ],
        },
      ],
    });
    expect(() => parseTagExpressions(['LUNG'], names)).toThrow(/Several.*roi-1.*roi-2/);
    expect(() => parseTagExpressions(['Liver'], names)).toThrow(/no structure "Liver"; there are "Head & Neck"/);
  });
});

describe('margins', () => {
  it.each([-6, -2, 1, 5, 20])('changes the radius of a ball by %i mm', (marginMm) => {
    expect(Math.abs(radiusOf(withMargin(sphere, marginMm, { limits })) - 10 - marginMm)).toBeLessThan(0.15);
  });

  it('grows a point into a ball, closes a hole, and shrinks to nothing', () => {
    expect(Math.abs(radiusOf(withMargin(point, 8, { limits })) - 8)).toBeLessThan(0.1);
    const ringsAtMiddle = ({ slabs }) => slabs[slabs.length >> 1].rings.length;
    expect([1, 3].map((marginMm) => ringsAtMiddle(withMargin(cube, marginMm, { limits })))).toEqual([2, 1]);
    expect(withMargin(cube, -5, { limits }).slabs).toEqual([]);
    expect(() => withMargin(cube, Number.NaN)).toThrow(/A margin is from/);
  });
});

describe('distances', () => {
  it('finds the least distance to within a voxel', () => {
    for (const [a, b, exact] of [
      [cube, small, 6],
      [small, cube, 6],
      [point, sphere, 10],
      [cube, cube, 0],
    ]) {
      const { distanceMm, voxelMm } = leastDistance(a, b, { limits });
      expect(Math.abs(distanceMm - exact)).toBeLessThanOrEqual(voxelMm);
      expect(voxelMm).toBeLessThan(0.6);
    }
    expect(() => leastDistance(cube, { ...cube, slabs: [] })).toThrow(/no contours/);
  });

  it('gives one slice the distances that the whole grid has there', () => {
    const whole = distanceFrom(tagVoxels(study.structures, study.grid)).data;
    for (const slice of [0, 4, 9]) {
      const { distances, labels } = distancesOnSlice(study.structures, study.grid, slice);
      expect(distances).toEqual(whole.slice(slice * 1200, (slice + 1) * 1200));
      expect([labels[0], labels[1199]]).toEqual([1, 2]);
    }
  });
});
