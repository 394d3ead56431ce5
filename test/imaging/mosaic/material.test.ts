import { buffer } from 'node:stream/consumers';
import { afterAll, expect, test } from 'vitest';
import { loadScene, render } from '../../../src/index.js';
import { encodePicture, paint, psnr, sameBytes } from '../../encode/pictures.js';
import { magnified } from './shapes.js';

const pixels = paint(40, 40, (x, y) => Array(3).fill(Math.sin((x + 3 * y) / 3) > 0 ? 230 : 30));
const scene = await loadScene([{ name: 'stripes.png', bytes: encodePicture(pixels, { codec: 'png' }).file }], {
  workers: 1,
});
const draw = (side, view = {}) => buffer(render(scene, { size: [side, side], codec: 'raw', ...view }));

afterAll(() => scene.close());

test('a picture seen close up is the mosaic that magnify draws', async () => {
  const expected = magnified(pixels, { scale: 5 }).rgba;
  expect(psnr(await draw(200), expected)).toBeGreaterThan(45);
  expect(psnr(await draw(200, { magnification: 'bilinear' }), expected)).toBeLessThan(30);
});

test('the mosaic fades in as the picture grows, with no jump', async () => {
  expect(sameBytes(await draw(30), await draw(30, { magnification: 'bilinear' }))).toBe(true);
  const shares = [0];
  for (let side = 42; side <= 90; side += 4) {
    const [shown, plain] = [await draw(side), await draw(side, { magnification: 'bilinear' })];
    shares.push(10 ** ((psnr(magnified(pixels, { scale: side / 40 }).rgba, plain) - psnr(shown, plain)) / 20));
  }
  expect(Math.max(...shares.slice(1).map((share, index) => Math.abs(share - shares[index])))).toBeLessThan(0.2);
  expect(shares.at(-1)).toBeGreaterThan(0.95);
});
