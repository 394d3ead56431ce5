import fc from 'fast-check';
import { vec2 } from 'gl-matrix';
import { describe, expect, test } from 'vitest';
import { isInside, randomScene, seeds, sphereMesh } from '../support/scenes.js';
import { cameraView, meshPart, pixelView, polygonPart, Stage, shareDiffering } from '../support/stage.js';

const SIZE = 64;
const stage = new Stage();
const floor = polygonPart(
  [
    [
      [0, 0],
      [SIZE, 0],
      [SIZE, SIZE],
      [0, SIZE],
    ],
  ],
  { color: [1, 1, 1, 1] },
);
/** An L with a hole, 10 above the floor and left of the picture. */
const CASTER = [
  [
    [-30.1, 10.3],
    [-10.2, 12.1],
    [-11.3, 20.2],
    [-20.4, 21.1],
    [-19.3, 30.4],
    [-29.2, 31.3],
  ],
  [
    [-27.1, 13.2],
    [-22.3, 14.1],
    [-25.2, 19.3],
  ],
];
const caster = (material = {}) =>
  polygonPart(
    CASTER.map((ring) => ring.map(([x, y]) => [x, y, 10])),
    material,
  );

const LIGHTS = {
  directional: {
    light: { kind: 'directional', color: [5, 5, 5], direction: [4, 1, -1] },
    project: ([x, y]) => [x + 40, y + 10],
  },
  point: {
    light: { kind: 'point', color: [9e4, 9e4, 9e4], position: [-70, 15, 20] },
    project: ([x, y]) => [2 * x + 70, 2 * y - 15],
  },
};

function distanceTo([from, to], point): number {
  const [along, offset] = [to, point].map((it) => vec2.subtract([], it, from));
  const share = Math.min(1, Math.max(0, vec2.dot(along, offset) / vec2.squaredLength(along)));
  return vec2.distance(point, vec2.lerp([], from, to, share));
}

function darkPixels(parts, light, options): boolean[] {
  const scene = stage.withLightBuffers(stage.load(parts, [light]));
  const picture = stage.draw(scene, pixelView(SIZE, SIZE, { shading: 'lit', ...options }));
  return Array.from({ length: SIZE * SIZE }, (_, at) => picture[at * 4] < 128);
}

describe.each(Object.entries(LIGHTS))('under a %s light', (_, { light, project }) => {
  const outline = CASTER.map((ring) => ring.map(project));
  const edges = outline.flatMap((ring) => ring.map((from, index) => [from, ring[(index + 1) % ring.length]]));
  const wrongBeyond = (dark, reach) =>
    dark.filter((isDark, at) => {
      const point = [(at % SIZE) + 0.5, Math.floor(at / SIZE) + 0.5];
      return (
        isDark !== isInside(outline, 'evenodd', ...point) && edges.every((edge) => distanceTo(edge, point) > reach)
      );
    }).length;

  test('shadow polygons give the exact outline', () => {
    const dark = darkPixels([floor, caster()], light, { shadows: 'polygons' });
    expect(dark.filter(Boolean).length).toBeGreaterThan(200);
    expect(wrongBeyond(dark, 0.25)).toBe(0);
  });

  test('a light buffer gives it to within a few texels', () => {
    const dark = darkPixels([floor, caster()], light, { shadows: 'buffer' });
    expect(wrongBeyond(dark, light.kind === 'point' ? 6 : 1)).toBe(0);
    expect(dark.filter(Boolean).length).toBeGreaterThan(200);
  });

  test.each(['buffer', 'polygons'])(
    'with %s, a back face casts a shadow, but not glass, nor a light that is told not to',
    (shadows) => {
      expect(darkPixels([floor, caster({ doubleSided: false })], light, { shadows })).toContain(true);
      expect(darkPixels([floor, caster({ alphaMode: 'blend' })], light, { shadows })).not.toContain(true);
      expect(darkPixels([floor, caster()], { ...light, castsShadows: false }, { shadows })).not.toContain(true);
    },
  );
});

test('the A-buffer smooths the edges of shadow polygons too', () => {
  const scene = stage.load([floor, caster()], [LIGHTS.directional.light]);
  const levels = (antialias) =>
    new Set(stage.draw(scene, pixelView(SIZE, SIZE, { shading: 'lit', shadows: 'polygons', antialias }))).size;
  expect(levels('none')).toBe(2);
  expect(levels('abuffer')).toBeGreaterThan(8);
});

test.each(['buffer', 'polygons'])('with %s a convex body does not shadow its own lit side', (shadows) => {
  const scene = stage.withLightBuffers(
    stage.load([meshPart(sphereMesh(24))], [{ kind: 'directional', color: [1, 1, 1], direction: [-0.2, -0.3, -1] }]),
  );
  const view = cameraView(96, 96, [0, 0, 2.1], [0, 0, 0], { shading: 'lit' });
  expect(shareDiffering(stage.draw(scene, { ...view, shadows }), stage.draw(scene, view), 4)).toBe(0);
});

test('both kinds of shadow agree, but for their edges', () => {
  let shadowed = 0;
  const property = fc.property(seeds, (seed) => {
    const { parts, lights } = randomScene(seed, { alphaModes: ['opaque', 'opaque', 'blend'] });
    const scene = stage.withLightBuffers(stage.load(parts, lights));
    const [none, buffer, polygons] = ['none', 'buffer', 'polygons'].map((shadows) =>
      stage.draw(scene, cameraView(120, 90, [1, 2, 4], [0, 0, 0], { shading: 'lit', shadows })),
    );
    expect(shareDiffering(buffer, polygons, 16)).toBeLessThan(0.02);
    shadowed = Math.max(shadowed, shareDiffering(none, polygons, 16));
  });
  fc.assert(property, { numRuns: 8 });
  expect(shadowed).toBeGreaterThan(0.04);
});
