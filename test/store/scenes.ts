// A scene whose every revision can be told from its document: edit N puts the object "N".
import { expect } from 'vitest';
import type { SceneDocument, SceneObject } from '../../protocol/scene.js';
import type { Content, Store } from '../../src/store/store.js';

export const EMPTY: Content = { document: { format: 1, objects: [] }, assets: [] };

export function marker(id: string, name?: string): SceneObject {
  const ring = [
    [0, 0, 0],
    [1, 0, 0],
    [1, 1, 0],
  ];
  return { id, type: 'polygon', rings: [ring], ...(name && { name }) } as SceneObject;
}

/** Opens a session and edits it as a server does. */
export async function openEditor(store: Store, id: string) {
  const opened = await store.open(id);
  if (!opened) throw new Error(`No session ${id}`);
  const { log } = opened;
  const objects = [...opened.snapshot.document.objects];
  let { revision } = opened.snapshot;
  const apply = (edits = opened.edits) => {
    for (const edit of edits) {
      expect(edit.revision).toBe(++revision);
      objects.push(...edit.ops.flatMap((op) => (op.op === 'put' ? [op.object] : [])));
    }
  };
  apply();

  /** The revision that the edit made, or undefined if the session must be opened again. */
  async function put(editId: string, { assets = [] as string[], name = '' } = {}): Promise<number | undefined> {
    for (;;) {
      const edits = await log.editsAfter(revision);
      if (!edits) return undefined;
      apply(edits);
      if (log.revisionOf(editId) !== undefined) return log.revisionOf(editId);
      const object = marker(editId, name);
      const document: SceneDocument = { format: 1, objects: [...objects, object] };
      const edit = { revision: revision + 1, editId, ops: [{ op: 'put' as const, object }] };
      if (!(await log.append(edit, { document, assets }))) continue;
      apply([edit]);
      return revision;
    }
  }
  return { log, put, ids: () => objects.map((object) => object.id) };
}

export async function storedIds(store: Store, id: string): Promise<string[]> {
  return (await openEditor(store, id)).ids();
}

export function names(prefix: string, count: number): string[] {
  return Array.from({ length: count }, (_, index) => `${prefix}${index}`);
}
