// From a file to pixels: a model looks the same in any unit and at any distance from the origin.
import { buffer } from 'node:stream/consumers';
import { beforeAll, expect, it } from 'vitest';
import { loadScene, render } from '../../src/index.js';
import { inputsOf } from './support.js';

const CORNERS = [
  [0, 0, 0],
  [1.3, 0, 0.1],
  [1.1, 0, 1.2],
  [0.1, 0, 0.9],
  [0.6, 1.1, 0.5],
];
const FACES = 'f 1 2 3 4\nf 1 5 2\nf 2 5 3\nf 3 5 4\nf 4 5 1\n';
const SIDE = 96;

function pyramid(move: (value: number, axis: number) => number): string {
  return `${CORNERS.map((corner) => `v ${corner.map(move).join(' ')}\n`).join('')}${FACES}`;
}

async function pictureOf(obj: string): Promise<Buffer> {
  const scene = await loadScene(inputsOf({ 'a.obj': obj }), { workers: 1 });
  try {
    return await buffer(render(scene, { size: [SIDE, SIDE], codec: 'raw', background: 'transparent' }));
  } finally {
    await scene.close();
  }
}

const coverOf = (rgba: Buffer) => rgba.filter((level, at) => at % 4 === 3 && level > 0).length / SIDE ** 2;

let plain: Buffer;
beforeAll(async () => {
  plain = await pictureOf(pyramid((value) => value));
});

it.each([
  ['ten thousand times smaller', pyramid((value) => value * 1e-4)],
  ['a million times larger', pyramid((value) => value * 1e6)],
  ['in survey coordinates', pyramid((value, axis) => value + [512_345.678, 310.5, -5_412_345.678][axis])],
  ['beside vertices that are not finite', `${pyramid((value) => value)}v nan 0 0\nv 0 inf 0\nf 1 2 6\nf 1 2 7\n`],
])('draws the same picture %s', async (_, obj) => {
  const picture = await pictureOf(obj);
  expect(coverOf(plain)).toBeGreaterThan(0.1);
  expect(picture.filter((level, at) => Math.abs(level - plain[at]) > 2).length).toBeLessThanOrEqual(8);
});

it('shows a flat model from a side where it has area, and an empty one as nothing', async () => {
  expect(coverOf(await pictureOf('v 0 0 0\nv 0 1 0\nv 0 1 1\nv 0 0 1\nf 1 2 3 4'))).toBeGreaterThan(0.1);
  expect(coverOf(await pictureOf('# empty'))).toBe(0);
});
