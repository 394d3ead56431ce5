// For the command line only: gathers a model on disk with the side files that it names.
// The server never calls this, so an upload cannot make it read the disk.
import { open, readdir, readFile, stat } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { LinecastError } from '../../protocol/errors.js';
import { checkLimit, type Limits } from '../../protocol/limits.js';
import { isLitter, isZip, unpackFiles } from './files/archives.js';
import { detectFormat, type Format } from './files/formats.js';
import { closestPath, foldPath, spellingsOf } from './files/side-files.js';
import { type InputFile, Source } from './source.js';

/** How far below a model's folder a misplaced side file is looked for, and among how many names. */
const SEARCH_DEPTH = 2;
const SEARCH_NAMES = 20_000;
/** Outside the model's own folder, a model can only name files of the kinds that models use. */
const SIDE_FILE = /\.(bin|glbin|glbuf|mtl|png|jpe?g|webp|gif|avif|tiff?|tga|bmp)(\.gz)?$/i;
/** Reading is mostly waiting for fresh pages, which several threads can do at once. */
const READERS = 4;

/** A file on disk. It has been read already if it had to be searched for the names of others. */
export interface LocalFile {
  name: string;
  path: string;
  length: number;
  bytes?: Uint8Array;
}

/** What `findLocalFiles` finds, each file in a buffer of its own. */
export async function collectLocalFiles(path: string, limits: Limits): Promise<InputFile[]> {
  const found = await findLocalFiles(path, limits);
  const files = found.map(({ name, length, bytes }) => ({ name, bytes: bytes ?? new Uint8Array(length) }));
  await readLocalFiles(found, files);
  return files;
}

/** Fills the bytes of each target from the file at the same index. */
export async function readLocalFiles(found: LocalFile[], targets: InputFile[]): Promise<void> {
  const waiting = found.entries();
  const readInTurn = async () => {
    for (const [index, { path, bytes }] of waiting) {
      const target = targets[index].bytes;
      if (!bytes) await readInto(target, path).catch((error) => refuse(path, error));
      else if (bytes !== target) target.set(bytes);
    }
  };
  await Promise.all(Array.from({ length: READERS }, readInTurn));
}

async function readInto(target: Uint8Array, path: string): Promise<void> {
  const file = await open(path);
  try {
    for (let at = 0; at < target.length; ) {
      const { bytesRead } = await file.read(target, at, target.length - at, at);
      if (bytesRead === 0) throw new Error('it became shorter while it was read');
      at += bytesRead;
    }
  } finally {
    await file.close();
  }
}

/**
 * The file at `path`, first, and its side files; or all the files of a folder.
 * Names are relative to the main file's folder. A side file that is missing is left for the reader to report.
 */
export async function findLocalFiles(path: string, limits: Limits): Promise<LocalFile[]> {
  const stats = await stat(path).catch((error) => refuse(path, error));
  const collector = new Collector(resolve(stats.isDirectory() ? path : dirname(path)), limits);
  if (stats.isDirectory()) {
    for (const found of await listFiles(path, Infinity, limits.maxFiles + 1)) await collector.add(found);
    if (collector.files.length === 0) throw new LinecastError('bad_file', `The folder ${path} holds no files`);
  } else {
    await collector.addWithSideFiles(path);
  }
  return collector.files;
}

function refuse(path: string, { code, message }: NodeJS.ErrnoException): never {
  if (code === 'ENOENT' || code === 'ENOTDIR') throw new LinecastError('not_found', `There is no file ${path}`);
  throw new LinecastError('bad_file', `${path} cannot be read (${message})`);
}

/** Files below a folder, the shallowest first, and at most `most`. Links to folders are not followed. */
async function listFiles(top: string, depth: number, most: number): Promise<string[]> {
  const files: string[] = [];
  const folders = [{ folder: top, depth }];
  for (const { folder, depth: depthLeft } of folders) {
    const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const path = join(folder, entry.name);
      if (entry.name.startsWith('.') || isLitter(entry.name) || entry.name === '__MACOSX') continue;
      if (entry.isFile() || (entry.isSymbolicLink() && (await isFile(path)))) files.push(path);
      else if (entry.isDirectory() && depthLeft > 0) folders.push({ folder: path, depth: depthLeft - 1 });
      if (files.length >= most) return files;
    }
  }
  return files;
}

async function isFile(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isFile() ?? false;
}

/** The names of the files that a file needs. */
async function referencesOf(file: InputFile, format: Format | 'mtl' | undefined, limits: Limits): Promise<string[]> {
  const source = new Source(file, [], { limits });
  if (format === 'mtl') return (await import('./obj/mtl.js')).texturesNamedBy(source);
  if (format === 'gltf') return (await import('./gltf/container.js')).filesNamedBy(source);
  if (format === 'obj') return (await import('./obj/libraries.js')).librariesNamedBy(source);
  if (format === 'ply') return (await import('./ply/header.js')).readHeader(source).textures;
  return [];
}

class Collector {
  readonly files: LocalFile[] = [];
  readonly #top: string;
  readonly #limits: Limits;
  readonly #added = new Set<string>();
  #nearby?: Promise<string[]>;
  #bytes = 0;

  constructor(top: string, limits: Limits) {
    this.#top = top;
    this.#limits = limits;
  }

  async add(path: string): Promise<LocalFile | undefined> {
    if (this.#added.has(resolve(path))) return undefined;
    this.#added.add(resolve(path));
    const { size } = await stat(path).catch((error) => refuse(path, error));
    this.#bytes += size;
    checkLimit(this.#limits, 'maxUnpackedBytes', this.#bytes, `Bytes up to ${path}`);
    checkLimit(this.#limits, 'maxFiles', this.files.length + 1, `Files up to ${path}`);
    const file = { name: relative(this.#top, path).replaceAll(sep, '/'), path, length: size };
    this.files.push(file);
    return file;
  }

  async addWithSideFiles(path: string, isMtl = false): Promise<void> {
    const added = await this.add(path);
    if (!added) return;
    const bytes = await readFile(path).catch((error) => refuse(path, error));
    // A pipe has no size until it has been read.
    const file = Object.assign(added, { bytes, length: bytes.length });
    if (isZip(bytes)) return;
    const [plain] = unpackFiles([file], this.#limits);
    if (!plain) return;
    const format = isMtl ? 'mtl' : detectFormat(plain);
    if (format === 'dicom') {
      const { findImageSeries } = await import('./dicom/nearby.js');
      for (const image of await findImageSeries(path, plain.bytes, this.#limits)) await this.add(image);
    }
    for (const reference of new Set(await referencesOf(plain, format, this.#limits))) {
      const found = await this.#locate(reference, dirname(path));
      if (found) await (format === 'obj' ? this.addWithSideFiles(found, true) : this.add(found));
    }
  }

  async #locate(reference: string, folder: string): Promise<string | undefined> {
    const spellings = spellingsOf(reference.replace(/^file:\/\//i, '')).flatMap((path) => [path, `${path}.gz`]);
    for (const spelling of spellings) {
      const path = resolve(folder, spelling);
      const fromTop = relative(this.#top, path);
      const inside = !fromTop.startsWith('..') && !isAbsolute(fromTop);
      if ((inside || SIDE_FILE.test(path)) && (await isFile(path))) return path;
    }
    this.#nearby ??= listFiles(this.#top, SEARCH_DEPTH, SEARCH_NAMES);
    const names = new Set(spellings.map((spelling) => foldPath(basename(spelling))));
    const alike = (await this.#nearby).filter((path) => names.has(foldPath(basename(path))));
    return closestPath(spellings[0], alike, (path) => path);
  }
}
