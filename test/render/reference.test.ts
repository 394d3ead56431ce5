import fc from 'fast-check';
import { expect, test } from 'vitest';
import { referenceRows } from '../../src/render/reference/s-buffer.js';
import { gridMesh, randomScene, seeds } from '../support/scenes.js';
import { cameraView, meshPart, pixelView, Stage, shareDiffering } from '../support/stage.js';

const stage = new Stage();

test.each([
  ['unlit', '204060'],
  ['lit', '204060'],
  ['lit', 'transparent'],
])('the kernels agree with the reference, %s over %s', (shading, background) => {
  const property = fc.property(seeds, (seed) => {
    const { parts, lights, eye } = randomScene(seed);
    const view = cameraView(72, 48, eye, [0, 0, 0], { shading, background, near: 0.4 });
    const expected = Buffer.concat([...referenceRows(parts, lights, view)]);
    const drawn = stage.draw(stage.load(parts, lights), view);
    expect(shareDiffering(drawn, stage.draw(stage.load([]), view))).toBeGreaterThan(0.05);
    // What is left are pixels on the border between two mip levels, on a mask's edge or on an intersection.
    expect(shareDiffering(drawn, expected, 4)).toBeLessThan(0.01);
  });
  fc.assert(property, { numRuns: 10 });
});

test('a small light in a large, black emissive texture is never skipped', () => {
  const rgba = new Uint8Array(256 * 256 * 4).map((_, at) => (at % 4 === 3 ? 255 : 0));
  for (const [x, y] of [
    [0, 0],
    [63, 64],
    [255, 130],
    [140, 255],
  ])
    rgba.fill(255, (y * 256 + x) * 4, (y * 256 + x + 1) * 4);
  const emissiveTexture = {
    image: { name: 'lamps', pixels: { width: 256, height: 256, rgba } },
    wrapU: 'repeat',
    wrapV: 'repeat',
  };
  const wall = meshPart(
    gridMesh(1, 1, (u, v) => [u * 150 + 5, v * 140 - 3, 0]),
    { color: [0, 0, 0, 1], emissive: [1, 1, 1], emissiveTexture },
  );
  wall.mesh.uvs = wall.mesh.uvs.map((it) => it + 0.3);
  const view = pixelView(160, 140, { shading: 'lit' });
  const drawn = stage.draw(stage.load([wall]), view);
  expect(drawn.filter((byte, at) => at % 4 === 0 && byte > 20).length).toBeGreaterThan(4);
  expect(shareDiffering(drawn, Buffer.concat([...referenceRows([wall], [], view)]), 6)).toBe(0);
});
