// Opens the store that the options ask for, and loads no other's code.
import { LinecastError } from '../../protocol/errors.js';
import type { Backend } from './backend.js';
import { MemoryBackend } from './memory.js';
import { RecordStore } from './record-store.js';
import type { Store, StoreOptions } from './store.js';

/** A data folder has one `server` at most. A `guest`, such as an export, may work beside it. */
export type Opener = 'server' | 'guest';

export async function openBackend(options: StoreOptions, opener: Opener = 'server'): Promise<Backend> {
  if (options.nats && options.data) {
    throw new LinecastError('bad_request', 'Give --data or --nats, not both: with NATS a node keeps nothing itself');
  }
  if (options.nats) return (await import('./nats/backend.js')).NatsBackend.open(options);
  if (options.data) return (await import('./sqlite/backend.js')).SqliteBackend.open(options.data, opener);
  return new MemoryBackend();
}

export async function openStore(options: StoreOptions, opener: Opener = 'server'): Promise<Store> {
  return RecordStore.open(await openBackend(options, opener), options.warn);
}
