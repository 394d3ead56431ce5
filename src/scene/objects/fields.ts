// What can be told from an object's fields without building it.
import { createHash } from 'node:crypto';
import { LinecastError } from '../../../protocol/errors.js';
import type { SceneDocument, SceneObject } from '../../../protocol/scene.js';
import { PAINTED_TYPES } from './builder.js';

export const ASSET_FIELDS = ['asset', 'image', 'texture', 'font'];
const NOT_GEOMETRY = new Set(['id', 'name', 'matrix', 'visible', 'priority', 'properties']);

export function labelOf({ id }: { id: string }): string {
  return `Object ${JSON.stringify(id)}`;
}

export function checkIds({ objects }: SceneDocument): void {
  const ids = new Set<string>();
  for (const object of objects) {
    if (ids.has(object.id))
      throw new LinecastError('bad_request', `${labelOf(object)} is there twice: ids must differ`);
    ids.add(object.id);
  }
}

export function isAssetHash(value: unknown): value is string {
  return typeof value === 'string' && /^[0-9a-f]{64}$/.test(value);
}

export function assetsOfObject(object: SceneObject): string[] {
  return ASSET_FIELDS.flatMap((name) => (object as Record<string, unknown>)[name]).filter(isAssetHash);
}

export function sha256(data: Uint8Array | string): string {
  return createHash('sha256').update(data).digest('hex');
}

/** Documents are never changed in place, so a list of vertices is read once however often its object moves. */
const digests = new WeakMap<object, string>();

function digestOf(value: unknown, make = () => sha256(JSON.stringify(value))): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const digest = digests.get(value) ?? make();
  digests.set(value, digest);
  return digest;
}

/** Objects with the same key share their packed geometry, and a change that keeps the key packs nothing. */
export function geometryKeyOf(object: { type: string }): string {
  return digestOf(object, () => {
    const counts = (name: string) =>
      name === 'material' ? PAINTED_TYPES.includes(object.type) : !NOT_GEOMETRY.has(name);
    const fields = Object.entries(object).filter(([name, value]) => value !== undefined && counts(name));
    return sha256(String(fields.map(([name, value]) => `${name}=${digestOf(value)}`).sort()));
  });
}
