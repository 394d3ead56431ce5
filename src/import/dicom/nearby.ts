// For the command line only: finds the images that a structure set on disk was drawn on.
import { open, readdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Limits } from '../../../protocol/limits.js';
import { type DataSet, isDicom, parseDataSet } from './data-set.js';
import { isStructureSet, referencesOf } from './structure-set.js';
import { imagesOf, isImage } from './study.js';

/** Enough for the attributes that come before an image's pixels. */
const HEAD_BYTES = 256 * 1024;

async function filesIn(folder: string, depth: number, most: number): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  const paths = entries.filter((entry) => entry.isFile()).map(({ name }) => join(folder, name));
  for (const entry of entries) {
    if (depth === 0 || paths.length >= most || !entry.isDirectory() || entry.name.startsWith('.')) continue;
    paths.push(...(await filesIn(join(folder, entry.name), depth - 1, most - paths.length)));
  }
  return paths.sort().slice(0, most);
}

async function headerOf(path: string, limits: Limits): Promise<DataSet | undefined> {
  const file = await open(path);
  try {
    const read = async (length: number) => {
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, 0);
      return buffer.subarray(0, bytesRead);
    };
    return isDicom(await read(256)) ? parseDataSet(await read(HEAD_BYTES), limits, 'rows') : undefined;
  } finally {
    await file.close();
  }
}

/** The paths of its images, in the structure set's own folder or one level down. None for any other file. */
export async function findImageSeries(path: string, bytes: Uint8Array, limits: Limits): Promise<string[]> {
  const set = parseDataSet(bytes, limits);
  if (!set || !isStructureSet(set) || referencesOf(set).frames.length === 0) return [];
  const paths = new Map<DataSet, string>();
  for (const candidate of await filesIn(dirname(path), 1, limits.maxFiles - 1)) {
    const header = await headerOf(candidate, limits).catch(() => undefined);
    if (header && isImage(header) && imagesOf(set, [header]).length > 0) paths.set(header, candidate);
  }
  return imagesOf(set, [...paths.keys()]).flatMap((header) => paths.get(header) ?? []);
}
