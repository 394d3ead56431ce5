// A session as one file: a zip of `session.json` and `assets/HASH`. It holds the scene as it is, not its history.
import { crc32, inflateRawSync } from 'node:zlib';
import { Zip, ZipDeflate } from 'fflate';
import { z } from 'zod';
import { sessionIdSchema } from '../../protocol/api.js';
import { LinecastError } from '../../protocol/errors.js';
import { DEFAULT_LIMITS, type Limits } from '../../protocol/limits.js';
import { parseOrRefuse } from '../../protocol/parse.js';
import { isZip } from '../import/files/archives.js';
import { listZip, type ZipEntry } from '../import/files/zip.js';
import type { InputFile } from '../import/source.js';
import { applyOps, assetsOf, parseScene } from '../scene/edits.js';
import { checkFormat, STORE_FORMAT } from './backend.js';
import type { Store } from './store.js';

const MANIFEST = 'session.json';
/** As much as Node reads into one buffer. */
const MAX_ARCHIVE_BYTES = 2 ** 31 - 1;
/** Whatever a server has accepted under its own limits can be moved; the next server applies its own on loading. */
const LIMITS: Limits = { ...DEFAULT_LIMITS, maxObjects: Number.POSITIVE_INFINITY, maxFiles: 65_535 };

const manifestSchema = z.object({
  id: sessionIdSchema,
  revision: z.int().nonnegative(),
  source: z.string().optional(),
  scene: z.unknown(),
});

/** The file's bytes, one asset at a time. */
export async function* exportSession(store: Store, id: string): AsyncGenerator<Uint8Array> {
  const opened = await store.open(id);
  if (!opened) {
    const ids = (await store.list()).map((session) => JSON.stringify(session.id));
    throw new LinecastError('not_found', `There is no session "${id}". The store has: ${ids.join(', ') || 'none'}`);
  }
  const { snapshot, edits, source } = opened;
  const scene = edits.reduce((document, { ops }) => applyOps(document, ops, LIMITS), snapshot.document);
  const manifest = { format: STORE_FORMAT, id, revision: snapshot.revision + edits.length, source, scene };

  const chunks: Uint8Array[] = [];
  let totalBytes = 0;
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    totalBytes += chunk.length;
    chunks.push(chunk);
  });
  const add = (name: string, bytes: Uint8Array) => {
    const entry = new ZipDeflate(name, { level: 1 });
    zip.add(entry);
    entry.push(bytes, true);
    if (totalBytes > MAX_ARCHIVE_BYTES) throw new LinecastError('limit_exceeded', 'An export holds 2 GiB at most');
    return chunks.splice(0);
  };
  yield* add(MANIFEST, Buffer.from(JSON.stringify(manifest)));
  for (const hash of assetsOf(scene)) yield* add(`assets/${hash}`, await store.readAsset(hash));
  zip.end();
  yield* chunks;
}

/** Returns a way to read the archive's entries by name. */
function openArchive(file: InputFile): (name: string) => Uint8Array {
  const entries = isZip(file.bytes) ? listZip(file, LIMITS) : [];
  if (!entries.some(({ name }) => name === MANIFEST)) {
    const message = `${file.name} was not written by "linecast export". To serve a model, use "linecast serve"`;
    throw new LinecastError('unsupported_format', message);
  }
  return (name) => {
    const entry = entries.find((each) => each.name === name);
    if (!entry) throw new LinecastError('bad_file', `${file.name} lacks ${name}`);
    const bytes = unpack(entry);
    if (!bytes) throw new LinecastError('bad_file', `${file.name} is damaged in ${name}`);
    return bytes;
  };
}

function unpack({ method, packed, statedBytes, crc }: ZipEntry): Uint8Array | undefined {
  try {
    const maxOutputLength = Math.min(statedBytes + 1, MAX_ARCHIVE_BYTES);
    const bytes = method === 0 ? packed : inflateRawSync(packed, { maxOutputLength });
    return crc32(bytes) === crc ? bytes : undefined;
  } catch {
    return undefined;
  }
}

function readManifest(name: string, bytes: Uint8Array) {
  let json: { format?: unknown } | null;
  try {
    json = JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    throw new LinecastError('bad_file', `${MANIFEST} in ${name} is not JSON`);
  }
  checkFormat(Number(json?.format ?? STORE_FORMAT), name);
  return parseOrRefuse(manifestSchema, json, `${MANIFEST} in ${name}`);
}

/** Nothing is replaced unless the whole file is sound. */
export async function importSession(store: Store, file: InputFile, options: { id?: string; replace?: boolean } = {}) {
  const read = openArchive(file);
  const { scene, source, ...stored } = readManifest(file.name, read(MANIFEST));
  const id = parseOrRefuse(sessionIdSchema, options.id ?? stored.id, '--id');
  const replace = options.replace ?? false;
  if (!replace && (await store.list()).some((session) => session.id === id)) {
    throw new LinecastError('conflict', `The session "${id}" exists already. Give --replace, or another --id`);
  }
  const document = parseScene(scene);
  const assets = assetsOf(document);
  for (const hash of assets) {
    if ((await store.putAsset(read(`assets/${hash}`))) === hash) continue;
    throw new LinecastError('bad_file', `In ${file.name}, assets/${hash} is not the file with that hash`);
  }
  const { revision } = await store.create(id, { document, assets }, { replace, source, revision: stored.revision });
  return { id, revision };
}
