// `linecast export`: writes a stored session to one file.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { LinecastError } from '../../protocol/errors.js';
import type { StoreOptions } from '../store/store.js';
import { checkOutput, writeOutput } from './output.js';
import { addStoreFlags, withStore } from './store-flags.js';

async function run(id: string, options: StoreOptions & { output: string }): Promise<void> {
  if (options.data && !existsSync(join(options.data, 'linecast.db'))) {
    throw new LinecastError('not_found', `There is no store in ${options.data}`);
  }
  await checkOutput(options.output);
  const { exportSession } = await import('../store/archive.js');
  await withStore(options, (store) => writeOutput(options.output, exportSession(store, id), { flush: true }));
}

export function register(program: Command): void {
  const command = program
    .command('export')
    .description('write a stored session to one file; the server may keep running')
    .argument('<session>', "the session's id")
    .requiredOption('-o, --output <file>', 'the file to write, or - for standard output');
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
