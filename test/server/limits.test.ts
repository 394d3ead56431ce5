import { once } from 'node:events';
import { get } from 'node:http';
import { gzipSync } from 'node:zlib';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { eventually } from '../support/processes.js';
import { colorAt, confetti, formOf, HEAD_ON, RED_SQUARE, recolor, startServer, type TestServer } from './harness.js';

const refusal = (name: string, status = 413) => ({
  status,
  json: { error: { message: expect.stringContaining(name) } },
});

describe('limits', () => {
  let server: TestServer;
  let path: string;
  beforeAll(async () => {
    const limits = {
      maxUploadBytes: 20_000,
      maxUnpackedBytes: 50_000,
      maxFiles: 2,
      maxPolygons: 20,
      maxUsers: 2,
      maxPictures: 1,
      maxSessions: 2,
      maxMessageBytes: 10_000,
      maxMessagesPerSecond: 5,
    };
    server = await startServer({ limits });
    path = await server.create();
  });
  afterEach(async () => {
    await server.closeClients();
    await eventually(async () => expect(await server.metric('users')).toBe(0));
    await eventually(async () => expect(colorAt(await server.picture(path))).toBe('ff0000'));
  });
  afterAll(() => server.stop());

  it.each([
    ['maxUploadBytes', formOf({ 'a.obj': '#'.repeat(30_000) })],
    ['maxUnpackedBytes', formOf({ 'a.obj.gz': gzipSync('#'.repeat(1_000_000)) })],
    ['maxFiles', formOf({ a: 'a', b: 'b', c: 'c' })],
    ['maxPolygons', confetti(5)],
  ])('refuses an upload over %s', async (name, body) => {
    expect(await server.call('PUT', path, body)).toMatchObject(refusal(name));
  });

  it('refuses an upload that does not tell its length, and one that only threatens it', async () => {
    expect(await server.statusWith(path, { 'transfer-encoding': 'chunked' }, 'PUT', '#'.repeat(30_000))).toBe(413);
    expect(await server.statusWith(path, { 'content-length': 1e12, 'content-type': 'model/obj' }, 'PUT')).toBe(413);
  });

  it('refuses a session too many, and still replaces', async () => {
    const second = await server.create();
    expect(await server.call('PUT', '/v1/sessions/third', RED_SQUARE)).toMatchObject(refusal('maxSessions'));
    expect((await server.call('PUT', second, RED_SQUARE)).status).toBe(200);
  });

  it('refuses a user too many', async () => {
    await Promise.all([server.join(path), server.join(path)]);
    await expect(server.join(path, 'refusal=close')).rejects.toThrow(/4413.*maxUsers/);
    expect(await server.call('GET', `${path}/stream.mjpg`)).toMatchObject(refusal('maxUsers'));
  });

  it('refuses a picture too many', async () => {
    const [poster] = await once(get(`${server.url}${path}/image.raw?size=8000x8000`), 'response');
    expect(await server.call('GET', `${path}/image.png`)).toMatchObject(refusal('maxPictures'));
    poster.destroy();
  });

  it('refuses a body or a message that is too long', async () => {
    const edit = { editId: 'e', ops: Array(500).fill(recolor('00ff00')) };
    expect(await server.call('PATCH', path, edit)).toMatchObject(refusal('maxMessageBytes'));
    const client = await server.join(path);
    client.send({ type: 'edit', ...edit });
    expect(await client.closed).toBe(1009);
  });

  it('does not count acks, refuses too many messages, and drops a client that goes on', async () => {
    const client = await server.join(path);
    client.acks = false;
    client.socket.on('message', (_, isBinary) => isBinary && client.ack());
    await client.draw({ ...HEAD_ON, size: [64, 200], bandRows: 1 });
    await client.roundTrip();
    expect(client.messages.filter(({ type }) => type === 'error')).toEqual([]);
    for (let count = 0; count < 200; count++) client.send({ type: 'ping' });
    expect((await client.next('error')).message).toMatch(/maxMessagesPerSecond/);
    expect(await client.closed).toBe(4429);
  });
});

describe('time', () => {
  let server: TestServer;
  beforeAll(async () => {
    server = await startServer({ timeoutSeconds: 1.5, idleSeconds: 0.1 });
  });
  afterAll(() => server.stop());

  it('drops clients that are silent or stuck, keeps a quiet one, and then unloads the session', async () => {
    const path = await server.create();
    await server.call('PATCH', path, { ops: [recolor('00ff00')] });
    const [quiet, silent, stuck] = [
      await server.join(path),
      await server.join(path, '', { autoPong: false }),
      await server.join(path),
    ];
    const [poster] = await once(get(`${server.url}${path}/image.raw?size=8000x8000`), 'response');
    poster.on('error', () => {});
    stuck.acks = false;
    stuck.view({ size: [512, 512], codec: 'raw' });
    expect(await Promise.all([silent.closed, stuck.closed])).toEqual([1006, 4408]);
    await quiet.roundTrip();
    await quiet.close();
    await eventually(async () =>
      expect([await server.metric('sessions_loaded'), await server.metric('scene_bytes')]).toEqual([0, 0]),
    );
    expect(colorAt(await server.picture(path))).toBe('00ff00');
  });
});

it('refuses too many requests, but for health checks', async () => {
  const server = await startServer({ limits: { maxRequestsPerSecond: 2 } });
  const answers = await Promise.all(Array.from({ length: 20 }, () => server.call('GET', '/v1/sessions')));
  expect(answers.find(({ status }) => status !== 200)).toMatchObject(refusal('maxRequestsPerSecond', 429));
  expect((await server.call('GET', '/healthz')).status).toBe(200);
  await server.stop();
});
