import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { decodeGif } from '../../../src/client/codecs/gif.js';
import { joinBands } from '../../../src/client/codecs/join.js';
import { launchChromium } from '../../browser/support.js';
import { encodePicture, noise, opaque, psnr, sameBytes, sampler } from '../../encode/pictures.js';
import { hasProgram } from '../../support/needs.js';

const decode = (file) => sharp(file, { failOn: 'warning' }).ensureAlpha().raw().toBuffer();

test.each([
  { codec: 'jpeg', chroma: '444', bandRows: 8 },
  { codec: 'png', alpha: true, bandRows: 7 },
] as const)('any run of $codec bands makes a file with just their rows', async (options) => {
  const { header, bands, file } = encodePicture(noise(19, 93), options);
  const whole = await decode(file);
  for (let from = 0; from < bands.length; from++) {
    for (const run of [bands.slice(from, from + 1), bands.slice(from)]) {
      const rows = whole.subarray(run[0].y * 19 * 4, (run.at(-1).y + run.at(-1).rows) * 19 * 4);
      expect(sameBytes(await decode(Buffer.concat(joinBands(options.codec, header, run))), rows)).toBe(true);
    }
  }
  expect(sameBytes(Buffer.concat(joinBands(options.codec, header, bands)), file)).toBe(true);
});

describe.runIf(hasProgram('chromium'))('Chromium', () => {
  test('reads whole files and lone bands, at odd sizes down to 1 × 1', async ({ onTestFinished }) => {
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    const show = async (file: Buffer) => {
      const shown = await page.evaluate(async (text) => {
        const bitmap = await createImageBitmap(new Blob([Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0))]));
        const context = new OffscreenCanvas(bitmap.width, bitmap.height).getContext('2d');
        context.drawImage(bitmap, 0, 0);
        return context.getImageData(0, 0, bitmap.width, bitmap.height).data.join();
      }, file.toString('base64'));
      return shown.split(',').map(Number);
    };
    for (const pixels of [sampler(1, 1), sampler(17, 3), sampler(3, 35), opaque(noise(331, 33))]) {
      for (const options of [
        { chroma: '420' },
        { chroma: '444' },
        { codec: 'png' },
        { codec: 'png', alpha: true },
      ] as const) {
        const { header, bands, file } = encodePicture(pixels, { bandRows: 5, ...options });
        for (const each of [file, Buffer.concat(joinBands(options.codec ?? 'jpeg', header, bands.slice(-1)))]) {
          expect(psnr(await show(each), await decode(each))).toBeGreaterThan(options.codec ? 200 : 40);
        }
      }
      const { header, bands, file } = encodePicture(pixels, { codec: 'gif' });
      const rows = bands.map((band) => Buffer.from(decodeGif(band.payload, pixels.width, band.rows, header)));
      expect(sameBytes(await show(file), Buffer.concat(rows))).toBe(true);
    }
  });
});
