// `linecast export`: writes a stored session to one file.
import { createWriteStream, existsSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import { LinecastError } from '../../protocol/errors.js';
import type { StoreOptions } from '../store/store.js';
import { addStoreFlags, withStore } from './store-flags.js';

/** A failed export leaves the last good one as it was. */
async function writeWhole(path: string, chunks: AsyncIterable<Uint8Array>): Promise<void> {
  const draft = `${path}.${process.pid}.part`;
  try {
    await pipeline(chunks, createWriteStream(draft, { flush: true }));
    await rename(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
}

async function run(id: string, options: StoreOptions & { output: string }): Promise<void> {
  if (options.data && !existsSync(join(options.data, 'linecast.db'))) {
    throw new LinecastError('not_found', `There is no store in ${options.data}`);
  }
  const { exportSession } = await import('../store/archive.js');
  await withStore(options, (store) => writeWhole(options.output, exportSession(store, id)));
}

export function register(program: Command): void {
  const command = program
    .command('export')
    .description('write a stored session to one file; the server may keep running')
    .argument('<session>', "the session's id")
    .requiredOption('-o, --output <file>', 'the file to write');
  addStoreFlags(command)
    .addHelpText(
      'after',
      `
Examples:
  linecast export house -o house.linecast --data ./data
  linecast export house -o house.linecast --nats nats://localhost:4222`,
    )
    .action(run);
}
