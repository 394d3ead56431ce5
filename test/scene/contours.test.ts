// Structures and slices, built and drawn.
import { mat4 } from 'gl-matrix';
import { expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../protocol/limits.js';
import { identity } from '../../src/geometry/matrix.js';
import { importDicom } from '../../src/import/dicom/document.js';
import { buildSlice, buildStructure } from '../../src/scene/objects/contours.js';
import { overrideMaterial } from '../../src/scene/objects/material.js';
import { ctSlice, smallStudy, square, structureSet } from '../support/dicom.js';
import { pixelView, Stage } from '../support/stage.js';

function open(files) {
  const { document, assets } = importDicom(
    files.map((bytes) => ({ name: 'x', bytes })),
    DEFAULT_LIMITS,
  );
  return {
    objects: document.objects,
    context: { limits: DEFAULT_LIMITS, readAsset: async (hash) => assets.get(hash) },
  };
}

const {
  objects: [cube, , slice],
  context,
} = open(smallStudy());
const MIDDLE = [10.5, 27, 9];
const SIDE = 200;
const stage = new Stage();

/** The square millimetres of each shade of red in a parallel view of the cube from a direction. */
async function shadesSeen(direction, changes = {}, material = {}) {
  const { parts } = await buildStructure({ ...cube, ...changes }, context);
  const painted = parts.map((it) => ({
    ...it,
    material: overrideMaterial(it.material, { color: 'ff0000', ...material }),
  }));
  const eye = MIDDLE.map((value, axis) => value + 30 * direction[axis]);
  const viewMatrix = mat4.lookAt(identity(), eye, MIDDLE, direction[0] || direction[1] ? [0, 0, 1] : [0, 1, 0]);
  const projectionMatrix = mat4.ortho(identity(), -12.5, 12.5, -12.5, 12.5, 1, 200);
  const picture = stage.draw(stage.load(painted), pixelView(SIDE, SIDE, { eyes: [{ viewMatrix, projectionMatrix }] }));
  const areas = new Map();
  for (let at = 0; at < picture.length; at += 4)
    if (picture[at]) areas.set(picture[at], (areas.get(picture[at]) ?? 0) + 1 / 64);
  return new Map([...areas].sort(([a], [b]) => a - b));
}

const areasSeen = async (...view) => [...(await shadesSeen(...view)).values()].map(Math.round);

it('is solid from every side, and open along its hole', async () => {
  for (const sign of [1, -1]) {
    expect(await areasSeen([sign, 0, 0])).toEqual([144]);
    expect(await areasSeen([0, sign, 0])).toEqual([144]);
    expect(await areasSeen([0, 0, sign])).toEqual([128]);
  }
});

it('has no faces inside: a ray meets two, or four across the hole', async () => {
  expect(await areasSeen([0, 0, 1], {}, { opacity: 0.3 })).toEqual([128]);
  expect(await areasSeen([1, 0, 0], {}, { opacity: 0.3 })).toEqual([96, 48]);
});

it.each([
  [[0, 0, 1], [1, 0, 0], 72],
  [[1, 0, 0], [0, 0, 1], 64],
  [[1, 0, 1], [0, 1, 0], 72],
  [[1, -1, 0], [0, 0, 1], 64],
])('loses the side of a cutaway towards %j, and closes the cut', async (normal, across, area) => {
  const cutaway = { point: MIDDLE, normal };
  expect(Math.abs((await areasSeen(across, { cutaway }))[0] - area)).toBeLessThanOrEqual(1);
  // A closed surface is crossed twice or four times, never once.
  const even = [...(await shadesSeen([1, 0, 0], {}, { opacity: 0.3 })).keys()];
  const aslant = normal.map((part) => part + 0.31);
  const shades = [...(await shadesSeen(aslant, { cutaway }, { opacity: 0.3 }))];
  expect(shades.filter(([shade, area]) => !even.includes(shade) && area > 0.2)).toEqual([]);
});

it('shows the smaller of two structures where their faces lie in one plane', async () => {
  const rois = [
    { name: 'Small', color: [255, 0, 0], contours: [0, 2, 4].map((z) => square(3.3, 3.3, 4, z)) },
    { name: 'Large', color: [0, 0, 255], contours: [0, 2, 4].map((z) => square(0, 0, 10, z)) },
  ];
  const nested = open([structureSet(rois)]);
  const viewMatrix = mat4.lookAt(identity(), [9, -7, 30], [5, 5, 4], [0, 1, 0]);
  const eyes = [{ viewMatrix, projectionMatrix: mat4.perspective(identity(), 0.6, 1, 1, 100) }];
  const redPixels = async (objects, cutaway) => {
    const parts = [];
    for (const { priority, material, ...object } of objects) {
      const { parts: own } = await buildStructure({ ...object, cutaway }, nested.context);
      parts.push(
        ...own.map((it) => ({ ...it, priority, material: overrideMaterial(it.material, { ...material, opacity: 1 }) })),
      );
    }
    const picture = stage.draw(stage.load(parts), pixelView(SIDE, SIDE, { eyes }));
    return picture.filter((value, at) => at % 4 === 0 && value === 255).length;
  };
  for (const cutaway of [undefined, { point: [5, 5, 2], normal: [0.1, 0.2, 1] }]) {
    const seen = await redPixels(nested.objects.slice(0, 2), cutaway);
    const large = { ...nested.objects[1], material: { color: 'ff0000' } };
    expect(seen / (await redPixels([large], cutaway))).toBeGreaterThan(0.1);
    expect(await redPixels([nested.objects[0], { ...nested.objects[1], priority: 1 }], cutaway)).toBeLessThan(
      seen / 20,
    );
  }
});

it('draws points and open contours, less what is cut away', async () => {
  const marks = open([
    structureSet([
      { name: 'Point', type: 'POINT', contours: [[1, 2, 3]] },
      { name: 'Wire', type: 'OPEN_NONPLANAR', contours: [[0, 0, 0, 0, 0, 4, 0, 4, 4]] },
    ]),
  ]);
  const meshesOf = async (index, cutaway) =>
    (await buildStructure({ ...marks.objects[index], cutaway }, marks.context)).parts.map(({ mesh }) => [
      mesh.topology,
      ...mesh.positions.map(Math.round),
    ]);
  const cutaway = { point: [0, 0, 2], normal: [0, 0, 1] };
  expect([await meshesOf(0), await meshesOf(0, cutaway)]).toEqual([[['points', 1, 2, 3]], []]);
  expect(await meshesOf(1, cutaway)).toEqual([['lines', 0, 0, 0, 0, 0, 2]]);
});

async function pixelOf(changes, column, row) {
  const { parts } = await buildSlice({ ...slice, ...changes }, context);
  const { rgba, width } = parts[0].material.colorTexture.image.pixels;
  return [...rgba.subarray((row * width + column) * 4, (row * width + column) * 4 + 3)];
}

it('windows the image, in its place', async () => {
  const plain = { index: 5, overlay: undefined, window: { center: 210, width: 255 } };
  expect(
    [await pixelOf(plain, 0, 0), await pixelOf(plain, 20, 0), await pixelOf(plain, 39, 0)].map(([grey]) => grey),
  ).toEqual([0, 128, 255]);
  const { parts } = await buildSlice({ ...slice, index: 5 }, context);
  expect([...parts[0].mesh.positions.slice(0, 6)]).toEqual([-0.5, 59, 10, 39.5, 59, 10]);
  await expect(buildSlice({ ...slice, index: 10 }, context)).rejects.toThrow(/no slice 10/);
});

it('finds each slice of a series that is stored in pieces', async () => {
  const images = Array.from({ length: 7 }, (_, z) => ctSlice(z, { side: 1000 }));
  const series = open([structureSet([{ name: 'A', contours: [square(0, 0, 5, 3)] }]), ...images]);
  const [, stored] = series.objects;
  expect(stored.image).toHaveLength(4);
  for (const index of [0, 3, 6]) {
    const plain = { ...stored, index, overlay: undefined, window: { center: 127.5, width: 255 } };
    expect((await buildSlice(plain, series.context)).parts[0].material.colorTexture.image.pixels.rgba[0]).toBe(index);
  }
});

it('lays tags, tiles and distances over it', async () => {
  const dark = (kind, index = 4) => ({ index, window: { center: 1e4, width: 1 }, overlay: { ...slice.overlay, kind } });
  const hue = async (...where) => (await pixelOf(...where)).map(Math.sign).join('');
  expect([await hue(dark('tags'), 6, 13), await hue(dark('tags'), 10, 13), await hue(dark('tags'), 26, 13)]).toEqual([
    '100',
    '000',
    '010',
  ]);
  expect([await hue(dark('voronoi', 0), 2, 2), await hue(dark('voronoi', 0), 38, 27)]).toEqual(['100', '010']);
  for (const kind of ['distance', 'sum']) {
    const [[near], [far]] = [await pixelOf(dark(kind), 19, 13), await pixelOf(dark(kind), 19, 2)];
    expect(near).toBeGreaterThan(far);
  }
});

it('refuses an asset that is no structure set, without quoting it', async () => {
  const reading = { ...context, readAsset: async () => Buffer.from('secret') };
  await expect(buildStructure({ ...cube, asset: '0'.repeat(64) }, reading)).rejects.toThrow(
    /^The asset is not an imported/,
  );
});
