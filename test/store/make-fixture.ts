// Writes a small data folder and its export, in today's format, to test/fixtures/store/. Run it once for each new
// format, with `npx tsx test/store/make-fixture.ts`. The files of earlier formats never change.
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { zipSync } from 'fflate';
import type { Op, SceneDocument } from '../../protocol/scene.js';
import { bundleFiles } from '../../src/pool/bundle.js';
import { applyOps } from '../../src/scene/edits.js';
import { exportSession } from '../../src/store/archive.js';
import { STORE_FORMAT } from '../../src/store/backend.js';
import { openStore } from '../../src/store/open.js';
import { marker } from './scenes.js';

const MODEL = {
  'tile.obj': 'mtllib tile.mtl\nusemtl red\nv -1 -1 0\nv 0 -1 0\nv 0 0 0\nv -1 0 0\nf 1 2 3 4\n',
  'tile.mtl': 'newmtl red\nKd 1 0 0\n',
};
const EDITS: Op[][] = [
  [{ op: 'put', object: { ...marker('large'), properties: { padding: 'x'.repeat(70_000) } } }],
  [{ op: 'put', object: marker('mark') }],
  [
    { op: 'remove', id: 'large' },
    { op: 'update', id: 'mark', set: { material: { color: '00ff00' } } },
    { op: 'configure', set: { background: '0000ff' } },
  ],
];

const data = mkdtempSync(join(tmpdir(), 'linecast-fixture-'));
const store = await openStore({ data });
const asset = await store.putAsset(
  bundleFiles(Object.entries(MODEL).map(([name, text]) => ({ name, bytes: Buffer.from(text) }))),
);
let document: SceneDocument = { format: 1, objects: [{ id: 'tile', type: 'model', asset }] };
await store.create('café', { document, assets: [asset] }, { source: 'made for tests' });
const opened = await store.open('café');
for (const [index, ops] of EDITS.entries()) {
  document = applyOps(document, ops);
  await opened?.log.append({ revision: index + 1, editId: `edit-${index + 1}`, ops }, { document, assets: [asset] });
}
const exported = await buffer(exportSession(store, 'café'));
await store.close();

const folder = join(import.meta.dirname, '../fixtures/store');
const names = ['linecast.db', ...readdirSync(join(data, 'blobs')).map((name) => `blobs/${name}`)];
const files = Object.fromEntries(names.map((name) => [name, readFileSync(join(data, name))]));
mkdirSync(folder, { recursive: true });
writeFileSync(join(folder, `format-${STORE_FORMAT}.data.zip`), zipSync(files), { flag: 'wx' });
writeFileSync(join(folder, `format-${STORE_FORMAT}.linecast`), exported, { flag: 'wx' });
rmSync(data, { recursive: true });
