// The client in Node, against a real server.
import { PNG } from 'pngjs';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { connect } from '../../src/client/index.js';
import { SQUARES, startServer, type TestServer, until } from '../browser/support.js';
import { startProxy } from '../support/severable-proxy.js';

const TOKEN = 'a-token-for-the-client-tests';
const recolor = (color) => [{ op: 'update', id: 'far', set: { material: { color } } }];
const next = (client, type) => new Promise((resolve) => client.on(type, resolve));

let server: TestServer;
beforeAll(async () => {
  server = await startServer('--token', TOKEN);
  await server.send('PUT', 'squares', SQUARES);
});
afterAll(() => server?.close());

function join(url = server.url, session = 'squares', token = TOKEN) {
  const client = connect(`${url}v1/sessions/${session}`, { token });
  onTestFinished(() => client.close());
  return client;
}

/** The server's address, through a link that breaks in place of each of the first `count` answers to an edit. */
async function losing(count) {
  const proxy = await startProxy(Number(new URL(server.url).port));
  void (async () => {
    for (let lost = 0; lost < count; lost++) await proxy.severAt(/"edited"/);
  })();
  return `http://127.0.0.1:${proxy.port}/`;
}

test('a sink gets a whole file, with the bands that waited for it joined', async () => {
  const client = join();
  const batches = [];
  const parts = [];
  client.sink = {
    begin: (frame) => parts.push(frame.header),
    async bands(_, bands) {
      batches.push(bands.length);
      parts.push(...bands.map((band) => band.payload));
      await client.pick(0, 0);
    },
    end: (_, trailer) => parts.push(trailer),
  };
  const seq = client.setView({ size: [64, 64], codec: 'png', bandRows: 1, refine: false, delta: false });
  expect(await next(client, 'frame')).toMatchObject({ seq, size: [64, 64] });
  const { data } = PNG.sync.read(Buffer.concat(parts));
  expect([...data.subarray(4 * (64 * 32 + 32)).subarray(0, 4)]).toEqual([255, 0, 0, 255]);
  expect(Math.max(...batches)).toBeGreaterThan(1);
  expect(await client.pick(32, 32)).toMatchObject({ object: 'near' });
});

test('bands are acknowledged only once the sink is done, so a stalled sink stalls the server', async () => {
  const client = join();
  let release = () => {};
  const stalled = new Promise((resolve) => {
    release = resolve;
  });
  const frames = [];
  client.sink = { begin: (frame) => frames.push(frame), bands: () => stalled };
  client.setView({ size: [2048, 2048], codec: 'raw', refine: false, delta: false });
  await until(() => frames[0]?.bytes);
  for (let trip = 0; trip < 20; trip++) await client.pick(0, 0);
  expect(frames[0].bytes).toBeLessThan(2048 * 2048);
  release();
  expect((await next(client, 'frame')).bytes).toBe(4 * 2048 * 2048);
});

test('an edit whose answer is lost is sent again, and applied once', async () => {
  const { revision } = await server.info('squares');
  expect(await join(await losing(1)).edit(recolor('111111'))).toBe(revision + 1);
  expect((await server.info('squares')).revision).toBe(revision + 1);
});

test('an edit is not sent a third time', async () => {
  await expect(join(await losing(2)).edit(recolor('222222'))).rejects.toMatchObject({ code: 'unavailable' });
});

test('a refused edit rejects with its cause, and the connection stays', async () => {
  const client = join();
  await expect(client.edit([{ op: 'remove', id: 'ghost' }])).rejects.toThrow(/ghost/);
  await expect(client.edit(recolor('333333'), { baseRevision: 999 })).rejects.toMatchObject({ code: 'conflict' });
  await expect(client.edit(recolor('3'.repeat(5e6)))).rejects.toMatchObject({ code: 'limit_exceeded' });
  expect((await client.describe()).users.map(({ id }) => id)).toContain(client.user);
});

test.each([
  ['squares', 'wrong', 'unauthorized'],
  ['nowhere', TOKEN, 'not_found'],
])('joining %s with the token %s ends with %s', async (session, token, code) => {
  const client = join(server.url, session, token);
  expect(await Promise.all([next(client, 'error'), next(client, 'status')])).toMatchObject([{ code }, 'closed']);
  await expect(client.edit([])).rejects.toThrow(/closed/);
});
