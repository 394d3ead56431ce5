// The flags that say where sessions are kept, for every command that opens a store.
import { type Command, Option } from 'commander';
import { LinecastError } from '../../protocol/errors.js';
import type { Store, StoreOptions } from '../store/store.js';
import { wholeNumber } from './number-flags.js';

/** The parsed options are a `StoreOptions`. */
export function addStoreFlags(command: Command): Command {
  const options = [
    new Option('--data <dir>', 'the folder that keeps the sessions'),
    new Option('--nats <url>', 'keep the sessions in NATS JetStream; several URLs take commas'),
    new Option('--nats-replicas <n>', 'copies of a new store (default: 3 on a cluster)').argParser(wholeNumber(1, 5)),
    new Option('--nats-prefix <name>', 'names the streams and subjects (default: linecast)'),
    new Option('--nats-creds <file>', 'a NATS credentials file'),
    new Option('--nats-ca <file>', "the authority behind the NATS servers' certificates"),
    new Option('--nats-cert <file>', 'a client certificate for NATS'),
    new Option('--nats-key <file>', "the client certificate's key"),
  ];
  for (const option of options) {
    command.addOption(option.env(`LINECAST_${option.name().toUpperCase().replaceAll('-', '_')}`));
  }
  return command;
}

/** Works on a lasting store, beside any server that is using it. */
export async function withStore<Result>(
  options: StoreOptions,
  work: (store: Store) => Promise<Result>,
): Promise<Result> {
  if (!options.data && !options.nats) throw new LinecastError('bad_request', 'Name the store with --data or --nats');
  const { openStore } = await import('../store/open.js');
  const store = await openStore(options, 'guest');
  return work(store).finally(() => store.close());
}
