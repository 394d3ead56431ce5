// A model with its side files as one asset: a mark, a line of JSON with each file's name and length, and their bytes.
// The same files give the same bytes, and reading copies nothing.
import { LinecastError } from '../../../protocol/errors.js';
import type { InputFile } from '../../import/source.js';

const MARK = 'linecast bundle 1\n';

/** A bundle for files of these lengths, and the place in it that each is to fill. */
export function emptyBundle(entries: { name: string; length: number }[]): { bundle: Uint8Array; files: InputFile[] } {
  const index = Buffer.from(`${MARK}${JSON.stringify(entries.map(({ name, length }) => [name, length]))}\n`);
  const bundle = new Uint8Array(entries.reduce((sum, { length }) => sum + length, index.length));
  bundle.set(index);
  return { bundle, files: unbundleFiles(bundle, '') };
}

export function bundleFiles(files: InputFile[]): Uint8Array {
  const empty = emptyBundle(files.map(({ name, bytes }) => ({ name, length: bytes.length })));
  for (const [index, { bytes }] of files.entries()) empty.files[index].bytes.set(bytes);
  return empty.bundle;
}

/** The files in an asset. One that is no bundle is a single file, which gets the name given. */
export function unbundleFiles(asset: Uint8Array, name: string): InputFile[] {
  const buffer = Buffer.from(asset.buffer, asset.byteOffset, asset.length);
  if (buffer.toString('latin1', 0, MARK.length) !== MARK) return [{ name, bytes: asset }];
  let at = buffer.indexOf('\n', MARK.length) + 1;
  try {
    return JSON.parse(buffer.toString('utf8', MARK.length, at)).map(([name, length]: [unknown, number]) => {
      if (typeof name !== 'string' || !Number.isInteger(length) || length < 0 || at + length > asset.length) {
        throw new RangeError('An entry does not fit');
      }
      at += length;
      return { name, bytes: asset.subarray(at - length, at) };
    });
  } catch (cause) {
    throw new LinecastError('bad_file', `${name} is a damaged bundle of files`, { cause });
  }
}
