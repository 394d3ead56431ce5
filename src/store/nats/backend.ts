// The backend of `--nats`: each log is a subject of one JetStream stream, and blobs are in an object store.
// One stream for all sessions means one leader to elect, however many there are.
import type { StoredMsg } from '@nats-io/jetstream';
import { LinecastError } from '../../../protocol/errors.js';
import type { Backend, Entry } from '../backend.js';
import type { StoreOptions } from '../store.js';
import { NatsCluster } from './cluster.js';
import { Connection } from './connection.js';
import { ObjectBucket } from './objects.js';
import { Stream } from './stream.js';

function entryOf(message: StoredMsg): Entry {
  return { sequence: message.seq, text: message.string() };
}

export class NatsBackend implements Backend {
  readonly shared = true;
  readonly cluster: NatsCluster;
  private readonly connection: Connection;
  private readonly logs: Stream;
  private readonly objects: ObjectBucket;
  private readonly subjectPrefix: string;

  static async open(options: StoreOptions): Promise<NatsBackend> {
    const { natsPrefix: prefix = 'linecast', natsReplicas: replicas } = options;
    if (!/^[\w-]{1,64}$/.test(prefix)) {
      throw new LinecastError('bad_request', 'A NATS prefix is 1 to 64 letters, digits, - and _');
    }
    const connection = await Connection.open(options);
    try {
      const settings = { name: prefix, subjects: [`${prefix}.log.*`], discard: 'new' as const };
      const logs = await Stream.open(connection, settings, replicas);
      return new NatsBackend(connection, prefix, logs, await ObjectBucket.open(connection, prefix, replicas));
    } catch (error) {
      await connection.nats.close();
      throw error;
    }
  }

  private constructor(connection: Connection, prefix: string, logs: Stream, objects: ObjectBucket) {
    this.connection = connection;
    this.logs = logs;
    this.objects = objects;
    this.subjectPrefix = `${prefix}.log.`;
    this.cluster = new NatsCluster(connection, prefix);
    void connection.keepProbing(() => logs.probe(`${this.subjectPrefix}settings`));
  }

  get trouble(): string | undefined {
    return this.connection.trouble;
  }

  keys(): Promise<string[]> {
    return this.logs.tokensAfter(this.subjectPrefix);
  }

  async last(key: string): Promise<Entry | undefined> {
    const message = await this.logs.last(this.subjectPrefix + key);
    return message ? entryOf(message) : undefined;
  }

  async readAfter(key: string, sequence: number): Promise<Entry[]> {
    const entries: Entry[] = [];
    for await (const message of this.logs.after(this.subjectPrefix + key, sequence)) entries.push(entryOf(message));
    return entries;
  }

  append(key: string, expected: number, text: string): Promise<number | undefined> {
    return this.logs.append(this.subjectPrefix + key, expected, Buffer.from(text));
  }

  async trim(key: string, before: number): Promise<Entry[]> {
    const removed: Entry[] = [];
    for await (const message of this.logs.after(this.subjectPrefix + key, 0)) {
      if (message.seq >= before) break;
      await this.logs.delete(message.seq);
      removed.push(entryOf(message));
    }
    return removed;
  }

  blobs(): Promise<string[]> {
    return this.objects.names();
  }

  writeBlob(name: string, bytes: Uint8Array): Promise<void> {
    return this.objects.write(name, bytes);
  }

  readBlob(name: string): Promise<Uint8Array | undefined> {
    return this.objects.read(name);
  }

  removeBlob(name: string): Promise<void> {
    return this.objects.remove(name);
  }

  async close(): Promise<void> {
    const { nats, connected } = this.connection;
    // Last words, such as who has left, should still go out.
    if (connected) await nats.flush().catch(() => {});
    await nats.close();
  }
}
