// Export and import, and the files of every format that has ever been written.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync, zipSync } from 'fflate';
import { afterAll, expect, test } from 'vitest';
import { importSession } from '../../src/store/archive.js';
import { openStore } from '../../src/store/open.js';
import { startNats } from '../support/nats.js';
import { hasProgram } from '../support/needs.js';
import { cleanUp, runLinecast, tempFolder } from '../support/processes.js';
import { EMPTY, marker } from './scenes.js';

const EXPORTED = join(import.meta.dirname, '../fixtures/store/format-1.linecast');
const entriesOf = (path: string) => unzipSync(readFileSync(path));

afterAll(cleanUp);

function contentOf(path: string) {
  const { 'session.json': manifest, ...assets } = entriesOf(path);
  return { assets, manifest: JSON.parse(Buffer.from(manifest).toString()) };
}

function oldFolder(): string {
  const data = tempFolder();
  mkdirSync(join(data, 'blobs'));
  for (const [name, bytes] of Object.entries(entriesOf(EXPORTED.replace(/\.linecast$/, '.data.zip')))) {
    writeFileSync(join(data, name), bytes);
  }
  return data;
}

test('a data folder of format 1 opens, remembers its edit ids and takes more', async () => {
  const store = await openStore({ data: oldFolder() });
  expect(await store.list()).toEqual([{ id: 'café', revision: 3 }]);
  const opened = await store.open('café');
  expect(opened?.edits.map(({ ops }) => ops.length)).toEqual([1, 1, 3]);
  expect(opened?.log.revisionOf('edit-2')).toBe(2);
  expect(await opened?.log.append({ revision: 4, ops: [] }, EMPTY)).toBe(true);
  await store.close();
});

test('an export of format 1 imports', async () => {
  const store = await openStore({});
  await importSession(store, { name: 'old', bytes: readFileSync(EXPORTED) });
  const objects = [
    { id: 'tile', type: 'model' },
    { ...marker('mark'), material: { color: '00ff00' } },
  ];
  expect(await store.open('café')).toMatchObject({
    snapshot: { revision: 3, document: { background: '0000ff', objects } },
    source: 'made for tests',
  });
  await store.close();
});

test.runIf(hasProgram('nats-server'))('the commands move a session to NATS and back unchanged', async () => {
  const file = join(tempFolder(), 'moved.linecast');
  const stores = [`--data=${oldFolder()}`, `--nats=${(await startNats()).url}`, `--data=${join(tempFolder(), 'new')}`];
  for (const [index, store] of stores.entries()) {
    if (index > 0) expect((await runLinecast('import', file, store)).stdout).toBe('Imported "café" at revision 3\n');
    expect(await runLinecast('export', 'café', '-o', file, store)).toMatchObject({ code: 0, stderr: '' });
    expect(contentOf(file)).toEqual(contentOf(EXPORTED));
  }
});

test('a failed export says why and keeps the last good file', async () => {
  const folder = tempFolder();
  const file = join(folder, 'backup');
  writeFileSync(file, 'good');
  const refusalOf = async (...flags: string[]) => (await runLinecast('export', 'cafe', '-o', file, ...flags)).stderr;
  expect(await refusalOf('--data', oldFolder())).toMatch(/no session "cafe". The store has: "café"/);
  expect(await refusalOf('--data', join(folder, 'typo'))).toMatch(/no store in/);
  expect(await refusalOf('--data', oldFolder(), '-o', join(folder, 'typo/a'))).toMatch(/no folder .*typo/);
  expect((await runLinecast('import', join(folder, 'typo'), '--data', folder)).stderr).toMatch(/no file .*typo/);
  expect(await refusalOf()).toMatch(/--data or --nats/);
  expect([readdirSync(folder), readFileSync(file, 'utf8')]).toEqual([['backup'], 'good']);
});

test('an import replaces only when told to, and only with a sound file', async () => {
  const store = await openStore({});
  await store.create('café', EMPTY);
  const [bytes, entries] = [readFileSync(EXPORTED), entriesOf(EXPORTED)];
  const [manifest, asset] = Object.keys(entries);
  const changed = (name: string, text: string) => zipSync({ ...entries, [name]: Buffer.from(text) });
  const unsound: [Uint8Array, RegExp][] = [
    [Buffer.from('v 0 0 0'), /not written by "linecast export"/],
    [bytes.subarray(0, 300), /cut short/],
    [Buffer.from(bytes).fill(7, 100, 104), /damaged in session.json/],
    [changed(manifest, '{"format":2}'), /has format 2/],
    [changed(manifest, '{'), /not JSON/],
    [changed(manifest, '{"format":1,"id":"café","revision":0,"scene":{"format":1}}'), /objects/],
    [changed(asset, 'another'), /not the file with that hash/],
    [zipSync({ [manifest]: entries[manifest] }), /lacks assets/],
  ];
  for (const [bytes, message] of unsound) {
    await expect(importSession(store, { name: 'f', bytes }, { replace: true })).rejects.toThrow(message);
  }
  await expect(importSession(store, { name: 'f', bytes })).rejects.toThrow(/exists already.*--replace/);
  await expect(importSession(store, { name: 'f', bytes }, { id: '../x' })).rejects.toThrow(/session id/);
  expect(await store.list()).toEqual([{ id: 'café', revision: 0 }]);

  expect(await importSession(store, { name: 'f', bytes }, { id: 'copy' })).toEqual({ id: 'copy', revision: 3 });
  expect(await importSession(store, { name: 'f', bytes }, { replace: true })).toEqual({ id: 'café', revision: 3 });
  await store.close();
});
