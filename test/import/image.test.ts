import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import { PNG } from 'pngjs';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../protocol/limits.js';
import { decodeImage, readImageModel } from '../../src/import/image.js';
import { builtFile } from '../../src/wasm/kernel.js';
import { paint, psnr } from '../encode/pictures.js';
import { dataPath, hasData } from '../support/needs.js';

const picture = paint(48, 32, (x, y) => [80 + 2 * x, 90 + 2 * y, 120]);
const source = (pixels = picture) => sharp(pixels.rgba, { raw: { ...pixels, channels: 4 } });
const decode = (bytes, options?) => decodeImage({ name: 'photo', bytes }, DEFAULT_LIMITS, options);

describe.runIf(hasData())('PngSuite', () => {
  test('every valid file has the pixels that pngjs reads', async () => {
    const folder = dataPath('images', 'pngsuite');
    const names = readdirSync(folder).filter((name) => name.endsWith('.png'));
    const differing: string[] = [];
    for (const name of names) {
      const bytes = readFileSync(`${folder}/${name}`);
      const expected = PNG.sync.read(bytes).data;
      for (const upright of [false, true]) {
        const { rgba } = await decode(bytes, { upright });
        const differs = (value, at) => (at % 4 === 3 || expected[at | 3] > 0) && Math.abs(value - expected[at]) > 1;
        if (rgba.length !== expected.length || rgba.some(differs)) differing.push(`${name} ${upright}`);
      }
    }
    expect(names.length).toBeGreaterThan(150);
    expect(differing).toEqual([]);
  });
});

test.each([
  ['progressive JPEG', 40, () => source().jpeg({ progressive: true, quality: 95 })],
  ['CMYK JPEG', 30, () => source().removeAlpha().withIccProfile('cmyk').toColourspace('cmyk').jpeg({ quality: 95 })],
  ['CMYK JPEG with no profile', 30, () => source().removeAlpha().toColourspace('cmyk').jpeg({ quality: 95 })],
  ['lossy WebP', 38, () => source().webp({ quality: 95 })],
  ['lossless WebP', 99, () => source().webp({ lossless: true })],
  ['GIF', 30, () => source().gif()],
])('%s keeps its colours', async (_, decibels, make) => {
  expect(psnr((await decode(await make().toBuffer())).rgba, picture.rgba)).toBeGreaterThan(decibels);
});

test('a grey JPEG becomes RGBA', async () => {
  const grey = paint(16, 16, (x) => Array(3).fill(60 + 8 * x));
  const bytes = await source(grey).toColourspace('b-w').jpeg({ quality: 95 }).toBuffer();
  expect((await sharp(bytes).metadata()).channels).toBe(1);
  expect(psnr((await decode(bytes)).rgba, grey.rgba)).toBeGreaterThan(45);
});

test('a picture is turned as its EXIF says, and a texture is not', async () => {
  const bytes = await source().withMetadata({ orientation: 6 }).jpeg({ quality: 95 }).toBuffer();
  expect(await decode(bytes)).toMatchObject({ width: 48, height: 32 });
  const turned = paint(32, 48, (x, y) => [80 + 2 * y, 90 + 2 * (31 - x), 120]);
  expect(psnr((await decode(bytes, { upright: true })).rgba, turned.rgba)).toBeGreaterThan(40);
  expect((await readImageModel({ name: 'photo', bytes }, DEFAULT_LIMITS)).page.max).toEqual([32, 48, 0]);
});

test('a picture is converted from its colour profile, and a texture is not', async () => {
  const bytes = await source().withIccProfile('p3').png().toBuffer();
  expect(psnr((await decode(bytes, { upright: true })).rgba, picture.rgba)).toBeGreaterThan(48);
  expect(psnr((await decode(bytes)).rgba, picture.rgba)).toBeLessThan(42);
});

test('a size over the limit is refused from the header alone', async () => {
  const bytes = await source().png().toBuffer();
  bytes.writeUInt32BE(60_000, 20);
  bytes.writeUInt32BE(crc32(bytes.subarray(12, 29)), 29);
  await expect(decode(bytes)).rejects.toThrow(/Height of photo: 60000 is over the limit/);
});

test('damaged files and other formats are named', async () => {
  for (const format of ['png', 'jpeg', 'webp'] as const) {
    const bytes = await source().toFormat(format).toBuffer();
    for (const length of [14, bytes.length - 40]) {
      await expect(decode(bytes.subarray(0, length))).rejects.toThrow(/^photo is damaged or cut short/);
    }
  }
  for (const text of ['', '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>']) {
    await expect(decode(Buffer.from(text))).rejects.toMatchObject({ code: 'unsupported_format' });
  }
});

test('threads that decode may come and go in a process that has not loaded sharp itself', async () => {
  const worker = `
    const { parentPort, workerData } = require('node:worker_threads');
    import(workerData.module).then(async ({ decodeImage }) => {
      for (;;) parentPort.postMessage((await decodeImage(workerData.image, workerData.limits)).width);
    });`;
  const bytes = (await source().jpeg().toBuffer()).toString('base64');
  const main = `
    const { Worker } = require('node:worker_threads');
    const image = { name: 'photo', bytes: Buffer.from('${bytes}', 'base64') };
    const workerData = { module: ${JSON.stringify(builtFile('src/import/image.js'))}, image, limits: { maxTextureSide: 99 } };
    (async () => {
      for (let turn = 0; turn < 3; turn++) {
        const thread = new Worker(${JSON.stringify(worker)}, { eval: true, workerData });
        console.log(...(await require('node:events').once(thread, 'message')));
        await thread.terminate();
      }
    })();`;
  const { stdout } = await promisify(execFile)(process.execPath, ['-e', main], { env: { NO_COLOR: '1' } });
  expect(stdout).toBe('48\n48\n48\n');
});
