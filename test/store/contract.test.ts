// What every store promises, run against each of them.
import { createHash, randomBytes } from 'node:crypto';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { KEEP_MS, SLACK_MS } from '../../src/store/assets.js';
import { type Backend, newBlobName, randomId } from '../../src/store/backend.js';
import { MemoryBackend } from '../../src/store/memory.js';
import { openBackend } from '../../src/store/open.js';
import { RecordStore } from '../../src/store/record-store.js';
import { sessionKey } from '../../src/store/records.js';
import type { Store, StoreOptions } from '../../src/store/store.js';
import { sweep } from '../../src/store/sweep.js';
import { startNats } from '../support/nats.js';
import { hasProgram } from '../support/needs.js';
import { cleanUp, eventually, tempFolder } from '../support/processes.js';
import { EMPTY, marker, names, openEditor, storedIds } from './scenes.js';

const KINDS = ['memory', 'sqlite', ...(hasProgram('nats-server') ? ['nats'] : [])];
const bytesOf = (text: string) => new TextEncoder().encode(text);
const refusal = (code: string) => expect.objectContaining({ code });

afterAll(cleanUp);

describe.each(KINDS)('the %s store', (kind) => {
  const opened: Store[] = [];
  const warnings: string[] = [];
  let natsUrl: string;
  let options: StoreOptions;
  let backend: Backend;
  let store: Store;

  /** Another process's view of the same store. Memory has only the one. */
  async function connect(): Promise<Store> {
    const place = kind === 'memory' ? backend : await openBackend(options, 'guest');
    opened.push(await RecordStore.open(place, (warning) => warnings.push(warning)));
    return opened[opened.length - 1];
  }

  function letLeasesRunOut(): void {
    vi.setSystemTime(Date.now() + KEEP_MS + SLACK_MS + 1000);
  }

  beforeAll(async () => {
    if (kind === 'nats') natsUrl = (await startNats()).url;
  });

  beforeEach(async () => {
    options = kind === 'nats' ? { nats: natsUrl, natsPrefix: randomId() } : { data: tempFolder() };
    backend = kind === 'memory' ? new MemoryBackend() : await openBackend(options);
    store = await RecordStore.open(backend, (warning) => warnings.push(warning));
    opened.push(store);
    await store.create('a', EMPTY);
  });

  afterEach(async () => {
    vi.useRealTimers();
    for (const each of opened.splice(0)) await each.close();
    expect(warnings.splice(0)).toEqual([]);
  });

  test('lists, opens and deletes sessions of any name', async () => {
    const id = 'Zoë (v1.2) 模型 *>';
    const document = { ...EMPTY.document, objects: [marker("'; --\0")] };
    expect(await store.create(id, { document, assets: [] }, { source: 'f' })).toEqual({ revision: 0, replaced: false });
    expect(await store.list()).toEqual([id, 'a'].map((id) => ({ id, revision: 0 })));
    expect(await store.open(id)).toMatchObject({ snapshot: { revision: 0, document }, edits: [], source: 'f' });
    expect([await store.delete(id), await store.delete(id), await store.open(id)]).toEqual([true, false, undefined]);
    expect(await store.list()).toEqual([{ id: 'a', revision: 0 }]);
    expect(await backend.keys()).not.toContain(sessionKey(id));
  });

  test('a replacement goes on counting, and shuts out the old log', async () => {
    const old = await openEditor(store, 'a');
    await old.put('x');
    await expect(store.create('a', EMPTY, { replace: false })).rejects.toEqual(refusal('conflict'));
    expect(await store.create('a', EMPTY)).toEqual({ revision: 2, replaced: true });
    expect(await old.log.append({ revision: 2, ops: [] }, EMPTY)).toBe(false);
    expect(await old.log.editsAfter(1)).toBeUndefined();
    const { log, ids } = await openEditor(store, 'a');
    expect([ids(), log.revisionOf('x'), log.origin]).toEqual([[], undefined, old.log.origin]);
    expect(log.epoch).not.toBe(old.log.epoch);
  });

  test('a session that is deleted and made again is another, even at the same revision', async () => {
    const old = await openEditor(store, 'a');
    await store.delete('a');
    expect(await old.log.append({ revision: 1, ops: [] }, EMPTY)).toBe(false);
    await store.create('a', EMPTY);
    expect(await old.log.append({ revision: 1, ops: [] }, EMPTY)).toBe(false);
    expect(await old.log.editsAfter(0)).toBeUndefined();
    expect((await openEditor(store, 'a')).log.origin).not.toBe(old.log.origin);
  });

  test('of several that create a session at once, one does', async () => {
    const stores = [store, await connect(), await connect()];
    const outcomes = await Promise.allSettled(stores.map((each) => each.create('b', EMPTY, { replace: false })));
    expect(outcomes.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected', 'rejected']);
  });

  test('two writers agree on one order, and an edit that both send is applied once', async () => {
    const editors = [await openEditor(store, 'a'), await openEditor(await connect(), 'a')];
    const made = await Promise.all(
      editors.map(async (editor, index) => {
        const revisions: [string, number | undefined][] = [];
        for (const name of names('', 15)) {
          for (const id of [`${index}-${name}`, `both-${name}`]) revisions.push([id, await editor.put(id)]);
        }
        return revisions;
      }),
    );
    const ids = await storedIds(store, 'a');
    expect(ids).toHaveLength(45);
    for (const [id, revision] of made.flat()) expect(ids.indexOf(id) + 1).toBe(revision);
  });

  test('compaction bounds the log, and keeps the scene, the edit ids and the source', async () => {
    await store.create('b', EMPTY, { source: 'f' });
    const [editor, behind] = [await openEditor(store, 'b'), await openEditor(store, 'b')];
    for (const id of names('e', 400)) await editor.put(id);
    await eventually(async () => expect((await backend.readAfter(sessionKey('b'), 0)).length).toBeLessThan(250));
    expect(await behind.log.editsAfter(0)).toBeUndefined();
    expect(await editor.log.editsAfter(280)).toHaveLength(120);

    if (kind !== 'memory') await store.close();
    const restarted = await connect();
    const again = await openEditor(restarted, 'b');
    expect(again.ids()).toEqual(names('e', 400));
    expect([await again.put('e0'), await again.put('e399'), await again.put('new')]).toEqual([1, 400, 401]);
    expect((await restarted.open('b'))?.source).toBe('f');
  });

  test('takes edits larger than a NATS message, and leaves none of them behind', async () => {
    const editor = await openEditor(store, 'a');
    const name = 'é'.repeat(600_000);
    await editor.put('big', { name });
    expect((await (await connect()).open('a'))?.edits[0].ops).toEqual([{ op: 'put', object: marker('big', name) }]);
    await editor.put('after');
    expect(await storedIds(store, 'a')).toEqual(['big', 'after']);
    await store.delete('a');
    expect(await backend.blobs()).toEqual([]);
  });

  test.runIf(kind !== 'memory')('tells a watcher of an edit and a deletion made elsewhere', async () => {
    const { log } = await openEditor(store, 'a');
    const onChange = vi.fn();
    log.watch(onChange);
    const other = await connect();
    await (await openEditor(other, 'a')).put('x');
    await eventually(() => expect(onChange).toHaveBeenCalled());
    expect(await log.editsAfter(0)).toMatchObject([{ revision: 1, editId: 'x' }]);
    onChange.mockClear();
    await other.delete('a');
    await eventually(() => expect(onChange).toHaveBeenCalled());
    log.close();
  });

  test.each([0, 5, 1_500_000])('stores an asset of %i bytes once, by its hash', async (length) => {
    const bytes = new Uint8Array(randomBytes(length));
    const hash = createHash('sha256').update(bytes).digest('hex');
    const other = await connect();
    expect(await Promise.all([store.putAsset(bytes), other.putAsset(bytes)])).toEqual([hash, hash]);
    expect(await backend.blobs()).toHaveLength(1);
    const copy = await other.readAsset(hash);
    structuredClone(copy, { transfer: [copy.buffer as ArrayBuffer] });
    expect(Buffer.compare(await store.readAsset(hash), bytes)).toBe(0);
  });

  test('refuses a scene that names an unknown asset', async () => {
    const editor = await openEditor(store, 'a');
    for (const hash of ['0'.repeat(64), '../settings']) {
      await expect(store.readAsset(hash)).rejects.toEqual(refusal('not_found'));
      await expect(store.create('b', { ...EMPTY, assets: [hash] })).rejects.toEqual(refusal('not_found'));
      await expect(editor.put('x', { assets: [hash] })).rejects.toEqual(refusal('not_found'));
    }
    expect(await store.list()).toEqual([{ id: 'a', revision: 0 }]);
  });

  test('sweeps unused assets and strays, but not one in use, just dropped or just uploaded', async () => {
    const [used, dropped, unused] = await Promise.all(['u', 'd', 'n'].map((text) => store.putAsset(bytesOf(text))));
    const editor = await openEditor(store, 'a');
    await editor.put('x', { assets: [used, dropped], name: 'x'.repeat(100_000) });
    await backend.writeBlob(newBlobName('crashed'), bytesOf('stray'));
    letLeasesRunOut();
    await editor.put('y', { assets: [used] });
    const uploading = await store.putAsset(bytesOf('p'));
    expect(await sweep(backend)).toBeLessThanOrEqual(Date.now() + KEEP_MS + SLACK_MS);
    await expect(store.readAsset(unused)).rejects.toEqual(refusal('not_found'));
    for (const hash of [used, dropped, uploading]) expect(await store.readAsset(hash)).toHaveLength(1);

    letLeasesRunOut();
    expect(await sweep(backend)).toBe(Number.POSITIVE_INFINITY);
    expect(await store.readAsset(used)).toEqual(bytesOf('u'));
    expect(await storedIds(store, 'a')).toEqual(['x', 'y']);
    expect(await backend.blobs(), 'the asset and the snapshot').toHaveLength(2);
  });

  test('keeps an old asset that comes into use in the middle of a sweep', async () => {
    const hash = await store.putAsset(bytesOf('old'));
    letLeasesRunOut();
    const append = backend.append.bind(backend);
    const removal = vi.spyOn(backend, 'append').mockImplementationOnce(async (...parameters) => {
      await store.create('b', { ...EMPTY, assets: [hash] });
      return append(...parameters);
    });
    await sweep(backend);
    expect(removal).toHaveBeenCalled();
    expect(await store.readAsset(hash)).toEqual(bytesOf('old'));
  });

  test('has one secret for all who open it', async () => {
    expect(await store.secret()).toHaveLength(32);
    expect(await (await connect()).secret()).toEqual(await store.secret());
  });

  test('refuses a newer format', async () => {
    await backend.append('settings', (await backend.last('settings'))?.sequence ?? 0, '{"format":2}');
    await expect(connect()).rejects.toThrow(/has format 2.*Upgrade/);
  });
});
