import { readFileSync } from 'node:fs';
import jpeg from 'jpeg-js';
import sharp from 'sharp';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { writeBandHeader } from '../../protocol/band.js';
import { DEFAULT_LIMITS, readBand } from '../../protocol/index.js';
import { decodeRle } from '../../src/client/codecs/rle.js';
import { startServer, type TestServer } from '../server/harness.js';

const read = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const vectors = JSON.parse(read('protocol/vectors.json'));

async function rgbaOf({ codec, size, header }, bands, trailer: string): Promise<Uint8Array> {
  const payloads = bands.map(({ payload }) => payload);
  const file = Buffer.concat([Buffer.from(header, 'base64'), ...payloads, Buffer.from(trailer, 'base64')]);
  if (codec === 'raw') return file;
  if (codec === 'rle')
    return Buffer.concat(bands.map(({ payload, rows }) => Buffer.from(decodeRle(payload, size[0], rows))));
  return codec === 'jpeg' ? jpeg.decode(file).data : sharp(file).ensureAlpha().raw().toBuffer();
}

/** How far the picture is from a red top left quarter on blue. */
function errorOf(rgba: Uint8Array, [width, height]: number[]): number {
  const expected = Array.from({ length: width * height }, (_, at) =>
    at % width < width / 2 && at / width < height / 2 ? [255, 0, 0, 255] : [0, 0, 255, 255],
  ).flat();
  return Math.max(...expected.map((value, at) => Math.abs(value - rgba[at])));
}

let server: TestServer;
beforeAll(async () => {
  server = await startServer();
});
afterAll(() => server.stop());

it.each(vectors.bands)('reads and writes the band $message', ({ message, payload, ...header }) => {
  expect(readBand(Buffer.from(message, 'hex'))).toEqual({ ...header, payload: Buffer.from(payload, 'hex') });
  const written = Buffer.alloc(12);
  writeBandHeader(written, header);
  expect(written.toString('hex') + payload).toBe(message);
});

it.each(vectors.frames)('shows the stated picture as $view.codec, as a live server does', async (vector) => {
  const tolerance = vector.view.codec === 'jpeg' ? 3 : 0;
  const bands = vector.bands.map((hex) => readBand(Buffer.from(hex, 'hex')));
  expect(errorOf(await rgbaOf(vector.frame, bands, vector.frameEnd.trailer), vector.view.size)).toBeLessThanOrEqual(
    tolerance,
  );

  const live = await (await server.join(await server.create(vectors.scene))).draw(vector.view);
  expect(live).toMatchObject({ ...vector.frame, frame: expect.any(Number), header: expect.any(String) });
  expect(live.bands.map(({ y, rows }) => [y, rows])).toEqual(bands.map(({ y, rows }) => [y, rows]));
  expect(errorOf(await rgbaOf(live, live.bands, live.trailer), live.size)).toBeLessThanOrEqual(tolerance);
});

it('accepts and refuses the stated messages', async () => {
  const client = await server.join(await server.create(vectors.scene));
  for (const message of vectors.accepted) client.send(message);
  await Promise.all(['edited', 'picked', 'pong'].map((type) => client.next(type)));
  expect(client.messages.filter(({ type }) => type === 'error')).toEqual([]);
  for (const { message, code } of vectors.refused) {
    client.send(message);
    expect((await client.next('error')).code).toBe(code);
  }
});

it('has a row in the manual for every limit', () => {
  const rows = [...read('docs/server.md').matchAll(/^\| `(max\w+)` +\|/gm)].map(([, name]) => name);
  expect(rows.sort()).toEqual(Object.keys(DEFAULT_LIMITS).sort());
});
