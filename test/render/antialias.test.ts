import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { srgbToLinear } from '../../src/geometry/color.js';
import { randomScene, seeds, sphereMesh } from '../support/scenes.js';
import { cameraView, meshPart, pixelAt, pixelView, polygonPart, Stage, shareDiffering } from '../support/stage.js';

const stage = new Stage();
const WHITE = { color: [1, 1, 1, 1] };
const star = Array.from({ length: 14 }, (_, index) => {
  const [radius, angle] = [index % 2 ? 11 : 29, (index * Math.PI) / 7 + 0.1];
  return [32.3 + radius * Math.cos(angle), 31.6 + radius * Math.sin(angle)];
});

describe.each(['2x', '3x', '4x', 'abuffer'])('%s', (antialias) => {
  test('the light from a polygon, and its alpha, add up to its area', () => {
    const area = 14 * 0.5 * 11 * 29 * Math.sin(Math.PI / 7);
    const scene = stage.load([polygonPart([star], WHITE)]);
    const total = (background, measure, channel) =>
      stage
        .draw(scene, pixelView(64, 64, { antialias, background }))
        .reduce((sum, byte, at) => sum + (at % 4 === channel ? measure(byte / 255) : 0), 0);
    expect(total('000000', srgbToLinear, 0) / area).toBeCloseTo(1, 2);
    expect(total('transparent', Number, 3) / area).toBeCloseTo(1, 2);
  });

  test('the background does not show between two polygons that share an edge', () => {
    const halves = [
      polygonPart(
        [
          [
            [-1, -1],
            [3.3, -1],
            [27.9, 33],
            [-1, 33],
          ],
        ],
        { color: [1, 0, 0, 1] },
      ),
      polygonPart(
        [
          [
            [3.3, -1],
            [33, -1, 5],
            [27.9, 33],
          ],
        ],
        { color: [0, 1, 0, 1] },
      ),
      polygonPart(
        [
          [
            [33, -1, 5],
            [40, 33, 2],
            [27.9, 33],
          ],
        ],
        { color: [1, 1, 0, 1] },
      ),
    ];
    const picture = stage.draw(stage.load(halves), pixelView(32, 32, { antialias, background: '0000ff' }));
    expect(Math.max(...picture.filter((_, at) => at % 4 === 2))).toBe(0);
    expect(new Set(picture.filter((_, at) => at % 4 === 0)).size).toBeGreaterThan(3);
  });
});

test('half a white pixel is half the light, not half the byte', () => {
  const scene = stage.load([
    polygonPart(
      [
        [
          [0, 0],
          [1.5, 0],
          [1.5, 2],
          [0, 2],
        ],
      ],
      WHITE,
    ),
  ]);
  for (const antialias of ['2x', '4x', 'abuffer']) {
    expect(pixelAt(stage.draw(scene, pixelView(4, 2, { antialias })), 4, 1, 0)).toEqual([188, 188, 188, 255]);
  }
});

test('the A-buffer keeps a sliver that falls between pixel centres', () => {
  const scene = stage.load([meshPart({ positions: [0.75, -50, 0, 1, -50, 0, 1, 5000, 0] }, WHITE)]);
  expect(stage.draw(scene, pixelView(2, 1, { background: 'transparent' }))[3]).toBe(0);
  expect(stage.draw(scene, pixelView(2, 1, { background: 'transparent', antialias: 'abuffer' }))[3]).toBe(64);
});

test('the A-buffer draws a fine mesh as 4x supersampling does', () => {
  const scene = stage.load([meshPart(sphereMesh(60))]);
  const [abuffer, fine] = ['abuffer', '4x'].map((antialias) =>
    stage.draw(scene, cameraView(64, 64, [0.3, 1, 2.2], [0, 0, 0], { shading: 'lit', antialias })),
  );
  expect(shareDiffering(abuffer, fine, 12)).toBeLessThan(0.003);
});

test('in tangled scenes the A-buffer is far nearer to 4x supersampling than one sample is', () => {
  const property = fc.property(seeds, (seed) => {
    const { parts, lights } = randomScene(seed, { alphaModes: ['opaque', 'opaque', 'blend'] });
    const scene = stage.load(
      parts.map((part) => ({
        ...part,
        material: { ...part.material, colorTexture: undefined, emissiveTexture: undefined },
      })),
      lights,
    );
    const [none, abuffer, fine] = ['none', 'abuffer', '4x'].map((antialias) =>
      stage.draw(scene, cameraView(120, 90, [1, 2, 5], [0, 0, 0], { shading: 'lit', antialias })),
    );
    expect(shareDiffering(abuffer, fine, 16)).toBeLessThan(shareDiffering(none, fine, 16) / 3);
  });
  fc.assert(property, { numRuns: 15 });
});
