import { expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../protocol/limits.js';
import { applyOps, assetsOf, parseScene } from '../../src/scene/edits.js';
import { geometryKeyOf } from '../../src/scene/objects/fields.js';
import { documentOf, moveBy, square } from '../pool/support.js';

const document = parseScene(documentOf(square('a', 'ff0000', { name: 'first' }), square('b', '00ff00')));
const update = (set) => applyOps(document, [{ op: 'update', id: 'a', set }]).objects[0];

test('ops apply in order, and a replaced object keeps its place', () => {
  const { objects, background } = applyOps(document, [
    { op: 'put', object: square('c', '0000ff') },
    { op: 'put', object: square('a', 'ffffff') },
    { op: 'remove', id: 'b' },
    { op: 'update', id: 'c', set: { visible: false } },
    { op: 'configure', set: { background: '123456' } },
  ]);
  expect(objects).toEqual([square('a', 'ffffff'), square('c', '0000ff', { visible: false })]);
  expect(background).toBe('123456');
});

test('an update merges the material, and null removes', () => {
  const { name, material } = update({ name: null, material: { opacity: 0.5, unlit: null } });
  expect([name, material]).toEqual([undefined, { color: 'ff0000', opacity: 0.5 }]);
});

test('only a change of shape changes the geometry key', () => {
  const key = geometryKeyOf(document.objects[0]);
  expect(geometryKeyOf(update({ matrix: moveBy(1, 2, 3), visible: false, material: { color: '000000' } }))).toBe(key);
  expect(geometryKeyOf(document.objects[1])).toBe(key);
  expect(geometryKeyOf(update({ fillRule: 'nonzero' }))).not.toBe(key);
});

test.each([
  [{ op: 'remove', id: 'z' }, /ops\[1\]: There is no object "z"/],
  [{ op: 'update', id: 'a', set: { matrix: [1, 2] } }, /Object "a": matrix: A matrix is 16 numbers/],
  [{ op: 'update', id: 'a', set: { matrix: [1, 0, 0, 5, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1] } }, /column-major/],
  [{ op: 'update', id: 'a', set: { material: { color: 'red' } } }, /material.color: A colour/],
  [{ op: 'update', id: 'a', set: { colour: 'ff0000' } }, /colour/],
  [{ op: 'update', id: 'a', set: { rings: null } }, /rings/],
  [{ op: 'update', id: 'a', set: { id: 'b' } }, /cannot change the id/],
  [{ op: 'configure', set: { objects: [] } }, /put, update and remove/],
])('a batch with %j is refused whole', (op, message) => {
  const before = structuredClone(document);
  expect(() => applyOps(document, [{ op: 'remove', id: 'b' }, op])).toThrow(message);
  expect(document).toEqual(before);
});

test('a scene cannot grow past its limit', () => {
  const limits = { ...DEFAULT_LIMITS, maxObjects: 2 };
  expect(() => applyOps(document, [{ op: 'put', object: square('c', '000000') }], limits)).toThrow(/maxObjects/);
});

test('a document is refused with the place of its fault', () => {
  expect(() => parseScene(documentOf(square('a', '000000'), square('a', '000000')))).toThrow(/"a" is there twice/);
  expect(() => parseScene(documentOf(square('a', 'nope')))).toThrow(/objects\[0\].material.color/);
});

test('assets are listed once each', () => {
  const [x, y] = ['a', 'b'].map((digit) => digit.repeat(64));
  expect(assetsOf(documentOf({ asset: x }, { asset: x, name: 'c'.repeat(64) }, { texture: y }))).toEqual([x, y]);
});
