// Data-dependent triangulation on three Kodak photos: the paper's Table 1, accuracy beside bicubic, and time.
//
//   LINECAST_TEST_DATA=DIR npx tsx loadtest/magnify.ts
import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import { DEFAULT_LIMITS } from '../protocol/limits.js';
import { magnifyFile } from '../src/cli/magnify-file.js';
import type { Pixels } from '../src/geometry/types.js';
import { magnify, triangulate } from '../src/imaging/mosaic/index.js';
import { MAGNIFY_METHODS, MOSAIC_COSTS } from '../src/imaging/mosaic/options.js';
import { decodeImage } from '../src/import/image.js';
import { paint, psnr } from '../test/encode/pictures.js';
import { contourError, disc, magnified, slantedEdge } from '../test/imaging/mosaic/shapes.js';
import { dataPath } from '../test/support/needs.js';
import { bestMs, judged, printTable, wallMs } from './pictures/measure.js';

const photos = await Promise.all(
  ['kodim01', 'kodim05', 'kodim23'].map(async (name) => {
    const path = dataPath('images', 'kodak', `${name}.png`);
    return { name, path, pixels: await decodeImage({ name, bytes: readFileSync(path) }, DEFAULT_LIMITS) };
  }),
);

function tableOne(): void {
  const rows = photos.flatMap(({ name, pixels }) => {
    const [lawson, lookAhead] = (['lawson', 'look-ahead'] as const).map((optimizer) =>
      triangulate(pixels, { optimizer, passes: Infinity }).costs.map((cost) => cost / 255 ** 2),
    );
    const cells = (costs: number[]) => {
      const settled = costs[costs.length - 1];
      const done = (costs[0] - costs[4]) / (costs[0] - settled);
      return [
        ...[...costs.slice(0, 5), settled].map((cost) => cost.toFixed(1)),
        judged(`${(100 * done).toFixed(1)}%`, done > 0.98),
      ];
    };
    const isBelow = lookAhead.slice(1).every((cost, pass) => cost < (lawson[pass + 1] ?? Math.min(...lawson)));
    return [
      [`${name} lawson`, ...cells(lawson)],
      [`${name} look-ahead`, ...cells(lookAhead), judged('', isBelow)],
    ];
  });
  printTable('Table 1: cost after each pass, for intensities from 0 to 1', [
    ['', 0, 1, 2, 3, 4, 'settled', 'saved by 4 > 98%', 'below Lawson'],
    ...rows,
  ]);
}

function contours(): void {
  const families = {
    'edges at 5° to 175°': Array.from({ length: 18 }, (_, index) => slantedEdge(5 + 10 * index)),
    'discs of radius 4 to 14': [4, 6, 8, 11, 14].map(disc),
  };
  const rows = Object.entries(families).flatMap(([name, shapes]) =>
    [1, 16].map((samples) => {
      const errors = MAGNIFY_METHODS.map((method) => shapes.map((shape) => contourError(shape, samples, method)));
      const means = errors.map((list) => list.reduce((sum, error) => sum + error) / list.length);
      const wins = errors[0].filter((error, index) => error < errors[1][index]).length;
      const label = `${name}, ${samples === 1 ? 'hard' : 'antialiased'}`;
      return [
        label,
        ...means.map((mean) => mean.toFixed(3)),
        judged(`${wins} of ${shapes.length}`, means[0] < means[1]),
      ];
    }),
  );
  printTable('RMS distance of the contour from the true edge, in source pixels', [
    ['', ...MAGNIFY_METHODS, 'ddt < bicubic'],
    ...rows,
  ]);
}

function shrunk({ width, height, rgba }: Pixels, factor: number): Pixels {
  return paint(width / factor, height / factor, (x, y) =>
    [0, 1, 2].map((channel) => {
      let sum = 0;
      for (let index = 0; index < factor ** 2; index++) {
        sum += rgba[4 * ((y * factor + Math.floor(index / factor)) * width + x * factor + (index % factor)) + channel];
      }
      return Math.round(sum / factor ** 2);
    }),
  );
}

function fidelity(): void {
  const choices = [
    { method: 'bicubic' } as const,
    { method: 'bilinear' } as const,
    ...MOSAIC_COSTS.map((cost) => ({ cost })),
  ];
  const rows = photos.flatMap(({ name, pixels }) =>
    [2, 4].map((scale) => {
      const small = shrunk(pixels, scale);
      return [
        `${name} ${scale}x`,
        ...choices.map((choice) => psnr(magnified(small, { scale, ...choice }).rgba, pixels.rgba).toFixed(2)),
      ];
    }),
  );
  printTable('PSNR in dB after shrinking by area and magnifying back', [
    ['', 'bicubic', 'bilinear', ...MOSAIC_COSTS],
    ...rows,
  ]);
}

async function time(): Promise<void> {
  sharp.concurrency(0);
  const rows = [];
  for (const { name, path, pixels } of photos) {
    const ms = await bestMs(
      2,
      async () => [...(await magnifyFile(path, { scale: 4, codec: 'png', quality: 0 }, () => {}))],
      wallMs,
    );
    const peerMs = await bestMs(
      2,
      () =>
        sharp(path)
          .resize(4 * pixels.width, null, { kernel: 'cubic' })
          .png()
          .toBuffer(),
      wallMs,
    );
    rows.push([name, ms.toFixed(0), peerMs.toFixed(0), judged((ms / peerMs).toFixed(2), ms <= 10 * peerMs)]);
  }
  printTable("File to PNG at 4x, beside sharp's bicubic", [['', 'ms', 'sharp ms', 'ratio <= 10'], ...rows]);
}

async function growth(): Promise<void> {
  const rows = [];
  const tile = shrunk(photos[1].pixels, 2);
  let first: number | undefined;
  for (const tiles of [1, 2, 4, 6]) {
    const pixels = paint(tiles * tile.width, tiles * tile.height, (x, y) => {
      const at = 4 * ((y % tile.height) * tile.width + (x % tile.width));
      return [tile.rgba[at], tile.rgba[at + 1], tile.rgba[at + 2]];
    });
    const ms = await bestMs(tiles < 4 ? 3 : 1, () =>
      Array.from(magnify(pixels, { scale: 2 }).bands(), (band) => band.y),
    );
    const perPixel = (1000 * ms) / (pixels.width * pixels.height);
    first ??= perPixel;
    rows.push([
      `${pixels.width}x${pixels.height}`,
      ms.toFixed(0),
      perPixel.toFixed(2),
      judged((perPixel / first).toFixed(2), perPixel < 1.5 * first),
    ]);
  }
  printTable('CPU time by size, at 2x', [['', 'ms', 'µs a pixel', 'of the first < 1.5'], ...rows]);
}

tableOne();
contours();
fidelity();
await time();
await growth();
