import { afterAll, expect, test } from 'vitest';
import { Engine } from '../../src/pool/engine.js';
import { applyOps } from '../../src/scene/edits.js';
import { eventually } from '../support/processes.js';
import { shareDiffering } from '../support/stage.js';
import { Assets, colorAt, documentOf, FRONT, moveBy, pictureOf, ripples, square } from './support.js';

const engine = new Engine({ workers: 2, limits: { maxBspPolygons: 2000 } });
afterAll(() => engine.close());

const moved = (revision, id, matrix) => applyOps(revision.document, [{ op: 'update', id, set: { matrix } }]);

test('light buffers are drawn once for a revision, follow an edit, and are freed', async () => {
  const scene = engine.openScene(new Assets());
  const wall = square('wall', '', { material: { color: 'ffffff' } });
  const shade = (x) => [0.2, 0, 0, 0, 0, 0.2, 0, 0, 0, 0, 1, 0, x, 0, 0.5, 1];
  const lamp = { id: 'lamp', type: 'light', kind: 'directional', direction: [-1, 0, -1] };
  const first = await scene.prepare(documentOf(wall, square('shade', 'ff0000', { matrix: shade(0.5) }), lamp));
  const centerOf = async (revision, shadows) => colorAt(await pictureOf(revision, { ...FRONT, shadows }), 64, 32, 32);
  const lit = await centerOf(first, 'none');
  expect(lit).not.toBe('000000');
  expect(await centerOf(first, 'buffer')).toBe('000000');
  const used = scene.usedBytes;
  await centerOf(first, 'buffer');
  expect(scene.usedBytes).toBe(used);
  const second = await scene.prepare(moved(first, 'shade', shade(-0.5)));
  expect(await centerOf(second, 'buffer')).toBe(lit);
  for (const revision of [first, second]) revision.release();
  await eventually(() => expect(scene.usedBytes).toBe(0));
});

test("both BSP orders give the S-buffer's picture; an edit reuses the tree, and a large one renews it at rest", async () => {
  const scene = engine.openScene(new Assets());
  const expectSame = async (revision) => {
    const expected = await pictureOf(revision, FRONT);
    for (const visibility of ['bsp', 'bsp-back-to-front']) {
      expect(shareDiffering(await pictureOf(revision, { ...FRONT, visibility }), expected, 4)).toBeLessThan(0.01);
    }
  };
  const first = await scene.prepare(documentOf(ripples('sheet', 10), square('pane', 'ff0000')));
  const packed = scene.usedBytes;
  await expectSame(first);
  const treeBytes = scene.usedBytes - packed;
  const second = await scene.prepare(moved(first, 'pane', moveBy(0.5, 0, 0.1)));
  await expectSame(second);
  expect(scene.usedBytes).toBeLessThan(packed + 1.5 * treeBytes);
  const third = await scene.prepare(moved(second, 'sheet', moveBy(0.2, 0, 0)));
  await expectSame(third);
  await eventually(() => expect(scene.usedBytes).toBeGreaterThan(packed + 1.8 * treeBytes));
  await expectSame(third);
});

test('a tree over the limit is refused, and the scene still draws without', async () => {
  const revision = await engine.openScene(new Assets()).prepare(documentOf(ripples('sheet', 50)));
  await expect(pictureOf(revision, { ...FRONT, visibility: 'bsp' })).rejects.toThrow(/maxBspPolygons/);
  expect(await pictureOf(revision, FRONT)).toHaveLength(64 * 64 * 4);
});
