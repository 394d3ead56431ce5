// A task: from the files that a user gives to a scene document and the assets that it names.
import { dirname, posix, resolve } from 'node:path';
import { LinecastError } from '../../../protocol/errors.js';
import type { Limits } from '../../../protocol/limits.js';
import { checkNesting } from '../../../protocol/parse.js';
import type { SceneDocument, SceneObject } from '../../../protocol/scene.js';
import { detectFormat } from '../../import/files/formats.js';
import { SideFiles } from '../../import/files/side-files.js';
import { collectLocalFiles, findLocalFiles, readLocalFiles } from '../../import/local-files.js';
import { type InputFile, type OpenedFiles, openFiles, sceneDocumentOf } from '../../import/read.js';
import { ASSET_FIELDS, isAssetHash, sha256 } from '../../scene/objects/fields.js';
import { bundleFiles, emptyBundle } from './bundle.js';

export interface Imported {
  document: SceneDocument;
  /** By SHA-256. */
  assets: Map<string, Uint8Array>;
  warnings: string[];
}

/** The file that a document names, and after it any that may be its side files. */
type Finder = (reference: string) => Promise<InputFile[]>;

/** A path is for the command line and the library only: an upload never gets here with one. */
export async function importPath({ path, limits }: { path: string; limits: Limits }): Promise<Imported> {
  const found = await findLocalFiles(path, limits);
  // Most files are models, so they are read straight into the asset that they will be.
  const { bundle, files } = emptyBundle(found);
  await readLocalFiles(found, files);
  const opened = openFiles(files, limits);
  const isLoneDocument = opened.format === 'scene' && opened.files.length === 1;
  if (!isLoneDocument) return importOpened(() => bundle, opened, limits);
  return importDocument(opened, (reference) => collectLocalFiles(resolve(dirname(path), reference), limits), limits);
}

export async function importFiles({ files, limits }: { files: InputFile[]; limits: Limits }): Promise<Imported> {
  return importOpened(() => bundleFiles(files), openFiles(files, limits), limits);
}

/** An asset goes from thread to thread with its whole buffer, so it must not be a part of a larger one. */
function apart(bytes: Uint8Array): Uint8Array {
  return bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
}

async function importOpened(bundle: () => Uint8Array, opened: OpenedFiles, limits: Limits): Promise<Imported> {
  const { main, format, files } = opened;
  if (format === 'scene') return importDocument(opened, finderAmong(opened), limits);
  if (format === 'dicom') return (await import('../../import/dicom/document.js')).importDicom(files, limits);
  const bytes = format === 'image' ? apart(main.bytes) : bundle();
  const name = posix.basename(main.name).slice(-256);
  const asset = sha256(bytes);
  const object: SceneObject =
    format === 'image' ? { id: 'image', type: 'image', name, asset } : { id: 'model', type: 'model', name, asset };
  const unused = format === 'image' && files.length > 1;
  const warnings = unused ? [`Of the ${files.length} files, only the picture ${name} is drawn.`] : [];
  return { document: { format: 1, objects: [object] }, assets: new Map([[asset, bytes]]), warnings };
}

function finderAmong({ main, files }: OpenedFiles): Finder {
  const byName = new SideFiles(files);
  const sideFiles = files.filter((file) => [undefined, 'image'].includes(detectFormat(file)));
  return async (reference) => {
    const file = byName.find(reference, main.name);
    if (!file) throw new LinecastError('bad_file', `${main.name} names ${JSON.stringify(reference)}, which is missing`);
    return ['gltf', 'obj', 'ply'].includes(detectFormat(file) ?? '') ? [file, ...sideFiles] : [file];
  };
}

/** Where a document gives a file's name for an asset, the file becomes one. */
async function importDocument(opened: OpenedFiles, find: Finder, limits: Limits): Promise<Imported> {
  const { parseScene, assetsOf } = await import('../../scene/edits.js');
  const json = sceneDocumentOf(opened) as { objects?: unknown } | null;
  checkNesting(json, opened.main.name, limits.maxNesting);
  const assets = new Map<string, Uint8Array>();
  const hashes = new Map<string, string>();
  for (const object of Array.isArray(json?.objects) ? json.objects : []) {
    for (const field of ASSET_FIELDS) {
      const reference = object?.[field];
      if (typeof reference !== 'string' || isAssetHash(reference)) continue;
      const key = `${object.type === 'model'} ${reference}`;
      if (!hashes.has(key)) {
        const files = await find(reference);
        const bytes = object.type === 'model' ? bundleFiles(files) : apart(files[0].bytes);
        const hash = sha256(bytes);
        assets.set(hash, bytes);
        hashes.set(key, hash);
      }
      object[field] = hashes.get(key);
    }
  }
  const document = parseScene(json);
  const missing = new Set(assetsOf(document).filter((hash) => !assets.has(hash)));
  for (const { bytes } of missing.size > 0 ? opened.files : []) {
    const hash = sha256(bytes);
    if (missing.has(hash)) assets.set(hash, apart(bytes));
  }
  return { document, assets, warnings: [] };
}
