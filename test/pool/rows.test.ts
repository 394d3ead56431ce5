import jpeg from 'jpeg-js';
import { PNG } from 'pngjs';
import { afterAll, describe, expect, test } from 'vitest';
import { Engine, frameFile } from '../../src/pool/engine.js';
import { eventually } from '../support/processes.js';
import { Assets, documentOf, draw, FRONT, pictureOf, ripples, Sink } from './support.js';

const VIEW = { ...FRONT, eye: [0.3, -1, 3], size: [301, 403] };
const POSTER = { ...VIEW, fov: 20, size: [2000, 30_000], codec: 'jpeg' };
const engines = [];

async function start(options) {
  const engine = new Engine(options);
  engines.push(engine);
  return { engine, revision: await engine.openScene(new Assets()).prepare(documentOf(ripples('sheet'))) };
}

const idle = (of = engine) => eventually(() => expect(of.stats().busyWorkers).toBe(0));

async function rowsDrawnBy(action) {
  await idle();
  const before = engine.stats().rowsDrawn;
  await action();
  await idle();
  return engine.stats().rowsDrawn - before;
}

const { engine, revision } = await start({ workers: 2 });
const expected = await pictureOf(revision, VIEW);
afterAll(() => Promise.all(engines.map((engine) => engine.close())));

describe('a picture', () => {
  test('is the same for any number of workers and any band height', async () => {
    expect(new Set(new Uint32Array(new Uint8Array(expected).buffer)).size).toBeGreaterThan(10_000);
    for (const workers of [1, 3]) {
      const other = await start({ workers });
      for (const bandRows of [1, 7, 16])
        expect((await pictureOf(other.revision, { ...VIEW, bandRows })).equals(expected)).toBe(true);
    }
  });

  test.each([[[1, 1]], [[17, 33]]])('of %j decodes', async (size) => {
    const raw = await pictureOf(revision, { ...VIEW, size });
    expect(PNG.sync.read(await pictureOf(revision, { ...VIEW, size, codec: 'png' })).data).toEqual(raw);
    const { width, height } = jpeg.decode(await pictureOf(revision, { ...VIEW, size, codec: 'jpeg' }));
    expect([width, height]).toEqual(size);
  });

  test('can be joined from ranges that were drawn apart', async () => {
    const view = { ...VIEW, codec: 'png' };
    const ranges = await Promise.all(
      [
        [0, 160],
        [160, 176],
        [176, 403],
      ].map((rows) => revision.renderRange(view, rows)),
    );
    const bands = structuredClone(ranges.flat());
    const file = frameFile(view);
    bands.forEach(file.add);
    const joined = Buffer.concat([file.header, ...bands.map(({ payload }) => payload), file.trailer()]);
    expect(PNG.sync.read(joined).data.equals(expected)).toBe(true);
    await expect(revision.renderRange(view, [5, 32])).rejects.toThrow(/not whole bands/);
  });

  test('that is not read stops after a few megabytes, and for good when it is left', async () => {
    const picture = revision.renderPicture({ ...POSTER, codec: 'raw' });
    const rows = await rowsDrawnBy(() => picture.next());
    expect(rows * 2000 * 4).toBeLessThan(6 << 20);
    expect(await rowsDrawnBy(() => picture.return())).toBe(0);
  });

  test('stops when its signal aborts', async () => {
    const controller = new AbortController();
    const picture = revision.renderPicture(POSTER, { signal: controller.signal });
    await picture.next();
    controller.abort(new Error('enough'));
    await expect(Promise.all([picture.next(), picture.next()])).rejects.toThrow('enough');
    await idle();
  });
});

describe('an output', () => {
  const frameOf = (view = VIEW) => revision.startFrame(view, { owner: {} });

  test('gets no work without room, and one band for one byte of it', async () => {
    const sink = new Sink(0);
    expect(await rowsDrawnBy(() => draw(frameOf(), { codec: 'raw' }, sink))).toBe(0);
    sink.limit = 1;
    expect(await rowsDrawnBy(() => sink.output.resume())).toBe(16);
    expect([sink.bands.length, sink.output.nextRow]).toEqual([1, 16]);
    sink.limit = Infinity;
    sink.output.resume();
    expect((await sink.payloads()).equals(expected)).toBe(true);
  });

  test('skips the bands whose hashes are known', async () => {
    const first = draw(frameOf(), { codec: 'png', hashes: [] });
    await first.ended;
    const hashes = first.bands.map(({ hash }, index) => (index === 3 ? hash + 1 : hash));
    const second = draw(frameOf(), { codec: 'png', hashes });
    await second.ended;
    expect(second.bands.filter(({ payload }) => payload)).toEqual([first.bands[3]]);
    expect(second.bands).toHaveLength(26);
  });

  test('shares one render with others, and has the pixels it would have alone', async () => {
    const view = { ...VIEW, size: [400, 1080] };
    const outputs = [
      { codec: 'raw' },
      { codec: 'jpeg' },
      { codec: 'raw', size: [267, 720] },
      { codec: 'raw', size: [133, 359] },
    ];
    const sinks = [];
    const rows = await rowsDrawnBy(() => {
      const frame = frameOf(view);
      sinks.push(...outputs.map((options) => draw(frame, options)));
      return Promise.all(sinks.map(({ ended }) => ended));
    });
    expect(rows).toBeLessThan(1080 * 1.6);
    for (const [index, options] of outputs.entries()) {
      expect((await sinks[index].payloads()).equals(await draw(frameOf(view), options).payloads())).toBe(true);
    }
  });

  test('with another band height, or that stalls, holds nobody up', async () => {
    const frame = frameOf();
    const [slow, odd, fast] = [
      draw(frame, { codec: 'raw' }, new Sink(50_000)),
      draw(frame, { codec: 'raw', bandRows: 5 }),
      draw(frame),
    ];
    for (const sink of [odd, fast]) expect((await sink.payloads()).equals(expected)).toBe(true);
    expect(slow.output.nextRow).toBe(48);
    slow.limit = Infinity;
    slow.output.resume();
    expect((await slow.payloads()).equals(expected)).toBe(true);
  });

  test('hears nothing after it is cancelled', async () => {
    const sink = draw(frameOf(POSTER), { codec: 'jpeg' });
    const count = await new Promise((resolve) => {
      sink.onWrite = () => resolve(sink.output.cancel() ?? sink.bands.length);
    });
    await idle();
    expect(sink.bands).toHaveLength(count);
  });
});

test('a viewer is served while twenty posters are drawn, which share one turn', async () => {
  const posters = Array.from({ length: 20 }, () => draw(revision.startFrame(POSTER), { codec: 'jpeg' }));
  await eventually(() => expect(posters.every(({ bands }) => bands.length > 0)).toBe(true));
  const posterRows = () => posters.reduce((sum, { output }) => sum + output.nextRow, 0);
  const before = posterRows();
  await draw(revision.startFrame(POSTER, { owner: {} }), { codec: 'jpeg', rows: [0, 8000] }).ended;
  const rows = posterRows() - before;
  for (const { output } of posters) output.cancel();
  expect(rows).toBeGreaterThan(0);
  expect(rows).toBeLessThan(8 * 8000);
});

describe('workers', () => {
  const TALL = { ...VIEW, size: [600, 6000], codec: 'jpeg' };

  test('that die are replaced, and their rows drawn again', async () => {
    const warnings = [];
    const own = await start({ workers: 2, warn: (message) => warnings.push(message) });
    const sink = draw(own.revision.startFrame(TALL), TALL);
    sink.onWrite = () => {
      sink.onWrite = () => {};
      for (const thread of own.engine.scheduler.workers.threads) thread.terminate();
    };
    expect((await sink.payloads()).equals(await draw(revision.startFrame(TALL), TALL).payloads())).toBe(true);
    await eventually(() => expect(warnings).toHaveLength(2));
  });

  test('that fall silent are replaced too', async () => {
    const warnings = [];
    const own = await start({ workers: 1, hangSeconds: 1, warn: (message) => warnings.push(message) });
    await pictureOf(own.revision, VIEW);
    own.engine.scheduler.workers.threads[0].postMessage = () => {};
    expect((await pictureOf(own.revision, VIEW)).equals(expected)).toBe(true);
    expect(warnings[0]).toMatch(/finished no band in 1 s/);
  });

  test('fail the frames under way when the engine closes', async () => {
    const own = await start({ workers: 1 });
    const failure = expect(draw(own.revision.startFrame(POSTER), POSTER).ended).rejects.toMatchObject({
      code: 'unavailable',
    });
    await own.engine.close();
    await failure;
  });
});
