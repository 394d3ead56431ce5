import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import sharp from 'sharp';
import { afterAll, expect, test } from 'vitest';
import { encodePicture, noise, paint, sameBytes } from '../encode/pictures.js';
import { magnified } from '../imaging/mosaic/shapes.js';
import { cleanUp, runLinecast, tempFolder } from '../support/processes.js';

afterAll(cleanUp);

function withInput(pixels) {
  const folder = tempFolder();
  const path = (name) => join(folder, name);
  writeFileSync(path('in.png'), encodePicture(pixels, { codec: 'png', alpha: true }).file);
  return { path, run: (output, ...flags) => runLinecast('magnify', path('in.png'), '-o', path(output), ...flags) };
}

test('the command writes what the library draws', async () => {
  const pixels = noise(21, 13);
  const { path, run } = withInput(pixels);
  for (const options of [
    { scale: 2.5 },
    { scale: 3, method: 'bicubic' },
    { scale: 2, cost: 'dp', color: 'rgb', optimizer: 'lawson', passes: 1 },
  ]) {
    const flags = Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]);
    expect(await run('out.PNG', ...flags)).toEqual({ code: 0, stdout: '', stderr: '' });
    expect(sameBytes(PNG.sync.read(readFileSync(path('out.PNG'))).data, magnified(pixels, options).rgba)).toBe(true);
  }
});

test('a JPEG shows transparency as white, and a scale under 1 averages', async () => {
  const { path, run } = withInput(paint(32, 32, (x) => [0, 0, 0, 255 * (x % 2)]));
  await run('out.jpg', '--scale', '0.5');
  const { data, info } = await sharp(path('out.jpg')).raw().toBuffer({ resolveWithObject: true });
  expect([info.width, info.height, ...new Set(data)]).toEqual([16, 16, 188]);
});

test('a refusal names its cause and leaves no file', async () => {
  const { path, run } = withInput(noise(4, 4));
  const refusals = [
    [await run('out.png', '--scale', '2,5'), /such as 4 or 2\.5/],
    [await run('out.png', '--scale', '10000'), /40000 is over the limit/],
    [await run('out.tiff', '--scale', '2'), /not \.tiff/],
    [await runLinecast('magnify', path('none.png'), '-o', path('out.png'), '--scale', '2'), /no file .*none\.png/],
  ];
  for (const [result, cause] of refusals)
    expect(result).toMatchObject({ code: 1, stderr: expect.stringMatching(cause) });
  expect(existsSync(path('out.png'))).toBe(false);
});
