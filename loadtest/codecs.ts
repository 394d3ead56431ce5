// The encoders on the four benchmark views at 1920x1080, in CPU time: JPEG beside libjpeg-turbo, PNG beside sharp,
// and the other passes over a frame. It needs a C compiler and libturbojpeg's headers.
//
//   LINECAST_TEST_DATA=DIR npx tsx loadtest/codecs.ts
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';
import { BandEncoder, type Format, Reducer } from '../src/encode/index.js';
import type { Pixels } from '../src/geometry/types.js';
import { loadScene, render } from '../src/index.js';
import { claimPages, createMemory } from '../src/wasm/kernel.js';
import { encodePicture, formatOf, psnr } from '../test/encode/pictures.js';
import { dataPath } from '../test/support/needs.js';
import { bestMs, judged, printTable } from './pictures/measure.js';

const [WIDTH, HEIGHT, QUALITY, RUNS] = [1920, 1080, 80, 40];
const FOLLOWERS = [
  [1280, 720],
  [854, 480],
  [640, 360],
];

const memory = createMemory();
const frameAddress = claimPages(memory, WIDTH * HEIGHT * 4);
const encoder = new BandEncoder(memory);
const reducer = new Reducer(memory);
const folder = mkdtempSync(join(tmpdir(), 'linecast-codecs-'));
const kib = (bytes: number) => Math.round(bytes / 1024);
sharp.concurrency(1);

/** The frame lies in the kernels' memory, as the renderer's bands do. */
function* frameBands() {
  for (let y = 0; y < HEIGHT; y += 16) {
    const [rows, strideBytes] = [Math.min(16, HEIGHT - y), WIDTH * 4];
    const rgba = new Uint8Array(memory.buffer, frameAddress + y * strideBytes, rows * strideBytes);
    yield { y, rows, width: WIDTH, strideBytes, rgba };
  }
}

async function ours(pixels: Pixels, options: Partial<Format>, runs = RUNS) {
  const format = formatOf(pixels, { quality: QUALITY, ...options });
  const ms = await bestMs(runs, () => {
    for (const band of frameBands()) encoder.encodeInPlace(band, format);
  });
  return { ms, file: encodePicture(pixels, format).file };
}

async function jpegRow(pixels: Pixels, chroma: Format['chroma']) {
  const { ms, file } = await ours(pixels, { chroma });
  const flags = [WIDTH, HEIGHT, QUALITY, chroma, RUNS, join(folder, 'peer.jpg')].map(String);
  const peerMs = Number(execFileSync(join(folder, 'jpeg-peer'), flags, { input: pixels.rgba }));
  const peerFile = readFileSync(join(folder, 'peer.jpg'));
  const decibels = async (jpeg: Buffer) => psnr(await sharp(jpeg).ensureAlpha().raw().toBuffer(), pixels.rgba);
  const [time, size, gain] = [
    ms / peerMs,
    file.length / peerFile.length,
    (await decibels(file)) - (await decibels(peerFile)),
  ];
  return [
    ms.toFixed(2),
    peerMs.toFixed(2),
    judged(time.toFixed(2), time <= 1.2),
    kib(file.length),
    judged(size.toFixed(3), size <= 1.05),
    judged(gain.toFixed(2), gain >= -0.5),
  ];
}

async function pngRow(pixels: Pixels) {
  const { ms, file } = await ours(pixels, { codec: 'png' }, 10);
  const row = [ms.toFixed(1), kib(file.length)];
  const { data, info } = await sharp(file).raw().toBuffer({ resolveWithObject: true });
  for (const adaptiveFiltering of [false, true]) {
    const encode = () => sharp(data, { raw: info }).png({ adaptiveFiltering }).toBuffer();
    row.push((ms / (await bestMs(2, encode))).toFixed(2), (file.length / (await encode()).length).toFixed(2));
  }
  return row;
}

async function otherRow(pixels: Pixels) {
  const [gif, rle] = [await ours(pixels, { codec: 'gif' }, 3), await ours(pixels, { codec: 'rle' }, 10)];
  const hashMs = await bestMs(RUNS, () => [...frameBands()].map((band) => encoder.hash(band)));
  const reduceMs = await bestMs(10, () => {
    for (const [width, height] of FOLLOWERS) {
      reducer.start({ source: pixels, target: { width, height }, from: 0, to: height, bandRows: 16 });
      for (const band of frameBands()) Array.from(reducer.push(band));
    }
  });
  return [
    gif.ms.toFixed(1),
    kib(gif.file.length),
    rle.ms.toFixed(1),
    kib(rle.file.length),
    hashMs.toFixed(2),
    reduceMs.toFixed(1),
  ];
}

const jpeg = [['', 'ms', 'peer ms', 'time <= 1.2', 'KiB', 'size <= 1.05', 'dB >= -0.5']] as (string | number)[][];
const png = [['', 'ms', 'KiB', 'time', 'size', 'time (adaptive)', 'size (adaptive)']] as (string | number)[][];
const other = [['', 'GIF ms', 'KiB', 'rle ms', 'KiB', 'hash ms', '720p+480p+360p ms']] as (string | number)[][];
try {
  const source = fileURLToPath(new URL('peer/jpeg-peer.c', import.meta.url));
  execFileSync('cc', ['-O2', source, '-o', join(folder, 'jpeg-peer'), '-lturbojpeg']);
  const views = JSON.parse(readFileSync(new URL('peer/views.json', import.meta.url), 'utf8'));
  for (const name of Object.keys(views)) {
    const { file, ...pose } = views[name];
    const scene = await loadScene(dataPath(file), { workers: 1 });
    const rgba = await buffer(render(scene, { ...pose, size: [WIDTH, HEIGHT], codec: 'raw' }));
    await scene.close();
    new Uint8Array(memory.buffer).set(rgba, frameAddress);
    const pixels = { width: WIDTH, height: HEIGHT, rgba };
    for (const chroma of ['420', '444'] as const) jpeg.push([`${name} ${chroma}`, ...(await jpegRow(pixels, chroma))]);
    png.push([name, ...(await pngRow(pixels))]);
    other.push([name, ...(await otherRow(pixels))]);
  }
} finally {
  rmSync(folder, { recursive: true });
}
printTable(`JPEG at quality ${QUALITY}, as ratios to libjpeg-turbo with its fast DCT`, jpeg);
printTable("PNG, as ratios to sharp's default and to its adaptive filtering", png);
printTable('Other codecs, hashing, and reducing for followers', other);
