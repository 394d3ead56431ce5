import { afterAll, describe, expect, test, vi } from 'vitest';
import { Engine } from '../../src/pool/engine.js';
import { applyOps } from '../../src/scene/edits.js';
import { eventually } from '../support/processes.js';
import {
  Assets,
  colorAt,
  documentOf,
  draw,
  FRONT,
  moveBy,
  pictureOf,
  pngOf,
  ripples,
  Sink,
  square,
} from './support.js';

const engine = new Engine({ workers: 1, limits: { maxPolygons: 5000, maxTextureSide: 2048 } });
afterAll(() => engine.close());

const TRIANGLE = 'usemtl sail\nv -1 -1 0\nv 1 -1 0\nv 0 1 0\nf 1 2 3\n';
const centerOf = async (revision, view = FRONT) => colorAt(await pictureOf(revision, view), 64, 32, 32);

function open() {
  const assets = new Assets();
  const state = { assets, redraws: 0 };
  state.scene = engine.openScene(assets);
  state.user = { owner: state, onRedraw: () => state.redraws++ };
  return state;
}

describe('revisions', () => {
  test('moving, recolouring and copying an object pack nothing', async () => {
    const { scene, assets } = open();
    const model = { id: 'a', type: 'model', asset: assets.add(TRIANGLE) };
    const first = await scene.prepare(documentOf(model, ripples('sheet')));
    const packed = scene.usedBytes;
    const second = await scene.prepare(
      applyOps(first.document, [
        { op: 'update', id: 'sheet', set: { matrix: moveBy(0, 0, -5) } },
        { op: 'update', id: 'a', set: { material: { color: 'ff8000', unlit: true } } },
        { op: 'put', object: { ...model, id: 'b', matrix: moveBy(9, 0, 0) } },
      ]),
    );
    expect(assets.reads).toBe(1);
    expect(scene.usedBytes - packed).toBeLessThan(packed / 10);
    expect(await centerOf(second)).toBe('ff8000');
    expect(second.boundsOf('b')).toEqual({ min: [8, -1, 0], max: [10, 1, 0] });
  });

  test('a frame keeps its revision, whose geometry is freed after it', async () => {
    const { scene } = open();
    const old = await scene.prepare(documentOf(ripples('sheet')));
    const expected = await pictureOf(old, FRONT);
    const sink = draw(old.startFrame(FRONT), FRONT, new Sink(1));
    old.release();
    const next = await scene.prepare(documentOf(ripples('sheet', 30)));
    sink.limit = Infinity;
    sink.output.resume();
    expect(await sink.payloads()).toEqual(expected);
    next.release();
    await eventually(() => expect(scene.usedBytes).toBe(0));
  });

  test('a load that fails or is aborted leaves nothing behind', async () => {
    const { scene } = open();
    const broken = { ...ripples('broken', 3), faces: [[0, 1, 99]] };
    await expect(scene.prepare(documentOf(ripples('a'), broken))).rejects.toThrow(/"broken": faces\[0\]/);
    await expect(scene.prepare(documentOf(ripples('a', 80)))).rejects.toThrow(/maxPolygons/);
    const missing = { id: 'm', type: 'model', asset: 'a'.repeat(64) };
    await expect(scene.prepare(documentOf(missing))).rejects.toMatchObject({ code: 'not_found' });
    await expect(scene.prepare(documentOf(square('far', 'ffffff', { matrix: moveBy(1e300, 0, 0) })))).rejects.toThrow(
      /beyond/,
    );
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort(new Error('enough')) };
    await expect(scene.prepare(documentOf(ripples('a'), ripples('b', 30)), options)).rejects.toThrow('enough');
    expect(scene.usedBytes).toBe(0);
  });

  test('two loads of the same geometry at once keep one copy', async () => {
    const { scene } = open();
    const both = await Promise.all([0, 1].map(() => scene.prepare(documentOf(ripples('sheet')))));
    const twice = scene.usedBytes;
    both[0].release();
    expect(scene.usedBytes).toBeGreaterThan(twice * 0.9);
    expect(await centerOf(both[1])).not.toBe('000000');
  });

  test('a closed scene gives its memory back to the system, though a revision is still held', async () => {
    const { scene, assets } = open();
    const asset = assets.add(pngOf(2048, 2048, () => [200, 100, 50, 255]));
    const sheet = {
      type: 'mesh',
      positions: square('').rings[0],
      faces: [[0, 1, 2, 3]],
      uvs: [
        [0, 0],
        [1, 0],
        [1, 1],
        [0, 1],
      ],
    };
    const tails = [0, 1, 2, 3, 4, 5].map((index) => Buffer.concat([assets.files.get(asset), Buffer.of(index)]));
    const revision = await scene.prepare(
      documentOf(...tails.map((bytes, id) => ({ ...sheet, id: `${id}`, texture: assets.add(bytes) }))),
    );
    expect(await centerOf(revision, { ...FRONT, shading: 'unlit' })).toBe('c86432');
    const [resident, used] = [process.memoryUsage.rss(), scene.usedBytes];
    expect(used).toBeGreaterThan(100e6);
    scene.close();
    await eventually(() => expect(process.memoryUsage.rss()).toBeLessThan(resident - used * 0.9), 15_000);
    expect(() => revision.renderPicture(FRONT)).toThrow(/closed/);
  });
});

describe('objects', () => {
  const { scene, assets } = open();
  const centerWith = async (...objects) => centerOf(await scene.prepare(documentOf(...objects)));

  test('in one plane paint by priority, then by order; hidden ones not at all', async () => {
    expect(await centerWith(square('a', 'ff0000'), square('b', '00ff00'))).toBe('00ff00');
    expect(await centerWith(square('a', 'ff0000', { priority: 1 }), square('b', '00ff00'))).toBe('ff0000');
    expect(await centerWith(square('a', 'ff0000'), square('b', '00ff00', { visible: false }))).toBe('ff0000');
    expect(await centerWith()).toBe('000000');
  });

  test('by the thousand, which another thread packs, are drawn as few are', async () => {
    const shown = [
      square('a', 'ff0000', { priority: 1, matrix: moveBy(1, 1, 0) }),
      square('b', '00ff00'),
      { ...ripples('c'), matrix: moveBy(0, 0, -2) },
    ];
    const behind = Array.from({ length: 1000 }, (_, id) => square(`${id}`, '0000ff', { matrix: moveBy(id, 0, 9) }));
    const [few, many] = await Promise.all(
      [shown, [...behind, ...shown]].map((objects) => scene.prepare(documentOf(...objects))),
    );
    const view = { ...FRONT, shading: 'unlit' };
    expect(await pictureOf(many, view)).toEqual(await pictureOf(few, view));
  });

  test('a second ring is a hole under even-odd only', async () => {
    const rings = [1, 0.5].map((scale) => square('').rings[0].map((point) => point.map((value) => value * scale)));
    expect(await centerWith(square('a', 'ff0000', { rings }))).toBe('000000');
    expect(await centerWith(square('a', 'ff0000', { rings, fillRule: 'nonzero' }))).toBe('ff0000');
  });

  test('lines and points are drawn', async () => {
    const material = { color: '00ffff', sizePixels: 4 };
    expect(
      await centerWith({
        id: 'a',
        type: 'lines',
        positions: [
          [-1, 0, 0],
          [1, 0, 0],
        ],
        material,
      }),
    ).toBe('00ffff');
    expect(await centerWith({ id: 'a', type: 'points', positions: [[0, 0, 0]], material })).toBe('00ffff');
  });

  test('a light turns with its matrix', async () => {
    const wall = { ...square('wall'), material: { color: 'ffffff' } };
    const lamp = { id: 'lamp', type: 'light', kind: 'directional', color: 'ff0000', direction: [0, 0, -1] };
    expect(await centerWith(wall, lamp)).toBe('ff0000');
    expect(await centerWith(wall, { ...lamp, matrix: [-1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1] })).toBe(
      '000000',
    );
  });

  test('an image fills the picture pixel for pixel', async () => {
    const pixel = (x, y) => [x * 9, y * 14, (x * y) % 256, 255];
    const revision = await scene.prepare(
      documentOf({ id: 'a', type: 'image', width: 3, asset: assets.add(pngOf(24, 16, pixel)) }),
    );
    expect(revision.page).toEqual({ min: [-1.5, -1, 0], max: [1.5, 1, 0] });
    const rgba = await pictureOf(revision, { size: [24, 16], codec: 'raw' });
    const errors = [...rgba].map((value, at) => Math.abs(value - pixel((at >> 2) % 24, Math.floor(at / 96))[at % 4]));
    expect(Math.max(...errors)).toBeLessThanOrEqual(1);
  });

  test('a texture that cannot be decoded warns, and the model is drawn', async () => {
    const files = [
      {
        name: 'a.obj',
        bytes: Buffer.from(`mtllib a.mtl\nvt 0 0\n${TRIANGLE.replace('1 2 3', '1/1 2/1 3/1')}`),
      },
      { name: 'a.mtl', bytes: Buffer.from('newmtl sail\nKd 1 1 1\nmap_Kd wood.png\n') },
      { name: 'wood.png', bytes: pngOf(9, 9, () => [1, 2, 3, 255]).subarray(0, 50) },
    ];
    const imported = await engine.importFiles(files);
    for (const bytes of imported.assets.values()) assets.add(bytes);
    const revision = await scene.prepare(imported.document);
    expect(revision.warnings).toEqual([expect.stringContaining('wood.png')]);
    expect(await centerOf(revision, { ...FRONT, shading: 'unlit' })).toBe('ffffff');
  });

  test('picking gives the object, part, point, normal and properties', async () => {
    const model = {
      id: 'boat',
      type: 'model',
      asset: assets.add(TRIANGLE),
      matrix: moveBy(0, 0, 1),
      properties: { crew: 3 },
    };
    const revision = await scene.prepare(
      documentOf(square('hidden', 'ffffff', { visible: false }), square('sea', '0000ff'), model),
    );
    const { point, normal, ...rest } = await revision.pick(FRONT, 32, 32);
    expect(rest).toEqual({ object: 'boat', part: 'sail', properties: { crew: 3 } });
    expect([...point, ...normal]).toEqual([1 / 64, -1 / 64, 1, 0, 0, 1].map((value) => expect.closeTo(value, 4)));
    expect((await revision.pick(FRONT, 17, 17)).object).toBe('sea');
    expect(await revision.pick(FRONT, 1, 1)).toBeUndefined();
    await expect(revision.pick(FRONT, 64, 0)).rejects.toThrow(/outside/);
  });
});

test('a live frame does not wait for a mosaic; viewers are told when it comes, and later revisions have it', async () => {
  const state = open();
  const asset = state.assets.add(pngOf(8, 8, (x, y) => (2 * x > y + 3 ? [255, 255, 255, 255] : [0, 0, 0, 255])));
  const revision = await state.scene.prepare(documentOf({ id: 'a', type: 'image', width: 4, asset }));
  const live = (of) => draw(of.startFrame(FRONT, state.user)).payloads();
  expect(await live(revision)).toEqual(await pictureOf(revision, { ...FRONT, magnification: 'bilinear' }));
  const sharp = await pictureOf(revision, FRONT);
  expect(sharp).not.toEqual(await pictureOf(revision, { ...FRONT, magnification: 'bilinear' }));
  expect(state.redraws).toBe(1);
  expect(
    await live(await state.scene.prepare(applyOps(revision.document, [{ op: 'update', id: 'a', set: { name: 'b' } }]))),
  ).toEqual(sharp);
  expect(state.redraws).toBe(1);
});

test('an avatar and its name tag appear in its colour, but not around the viewer', async () => {
  const state = open();
  const revision = await state.scene.prepare(
    documentOf(square('floor', '000000', { matrix: [9, 0, 0, 0, 0, 9, 0, 0, 0, 0, 1, 0, 0, 0, -1, 1] })),
  );
  const view = { ...FRONT, size: [256, 256] };
  const redRows = async (head) => {
    const rgba = await draw(
      revision.startFrame(view, { ...state.user, avatars: [{ name: 'Ada', color: 'ff0000', head }] }),
    ).payloads();
    const isRed = (at) => rgba[at * 4] > 60 && rgba[at * 4 + 1] < 30;
    return [...Array(256 * 256).keys()].filter(isRed).map((at) => at >> 8);
  };
  await redRows(moveBy(0, 0, 0.5));
  await eventually(() => expect(state.redraws).toBeGreaterThan(0));
  const rows = await redRows(moveBy(0, 0, 0.5));
  expect(rows).toContain(128);
  expect(rows[0]).toBeLessThan(108);
  expect(await redRows(revision.headOf(view))).toEqual([]);
});

test('the name tags of users who have long gone are freed', async () => {
  const state = open();
  const revision = await state.scene.prepare(documentOf(square('floor', '000000')));
  const show = (names) => {
    const avatars = names.map((name) => ({ name, color: 'ff0000', head: moveBy(0, 0, 0.5) }));
    return draw(revision.startFrame(FRONT, { ...state.user, avatars })).payloads();
  };
  const empty = state.scene.usedBytes;
  for (let round = 0; round < 6; round++) {
    const { redraws } = state;
    await show(Array.from({ length: 30 }, (_, index) => `Visitor ${round} ${index}`));
    await eventually(() => expect(state.redraws).toBeGreaterThan(redraws));
  }
  const crowded = state.scene.usedBytes - empty;
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 60_000);
  await show(['Visitor 5 0']).finally(() => clock.mockRestore());
  expect(state.scene.usedBytes - empty).toBeLessThan(crowded / 3);
});
