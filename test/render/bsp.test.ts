import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../protocol/limits.js';
import { multiply, translation } from '../../src/geometry/matrix.js';
import { castTree } from '../../src/scene/bsp/cast.js';
import { boxMesh, randomScene, seeds, sphereMesh } from '../support/scenes.js';
import { cameraView, meshPart, Stage, shareDiffering } from '../support/stage.js';

const stage = new Stage();
const viewFrom = (eye, options = {}) => cameraView(128, 96, eye, [0, 0, 0], { shading: 'lit', near: 0.2, ...options });

describe.each(['bsp', 'bsp-back-to-front'])('%s', (visibility) => {
  test("gives the S-buffer's picture of random scenes", () => {
    const property = fc.property(seeds, fc.constantFrom('none', 'none', '2x'), (seed, antialias) => {
      const { parts, lights, eye } = randomScene(seed);
      const scene = stage.withTree(stage.load(parts, lights));
      const view = viewFrom(eye, { antialias });
      expect(shareDiffering(stage.draw(scene, { ...view, visibility }), stage.draw(scene, view), 4)).toBeLessThan(
        0.002,
      );
    });
    fc.assert(property, { numRuns: 25 });
  });

  test('combines with the A-buffer', () => {
    const { parts, lights, eye } = randomScene(11, { alphaModes: ['opaque'] });
    const scene = stage.withTree(
      stage.load(
        parts.map((part) => ({ ...part, material: { ...part.material, colorTexture: undefined } })),
        lights,
      ),
    );
    const fine = stage.draw(scene, viewFrom(eye, { antialias: '4x' }));
    const error = (antialias) => shareDiffering(stage.draw(scene, viewFrom(eye, { antialias, visibility })), fine, 16);
    expect(error('abuffer')).toBeLessThan(error('none') / 3);
  });

  test('draws moved, removed and added objects and avatars with the old tree', () => {
    const { parts, lights, eye } = randomScene(7, { alphaModes: ['opaque'] });
    const tree = stage.buildTree(stage.load(parts, lights));
    const [moved, , ...kept] = parts;
    const later = stage.load(
      [meshPart(sphereMesh(6)), ...kept, { ...moved, matrix: multiply(translation([0, 1, 0]), moved.matrix) }],
      lights,
    );
    const overlay = stage.pack([meshPart(boxMesh(), {}, { matrix: translation([1, 0.5, 1]) })]);
    const { share } = castTree(stage.memory, later.address, tree);
    expect(share).toBeGreaterThan(0.3);
    expect(share).toBeLessThan(1);
    const drawn = stage.draw({ ...stage.withTree(later, tree), overlay }, viewFrom(eye, { visibility }));
    expect(shareDiffering(drawn, stage.draw({ ...later, overlay }, viewFrom(eye)), 4)).toBeLessThan(0.002);
  });
});

test('front to back sets each opaque pixel once, and back to front more often', () => {
  const { parts, eye } = randomScene(2, { alphaModes: ['opaque', 'mask'], count: 14 });
  const scene = stage.withTree(stage.load(parts));
  const count = (visibility) => {
    const picture = stage.draw(scene, viewFrom(eye, { visibility, background: 'transparent' }));
    return {
      set: stage.renderer.eyes[0].sweep.get('pixelsSet'),
      opaque: picture.filter((byte, at) => at % 4 === 3 && byte).length,
    };
  };
  const { set, opaque } = count('bsp');
  expect(opaque).toBeGreaterThan(1000);
  expect(set).toBe(opaque);
  expect(count('bsp-back-to-front').set).toBeGreaterThan(opaque * 1.5);
});

test('a convex surface makes a tree and not a list', () => {
  const sphere = meshPart(sphereMesh(70));
  expect(stage.buildTree(stage.load([sphere])).pieces).toBeLessThan(sphere.mesh.indices.length);
});

test('a tree that would pass the limit is refused, before or while it is built', () => {
  const scene = stage.load(randomScene(1, { alphaModes: ['opaque'] }).parts);
  const { members, pieces } = stage.buildTree(scene);
  const polygons = members.reduce((sum, member) => sum + member.polygons, 0);
  for (const maxBspPolygons of [polygons - 1, pieces - 1]) {
    expect(() => stage.buildTree(scene, { ...DEFAULT_LIMITS, maxBspPolygons })).toThrow(/BSP tree.*maxBspPolygons/);
  }
});
