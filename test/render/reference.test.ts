import fc from 'fast-check';
import { expect, test } from 'vitest';
import { referenceRows } from '../../src/render/reference/s-buffer.js';
import { randomScene, seeds } from '../support/scenes.js';
import { cameraView, Stage, shareDiffering } from '../support/stage.js';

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
