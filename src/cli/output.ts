// Writes a command's result. A file appears whole or not at all, and an earlier one is kept until then.
import { createWriteStream, rmSync } from 'node:fs';
import { access, constants, realpath, rename, stat } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { BandCodec } from '../../protocol/band.js';
import { LinecastError } from '../../protocol/errors.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const CODECS: Record<string, BandCodec | undefined> = {
  '.jpg': 'jpeg',
  '.jpeg': 'jpeg',
  '.png': 'png',
  '.gif': 'gif',
  '.rle': 'rle',
  '.raw': 'raw',
  '.rgba': 'raw',
};

/** The codec that a file's name asks for, if any. The name of another picture format is refused. */
export function codecOfName(path: string): BandCodec | undefined {
  if (/\.(webp|avif|tiff?|bmp|svg|pdf|exr|heic)$/i.test(path)) {
    throw new LinecastError('bad_request', `Linecast writes .png, .jpg and .gif, not ${extname(path)}`);
  }
  return CODECS[extname(path).toLowerCase()];
}

/** Refuses a place that cannot be written, before any work is done for it. */
export async function checkOutput(path: string): Promise<void> {
  if (path === '-') {
    if (process.stdout.isTTY)
      throw new LinecastError('bad_request', 'Standard output is a terminal: redirect it, or name a file');
    return;
  }
  const existing = await stat(path).catch(() => undefined);
  if (existing?.isDirectory()) throw new LinecastError('bad_request', `${path} is a folder: name a file`);
  if (existing) return;
  await access(dirname(path), constants.W_OK).catch(({ code }) => {
    const cause = code === 'ENOENT' ? `there is no folder ${dirname(path)}` : code;
    throw new LinecastError('bad_request', `${path} cannot be written: ${cause}`);
  });
}

/** `-` is standard output. With `flush`, a file is synced to disk before it takes the old one's place. */
export async function writeOutput(
  path: string,
  pieces: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  { flush = false } = {},
): Promise<void> {
  // A reader such as `head` may have had enough.
  if (path === '-')
    return pipeline(pieces, process.stdout).catch((error) =>
      error.code === 'EPIPE' ? undefined : Promise.reject(error),
    );
  const existing = await stat(path).catch(() => undefined);
  // Renaming would put a file in the place of a device or a pipe.
  if (existing && !existing.isFile()) return pipeline(pieces, createWriteStream(path));
  const target = existing ? await realpath(path) : path;
  const partial = join(dirname(target), `.linecast-${process.pid}.partial`);
  const onSignal = (signal: NodeJS.Signals) => {
    rmSync(partial, { force: true });
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.once(signal, onSignal);
  try {
    await pipeline(pieces, createWriteStream(partial, { mode: existing?.mode, highWaterMark: 1 << 18, flush }));
    await rename(partial, target);
  } finally {
    rmSync(partial, { force: true });
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
}
