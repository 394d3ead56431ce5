import fc from 'fast-check';
import { mat4 } from 'gl-matrix';
import { expect, test } from 'vitest';
import { identity, translation } from '../../src/geometry/matrix.js';
import { Renderer } from '../../src/render/renderer.js';
import { boxMesh, gridMesh, randomScene, seeds, sphereMesh } from '../support/scenes.js';
import { cameraView, meshPart, pixelAt, pixelView, polygonPart, Stage, shareDiffering } from '../support/stage.js';

const stage = new Stage();
const square = (low, high, z = 0) => [
  [
    [low, low, z],
    [high, low, z],
    [high, high, z],
    [low, high, z],
  ],
];

test('pixels are the same for every row split and band height, under every option', () => {
  const options = fc.record({
    visibility: fc.constantFrom('sbuffer', 'bsp', 'bsp-back-to-front'),
    antialias: fc.constantFrom('none', '2x', '3x', '4x', 'abuffer'),
    shadows: fc.constantFrom('none', 'buffer', 'polygons'),
  });
  const cuts = fc
    .uniqueArray(fc.integer({ min: 1, max: 52 }), { maxLength: 4 })
    .map((rows) => rows.sort((a, b) => a - b));
  const property = fc.property(
    seeds,
    options,
    cuts,
    fc.integer({ min: 1, max: 16 }),
    (seed, options, cuts, bandRows) => {
      const { parts, lights, eye } = randomScene(seed);
      const plain = stage.withTree(stage.load(parts, lights));
      const scene = options.shadows === 'buffer' ? stage.withLightBuffers(plain) : plain;
      const view = cameraView(83, 53, eye, [0, 0, 0], { shading: 'lit', ...options });
      expect(shareDiffering(stage.draw(scene, view, { cuts, bandRows }), stage.draw(scene, view))).toBe(0);
    },
  );
  const pieceBeyondItsBox = [-519768963, { visibility: 'bsp', antialias: '4x', shadows: 'none' }, [34], 4];
  fc.assert(property, { numRuns: 60, examples: [pieceBeyondItsBox] });
});

test('a picture wider than a window has no seam', () => {
  const slope = meshPart(
    gridMesh(7, 1, (u, v) => [u * 5000, v * 4, 0]),
    { color: [1, 1, 1, 0.5], alphaMode: 'blend' },
  );
  for (const antialias of ['none', '3x', 'abuffer']) {
    const picture = stage.draw(stage.load([slope]), pixelView(5000, 4, { antialias }));
    expect(new Set(new Uint32Array(picture.buffer))).toEqual(new Set([0xffbcbcbc]));
  }
});

test('each eye of a stereo view is the picture that it would be alone', () => {
  const { parts, lights } = randomScene(3);
  const scene = stage.load(parts, lights);
  const [left, right] = [-0.2, 0.2].map((x, eye) => cameraView(41 + eye, 20, [x, 0, 5], [x, 0, 0], { shading: 'lit' }));
  const both = stage.draw(scene, { ...left, width: 83, eyes: [...left.eyes, ...right.eyes] });
  const columns = (from, to) => both.filter((_, at) => (at >> 2) % 83 >= from && (at >> 2) % 83 < to);
  expect(columns(0, 41)).toEqual(stage.draw(scene, left));
  expect(columns(41, 83)).toEqual(stage.draw(scene, right));
});

test('coplanar layers keep their order from any angle', () => {
  const property = fc.property(fc.double({ min: -1.55, max: 1.55, noNaN: true }), fc.nat(6), (angle, turn) => {
    const matrix = mat4.rotate(identity(), translation([0.1, 0.2, 0]), turn, [1, 2, 3]);
    const layers = [
      polygonPart(square(-3, 3), { color: [0, 0, 1, 1] }, { matrix, priority: 1 }),
      polygonPart(square(-2.5, 2.9), { color: [1, 0, 0, 1] }, { matrix }),
      polygonPart(square(-2, 2), { color: [0, 1, 0, 1] }, { matrix, priority: 1 }),
    ];
    const view = cameraView(64, 64, [Math.sin(angle) * 7, 1, Math.cos(angle) * 7], [0, 0, 0]);
    const green = stage.draw(stage.load([layers[2]]), view);
    const blue = stage.draw(stage.load([layers[0]]), view);
    const expected = blue.map((value, at) => (green[(at & ~3) + 1] ? green[at] : value));
    const scene = stage.withTree(stage.load(layers));
    for (const visibility of ['sbuffer', 'bsp', 'bsp-back-to-front']) {
      expect(shareDiffering(stage.draw(scene, { ...view, visibility }), expected)).toBe(0);
    }
  });
  fc.assert(property, { numRuns: 30 });
});

test('nothing beyond the far plane is drawn', () => {
  const ramp = polygonPart(
    [
      [
        [0, 0, 0],
        [32, 0, -2048],
        [32, 1, -2048],
        [0, 1, 0],
      ],
    ],
    { color: [1, 1, 1, 1] },
  );
  const scene = stage.withTree(stage.load([ramp]));
  for (const visibility of ['sbuffer', 'bsp']) {
    const picture = stage.draw(scene, pixelView(32, 1, { visibility }));
    expect([15, 16].map((x) => picture[x * 4])).toEqual([255, 0]);
  }
});

test('a window that overflows its memory is drawn in parts', () => {
  const pane = polygonPart(square(-1, 3000), { color: [1, 1, 1, 0.02], alphaMode: 'blend' });
  const panes = Array.from({ length: 40 }, (_, z) => ({ ...pane, matrix: translation([0, 0, z]) }));
  const picture = stage.draw(stage.load(panes), pixelView(2048, 16, { background: 'transparent' }));
  const alpha = Math.round(255 * (1 - (1 - 5 / 255) ** 40));
  expect(new Set(new Uint32Array(picture.buffer))).toEqual(new Set([alpha * 2 ** 24 + 0xffffff]));
});

test('a polygon that outgrows the memory of a view is drawn all the same', () => {
  const circle = Array.from({ length: 150_000 }, (_, index) => [
    16 + 15 * Math.cos(index / 23873.24),
    16 + 15 * Math.sin(index / 23873.24),
  ]);
  const picture = stage.draw(stage.load([polygonPart([circle], { color: [1, 1, 1, 1] })]), pixelView(32, 32));
  expect([pixelAt(picture, 32, 16, 16)[0], pixelAt(picture, 32, 2, 2)[0]]).toEqual([255, 0]);
});

test('picking gives the part, the point and the normal, in the scene or its overlay', () => {
  const scene = stage.load([meshPart(boxMesh(), {}, { matrix: translation([-2, 0, 0]) }), meshPart(sphereMesh(40))]);
  const overlay = stage.pack([meshPart(boxMesh(), {}, { matrix: translation([2, 0, 0]) })]);
  const view = cameraView(101, 101, [0, 0, 5], [0, 0, 0]);
  const pick = (x, y) => new Renderer(stage.memory).pick({ ...scene, overlay }, view, x, y);
  const near = (values) => values.map((value) => expect.closeTo(value, 2));
  expect(pick(50, 50)).toEqual({ placement: 1, overlay: false, point: near([0, 0, 1]), normal: near([0, 0, 1]) });
  expect(pick(12, 50)).toMatchObject({ placement: 0, overlay: false, normal: near([0, 0, 1]) });
  expect(pick(12, 50).point[2]).toBeCloseTo(0.5, 4);
  expect(pick(88, 50)).toMatchObject({ placement: 0, overlay: true });
  expect(pick(50, 2)).toBeUndefined();
});

test('coordinates beyond a float, and flattened or empty meshes, harm nothing else', () => {
  const wall = polygonPart(square(-1, 1), { color: [1, 1, 1, 1] });
  const odd = [
    meshPart({ positions: [1e30, 0, -9, -1e30, 1e30, -9, 0, -1e25, -1e30] }),
    meshPart(boxMesh(), { doubleSided: false }, { matrix: mat4.fromScaling(identity(), [0, 0, 0]) }),
    meshPart({ positions: [] }),
    polygonPart([
      [
        [0, 0],
        [1, 1],
        [2, 2],
        [3, 3],
        [4, 4],
      ],
    ]),
  ];
  for (const antialias of ['none', 'abuffer']) {
    const picture = stage.draw(stage.load([wall, ...odd]), cameraView(9, 9, [0, 0, 2], [0, 0, 0], { antialias }));
    expect(pixelAt(picture, 9, 4, 4)).toEqual([255, 255, 255, 255]);
  }
});
