import fc from 'fast-check';
import { expect, test } from 'vitest';
import { linearToSrgb } from '../../src/geometry/color.js';
import { pixelAt, pixelView, polygonPart, Stage } from '../support/stage.js';

const stage = new Stage();
const PANES = [
  { color: [1, 0, 0, 0.6], depthAt: (x) => x - 16 },
  { color: [0, 1, 0, 0.4], depthAt: (x) => 16 - x },
  { color: [0, 0, 1, 0.8], depthAt: () => 5 },
];

const partOf = ({ color, depthAt }) =>
  polygonPart(
    [
      [
        [0, 0],
        [32, 0],
        [32, 4],
        [0, 4],
      ].map(([x, y]) => [x, y, depthAt(x)]),
    ],
    { color, alphaMode: 'blend' },
  );

test('three crossing panes blend in depth order at each pixel, whatever order they come in', () => {
  const order = fc.shuffledSubarray(PANES, { minLength: 3 });
  const property = fc.property(order, fc.constantFrom('none', 'abuffer'), (panes, antialias) => {
    const picture = stage.draw(stage.load(panes.map(partOf)), pixelView(32, 4, { background: 'ffffff', antialias }));
    for (const x of [2, 13, 18, 29]) {
      const backToFront = PANES.toSorted((a, b) => a.depthAt(x + 0.5) - b.depthAt(x + 0.5));
      const light = [0, 1, 2].map((k) =>
        backToFront.reduce((behind, { color }) => behind + (color[k] - behind) * color[3], 1),
      );
      expect(pixelAt(picture, 32, x, 1)).toEqual([...light.map((it) => Math.round(linearToSrgb(it) * 255)), 255]);
    }
  });
  fc.assert(property, { numRuns: 24 });
});

test('an opaque surface hides the panes behind it only', () => {
  const wall = polygonPart(
    [
      [
        [0, 0, 0],
        [32, 0, 0],
        [32, 4, 0],
        [0, 4, 0],
      ],
    ],
    { color: [0, 0, 0, 1] },
  );
  const picture = stage.draw(stage.load([partOf(PANES[0]), wall]), pixelView(32, 4, { background: 'ffffff' }));
  expect([pixelAt(picture, 32, 15, 0), pixelAt(picture, 32, 16, 0)]).toEqual([
    [0, 0, 0, 255],
    [203, 0, 0, 255],
  ]);
});

test('over a transparent background a pane keeps its colour and its alpha', () => {
  const picture = stage.draw(stage.load([partOf(PANES[1])]), pixelView(40, 4, { background: 'transparent' }));
  expect([pixelAt(picture, 40, 3, 0), pixelAt(picture, 40, 36, 0)]).toEqual([
    [0, 255, 0, 102],
    [0, 0, 0, 0],
  ]);
});
