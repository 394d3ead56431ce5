import jpeg from 'jpeg-js';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { fileOf } from '../support/bare-client.js';
import { eventually } from '../support/processes.js';
import {
  colorAt,
  confetti,
  decode,
  HEAD_ON,
  recolor,
  sceneOf,
  square,
  startServer,
  type TestServer,
} from './harness.js';

/** Far more than a first window. */
const LARGE = { ...HEAD_ON, size: [512, 512], codec: 'raw' };

let server: TestServer;
beforeAll(async () => {
  server = await startServer();
});
afterEach(() => server.closeClients());
afterAll(() => server.stop());

const joinNew = async (scene?: object) => server.join(await server.create(scene));
const settled = () => eventually(async () => expect(await server.metric('workers_busy')).toBe(0));

describe('frames', () => {
  it('welcomes, and answers a view with a whole file', async () => {
    const client = await joinNew();
    expect(client.welcome).toMatchObject({
      protocol: 1,
      user: expect.any(String),
      revision: 0,
      bounds: { max: [1, 1, 0] },
    });
    const frame = await client.draw({ size: [101, 67], quality: 35 });
    expect(frame).toMatchObject({ seq: 1, revision: 0, size: [101, 67], codec: 'jpeg', quality: 35 });
    expect(frame.bands.map(({ y, rows }) => [y, rows])).toEqual([
      [0, 16],
      [16, 16],
      [32, 16],
      [48, 16],
      [64, 3],
    ]);
    expect(jpeg.decode(fileOf(frame))).toMatchObject({ width: 101, height: 67 });
  });

  it('sends single scanlines, with the pixels of the image route', async () => {
    const path = await server.create(confetti(8));
    const frame = await (await server.join(path)).draw({ ...HEAD_ON, bandRows: 1 });
    expect(frame.bands).toHaveLength(48);
    expect(decode(frame).data).toEqual(decode(await server.picture(path)).data);
  });

  it('gives each user a camera of their own', async () => {
    const path = await server.create(sceneOf(square('front', 'ff0000', 1, 0.1), square('back', '0000ff')));
    const [one, other] = [await server.join(path), await server.join(path)];
    const frames = await Promise.all([one.draw(HEAD_ON), other.draw({ ...HEAD_ON, eye: [0, 0, -4], size: [20, 30] })]);
    expect(frames.map((frame) => [colorAt(frame), frame.size])).toEqual([
      ['ff0000', [64, 48]],
      ['0000ff', [20, 30]],
    ]);
  });

  it('waits for acks, finishes the frame, and then draws only the newest view', async () => {
    const client = await joinNew();
    client.acks = false;
    const before = await server.metric('rows_drawn_total');
    client.view(LARGE);
    await client.until(() => client.receivedBytes > 0);
    const last = Array.from({ length: 20 }, () => client.view(HEAD_ON)).pop();
    await settled();
    await client.roundTrip();
    expect(client.receivedBytes).toBeLessThan(100_000);
    expect((await server.metric('rows_drawn_total')) - before).toBeLessThanOrEqual(64);

    client.acks = true;
    client.ack();
    await client.frame(({ seq }) => seq === last);
    expect(client.frames.map(({ seq, bands }) => [seq, bands.length])).toEqual([
      [1, 32],
      [last, 3],
    ]);
  });

  it('sends no more to a client that acknowledges without reading', async () => {
    const client = await joinNew();
    client.socket.pause();
    const before = await server.metric('rows_drawn_total');
    client.view({ ...LARGE, size: [8192, 8192] });
    for (let round = 0; round < 150; round++) {
      client.send({ type: 'ack', bytes: Number.MAX_SAFE_INTEGER });
      await server.call('GET', '/healthz');
    }
    await settled();
    expect((await server.metric('rows_drawn_total')) - before).toBeLessThan(512);
  });

  it('serves a healthy client beside ones that are stuck in a frame', async () => {
    const path = await server.create();
    for (let count = 0; count < 5; count++) {
      const stuck = await server.join(path);
      stuck.view(LARGE);
      stuck.socket.pause();
    }
    expect((await (await server.join(path)).draw(LARGE)).bands).toHaveLength(32);
  });

  it('draws nothing while paused, and then what it missed', async () => {
    const path = await server.create();
    const client = await server.join(path);
    await client.draw(HEAD_ON);
    client.send({ type: 'pause', paused: true });
    await client.roundTrip();
    const renders = await server.metric('renders_total');
    await server.call('PATCH', path, { ops: [recolor('00ff00')] });
    await client.next('scene');
    expect(await server.metric('renders_total')).toBe(renders);
    client.send({ type: 'pause', paused: false });
    expect(colorAt(await client.frame(({ revision }) => revision === 1))).toBe('00ff00');
  });
});

describe('at rest', () => {
  const MOVING = { ...HEAD_ON, codec: 'jpeg', refine: true };

  it('follows a JPEG with one lossless frame, as `rest` describes it', async () => {
    const path = await server.create(confetti(8));
    const client = await server.join(path);
    const rest = { size: [128, 96], antialias: '2x' };
    client.view({ ...MOVING, rest });
    const refined = await client.frame((frame) => frame.refined);
    expect(client.frames.map(({ seq, codec, size }) => [seq, codec, size])).toEqual([
      [1, 'jpeg', [64, 48]],
      [1, 'png', [128, 96]],
    ]);
    expect(decode(refined).data).toEqual(decode(await server.picture(path, { ...HEAD_ON, ...rest })).data);
  });

  it('gives the lossless frame up for a new view', async () => {
    const client = await joinNew(confetti());
    client.acks = false;
    client.view({ ...MOVING, rest: { size: [2000, 2000] } });
    await client.until(() => client.frames[1]?.bands.length);
    const seq = client.view(HEAD_ON);
    await client.until(() => client.frames[1].aborted);
    client.acks = true;
    client.ack();
    expect((await client.frame((frame) => frame.seq === seq)).bands).toHaveLength(3);
  });

  it('sends only the bands that an edit changes, and keeps the lossless ones around them', async () => {
    const path = await server.create(sceneOf(square('a', 'ff0000', 0.2)));
    const client = await server.join(path);
    client.view({ ...MOVING, delta: true });
    await client.frame((frame) => frame.refined);
    await server.call('PATCH', path, { ops: [recolor('00ff00')] });
    await client.frame((frame) => frame.refined && frame.revision === 1);
    expect(client.frames.map(({ codec, delta, bands }) => [codec, delta, bands.map(({ y }) => y)])).toEqual([
      ['jpeg', false, [0, 16, 32]],
      ['png', false, [0, 16, 32]],
      ['jpeg', true, [16]],
      ['png', true, [16]],
    ]);
    expect((await client.draw({ ...HEAD_ON, codec: 'raw', delta: true })).bands).toHaveLength(3);
  });
});

describe('edits', () => {
  it("shows one user's edit to another, who asked for nothing", async () => {
    const path = await server.create();
    const [editor, watcher] = [await server.join(path), await server.join(path)];
    await watcher.draw(HEAD_ON);
    editor.send({ type: 'edit', editId: 'e', ops: [{ op: 'put', object: square('a', '00ff00', 2) }] });
    expect(await editor.next('edited')).toEqual({ type: 'edited', editId: 'e', revision: 1 });
    expect(colorAt(await watcher.frame(({ revision }) => revision === 1))).toBe('00ff00');
    expect((await watcher.next('scene')).bounds.max).toEqual([2, 2, 0]);
    editor.send({ type: 'edit', editId: 7, baseRevision: 0, ops: [] });
    expect(await editor.next('error')).toMatchObject({ code: 'conflict', editId: 7 });
  });

  it('never mixes two revisions in a frame', async () => {
    const path = await server.create(sceneOf(square('a', 'ff0000', 9)));
    const client = await server.join(path);
    client.acks = false;
    client.view(LARGE);
    await client.until(() => client.receivedBytes > 0);
    for (const color of ['00ff00', '0000ff'])
      await server.call('PATCH', path, { ops: [{ op: 'put', object: square('a', color, 8) }] });
    client.acks = true;
    client.ack();
    await client.frame(({ revision }) => revision === 2);
    const colorsOf = (frame) => [...new Set(fileOf(frame).toString('hex').match(/.{8}/g))];
    expect(client.frames.map(colorsOf)).toEqual([['ff0000ff'], ['0000ffff']]);
  });

  it('keeps users through a replacement, and sends them away on deletion', async () => {
    const path = await server.create();
    const client = await server.join(path);
    await client.draw(HEAD_ON);
    await server.call('PUT', path, sceneOf(square('b', 'ffff00')));
    expect(colorAt(await client.frame(({ revision }) => revision === 1))).toBe('ffff00');
    await server.call('DELETE', path);
    expect(await client.closed).toBe(4404);
    await eventually(async () => expect(await server.metric('users')).toBe(0));
  });
});

describe('picking', () => {
  it('gives the object, point and normal, or nothing', async () => {
    const client = await joinNew(sceneOf(square('back', '0000ff'), square('front', 'ff0000', 0.3, 1)));
    client.view({ ...HEAD_ON, size: [65, 49] });
    client.send({ type: 'pick', pickId: 1, x: 32, y: 24 });
    client.send({ type: 'pick', pickId: 2, x: 0, y: 0 });
    client.send({ type: 'pick', pickId: 3, x: 0, y: 0, view: { size: [1, 1], eye: [0, 0, -3], target: [0, 0, 0] } });
    const hitOf = async (id) => (await client.next('picked', ({ pickId }) => pickId === id)).hit;
    const near = (values) => values.map((value) => expect.closeTo(value, 3));
    expect(await hitOf(1)).toEqual({ object: 'front', point: near([0, 0, 1]), normal: near([0, 0, 1]) });
    expect(await hitOf(2)).toBeNull();
    expect((await hitOf(3)).object).toBe('back');
  });
});

describe('bad messages', () => {
  it.each([
    ['{', /not JSON/],
    ['[]', /type is one of/],
    ['{"type":"dance"}', /type is one of/],
    [Buffer.from('{}'), /only text/],
    ['{"type":"view"}', /seq/],
    ['{"type":"view","seq":9,"size":[0,5]}', /size/],
    ['{"type":"view","seq":9,"size":[9000,5]}', /maxStreamSide/],
    ['{"type":"view","seq":9,"rest":{"size":[5,9000]}}', /maxStreamSide/],
    ['{"type":"view","seq":9,"eye":[0,0,0],"target":[0,0,0]}', /eye/],
    ['{"type":"ack","bytes":"all"}', /bytes/],
    ['{"type":"pick","pickId":1,"x":64,"y":0}', /outside/],
    ['{"type":"follow","user":"nobody"}', /no such user/],
    ['{"type":"profile","color":"red"}', /rrggbb/],
  ])('names the fault in %s, and keeps the last view', async (text, message) => {
    const client = await joinNew();
    await client.draw(HEAD_ON);
    client.socket.send(text);
    expect((await client.next('error')).message).toMatch(message);
    client.send({ type: 'edit', editId: 'e', ops: [recolor('00ff00')] });
    expect(await client.frame(({ revision }) => revision === 1)).toMatchObject({ seq: 1, size: [64, 48] });
  });
});
