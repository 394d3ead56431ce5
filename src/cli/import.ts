// `linecast import`: puts an exported session into a store.
import type { Command } from 'commander';
import type { StoreOptions } from '../store/store.js';
import { readInput } from './input.js';
import { addStoreFlags, withStore } from './store-flags.js';

async function run(name: string, options: StoreOptions & { id?: string; replace?: boolean }): Promise<void> {
  const { importSession } = await import('../store/archive.js');
  const file = { name, bytes: await readInput(name) };
  const { id, revision } = await withStore(options, (store) => importSession(store, file, options));
  console.log(`Imported "${id}" at revision ${revision}`);
}

export function register(program: Command): void {
  const command = program
    .command('import')
    .description('put an exported session into a store; the server may keep running')
    .argument('<file>', 'a file written by "linecast export"')
    .option('--id <session>', "the session's id (default: the one it had)")
    .option('--replace', 'replace a session with that id');
  addStoreFlags(command)
    .addHelpText(
      'after',
      `
Examples:
  linecast import house.linecast --data ./data
  linecast import house.linecast --id house-copy --nats nats://localhost:4222`,
    )
    .action(run);
}
