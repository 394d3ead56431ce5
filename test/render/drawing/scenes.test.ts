// Outlines as a user meets them: through scene documents, files and the whole renderer.

import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { Resvg } from '@resvg/resvg-js';
import { describe, expect, it, onTestFinished } from 'vitest';
import { loadScene, render } from '../../../src/index.js';
import { shareOff } from '../../support/drawings.js';
import { dataPath, hasData } from '../../support/needs.js';

async function open(source) {
  const scene = await loadScene(source, { workers: 1 });
  onTestFinished(() => scene.close());
  return scene;
}

const pixelsOf = (scene, view) => buffer(render(scene, { codec: 'raw', ...view }));

describe('outline objects in one plane', () => {
  const square = (half) => `M${-half} ${-half} H${half} V${half} H${-half} Z`;
  const matrix = [0.6, 0, -0.8, 0, 0, 1, 0, 0, 0.8, 0, 0.6, 0, 0, 0, 0, 1];
  const objects = [
    { id: 'top', type: 'path', d: square(1), fill: 'ff0000', priority: 2, matrix },
    {
      id: 'middle',
      type: 'region',
      polygons: [{ name: 'a', d: square(1) }],
      rules: [{ where: 'a', fill: '00ff00' }],
      matrix,
    },
    { id: 'hidden', type: 'text', text: 'W', fill: '0000ff', priority: 1, matrix },
  ];

  it('paint in the order of their priority from any angle', async () => {
    const scene = await open({ format: 1, background: '000000', objects });
    for (const eye of [
      [2, 0, 2],
      [-2, 1, -1],
      [0.9, 0.3, -0.9],
      [0.1, 3, 0.1],
      [0.1, -0.2, 0.1],
    ]) {
      const rgba = await pixelsOf(scene, { size: [96, 96], eye, target: [0, 0, 0] });
      const colors = new Set(Array.from({ length: 96 * 96 }, (_, at) => rgba.toString('hex', at * 4, at * 4 + 3)));
      colors.delete('000000');
      expect([...colors]).toEqual(['ff0000']);
    }
  });
});

describe.runIf(hasData())('real drawings', () => {
  it('draws the tiger as resvg does', async () => {
    const framed = readFileSync(dataPath('svg', 'tiger.svg'), 'utf8').replace(
      'height="800"',
      'width="1200" height="1200" viewBox="0 0 600 600"',
    );
    const scene = await open([{ name: 'tiger.svg', bytes: Buffer.from(framed) }]);
    const expected = new Resvg(framed, { background: '#ffffff', font: { loadSystemFonts: false } }).render().pixels;
    const actual = await pixelsOf(scene, { size: [1200, 1200], antialias: '4x', background: 'ffffff' });
    expect(shareOff(actual, expected)).toBeLessThan(0.01);
  });

  it('picks a country, and finds none at sea', async () => {
    const scene = await open(dataPath('geojson', 'ne_50m_admin_0_countries.geojson'));
    const view = { size: [1024, 1024] };
    expect((await scene.pick(view, 360, 545)).properties.NAME).toBe('Brazil');
    expect(await scene.pick(view, 450, 620)).toBeUndefined();
  });
});
