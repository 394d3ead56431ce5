// Writes a command's result. A file appears whole or not at all, and an earlier one is kept until then.
import { createWriteStream, rmSync } from 'node:fs';
import { access, constants, realpath, rename, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { LinecastError } from '../../protocol/errors.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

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

/** `-` is standard output. */
export async function writeOutput(
  path: string,
  pieces: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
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
    await pipeline(pieces, createWriteStream(partial, { mode: existing?.mode, highWaterMark: 1 << 18 }));
    await rename(partial, target);
  } finally {
    rmSync(partial, { force: true });
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
}
