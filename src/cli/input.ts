// Reads a file that a command names.
import type { Stats } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { LinecastError } from '../../protocol/errors.js';
import { checkLimit, type Limits } from '../../protocol/limits.js';

export async function statInput(path: string): Promise<Stats> {
  return stat(path).catch((error) => {
    throw error.code === 'ENOENT' ? new LinecastError('not_found', `There is no file ${path}`) : error;
  });
}

/** Without `limits`, a file of any size is read. */
export async function readInput(path: string, limits?: Limits): Promise<Buffer> {
  const stats = await statInput(path);
  if (stats.isDirectory()) throw new LinecastError('bad_request', `${path} is a folder: name a file`);
  if (limits) checkLimit(limits, 'maxUnpackedBytes', stats.size, `Bytes in ${path}`);
  return readFile(path);
}
