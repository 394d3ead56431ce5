import fc from 'fast-check';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { decodeGif } from '../../src/client/codecs/gif.js';
import { linearToSrgb, srgbToLinear } from '../../src/geometry/color.js';
import { encodePicture, noise, paint, sameBytes, sampler } from './pictures.js';

const decode = (file) => sharp(file, { failOn: 'warning' }).ensureAlpha().raw().toBuffer();

async function expectDecodersAgree(pixels, options) {
  const { header, bands, file } = encodePicture(pixels, { codec: 'gif', ...options });
  const ours = Buffer.concat(
    bands.map(({ payload, rows }) => Buffer.from(decodeGif(payload, pixels.width, rows, header))),
  );
  expect(sameBytes(await decode(file), ours)).toBe(true);
  return ours;
}

test('sharp reads the file as the client reads its bands, whatever their height', async () => {
  const side = (max) => fc.integer({ min: 1, max });
  await fc.assert(
    fc.asyncProperty(side(700), side(24), side(16), fc.boolean(), async (width, height, bandRows, alpha) => {
      const pixels = (width % 2 ? noise : sampler)(width, height);
      const whole = await expectDecodersAgree(pixels, { alpha });
      expect(sameBytes(await expectDecodersAgree(pixels, { alpha, bandRows }), whole)).toBe(true);
    }),
    { numRuns: 30 },
  );
});

test('a band may end just as the codes get wider', async () => {
  for (let width = 250; width < 264; width++) await expectDecodersAgree(noise(width, 2), { bandRows: 1 });
  await expectDecodersAgree(noise(1, 1), {});
});

test('dithering keeps the mean light of any colour', () => {
  const byte = fc.integer({ min: 0, max: 255 });
  const pale = fc.tuple(byte, byte).map(([grey, tint]) => [grey, grey, Math.min(255, grey + (tint >> 4))]);
  fc.assert(
    fc.property(fc.oneof(fc.tuple(byte, byte, byte), pale), (color) => {
      const { header, bands } = encodePicture(
        paint(8, 8, () => color),
        { codec: 'gif' },
      );
      const decoded = decodeGif(bands[0].payload, 8, 8, header);
      for (const [channel, value] of color.entries()) {
        const light = decoded.reduce((sum, code, at) => sum + (at % 4 === channel ? srgbToLinear(code / 255) : 0), 0);
        expect(Math.abs(255 * linearToSrgb(light / 64) - value)).toBeLessThan(3.5);
      }
    }),
    { numRuns: 300 },
  );
});

test('greys stay grey, within one step of the ramp', async () => {
  const decoded = await expectDecodersAgree(
    paint(256, 8, (x) => [x, x, x]),
    {},
  );
  for (let at = 0; at < decoded.length; at += 4) {
    expect(decoded[at] === decoded[at + 1] && decoded[at] === decoded[at + 2]).toBe(true);
    expect(Math.abs(decoded[at] - ((at / 4) % 256))).toBeLessThanOrEqual(7);
  }
});

test('pixels under half opacity are transparent, if alpha is on', async () => {
  const pixels = paint(2, 1, (x) => [255, 0, 0, 127 + x]);
  expect([...(await expectDecodersAgree(pixels, { alpha: true }))]).toEqual([0, 0, 0, 0, 255, 0, 0, 255]);
  expect([...(await expectDecodersAgree(pixels, { alpha: false }))]).toEqual([255, 0, 0, 255, 255, 0, 0, 255]);
});
