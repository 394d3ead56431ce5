// A JetStream stream as a set of logs, one for each subject. Every read goes to the leader, so none is stale.
//
// Messages are deleted one by one, never purged. A restarting replica of nats-server 2.9, which Debian 12 ships,
// replays a filtered purge as a purge of the whole stream (https://github.com/nats-io/nats-server/issues/4196), and
// goes on counting purged or rolled-up bytes against its limit.
import {
  JetStreamApiCodes,
  JetStreamApiError,
  type JetStreamManager,
  jetstreamManager,
  type StoredMsg,
  type StreamConfig,
} from '@nats-io/jetstream';
import { LinecastError } from '../../../protocol/errors.js';
import type { Connection } from './connection.js';

/** A request that a dying leader took is never answered, so it is asked again after this long. */
const REQUEST_TIMEOUT_MS = 2000;
const DEFAULT_REPLICAS = 3;
const STREAM_NAME_IN_USE = 10058;
const NO_SUITABLE_PEERS = 10005;
const REPLICAS_NEED_CLUSTER = 10074;
/** Two codes by which servers say that the message to delete is gone. */
const ALREADY_DELETED = [10043, 10057];
/** Newer servers answer so while another message with the same subject or id is in flight. */
const RIVAL_IN_FLIGHT = [10164, 10158];

function hasCode(error: unknown, ...codes: number[]): boolean {
  return error instanceof JetStreamApiError && codes.includes(error.code);
}

export type StreamSettings = Partial<StreamConfig> & { name: string };

export class Stream {
  private readonly connection: Connection;
  private readonly manager: JetStreamManager;
  private readonly name: string;

  /** Makes the stream unless it exists. One that exists is left as its operator has set it. */
  static async open(connection: Connection, settings: StreamSettings, replicas?: number): Promise<Stream> {
    const { info } = connection.nats;
    if (!info?.jetstream && !info?.cluster) {
      throw new LinecastError('unavailable', 'This NATS server has no JetStream. Start it with --jetstream');
    }
    const manager = await jetstreamManager(connection.nats, { checkAPI: false, timeout: REQUEST_TIMEOUT_MS });
    const num_replicas = replicas ?? (info.cluster ? DEFAULT_REPLICAS : 1);
    await connection.persist(async () => {
      try {
        await manager.streams.info(settings.name).catch((error) => {
          if (!hasCode(error, JetStreamApiCodes.StreamNotFound)) throw error;
          return manager.streams.add({ ...settings, num_replicas });
        });
      } catch (error) {
        if (hasCode(error, STREAM_NAME_IN_USE)) return;
        // Servers that are still starting may yet join a cluster.
        if (hasCode(error, NO_SUITABLE_PEERS)) throw new Error(`too few servers for ${num_replicas} replicas`);
        if (!hasCode(error, REPLICAS_NEED_CLUSTER)) throw error;
        throw new LinecastError(
          'bad_request',
          `One NATS server cannot hold ${num_replicas} replicas (--nats-replicas)`,
        );
      }
    });
    return new Stream(connection, manager, settings.name);
  }

  private constructor(connection: Connection, manager: JetStreamManager, name: string) {
    this.connection = connection;
    this.manager = manager;
    this.name = name;
  }

  /** One try at a cheap read. */
  probe(subject: string): Promise<unknown> {
    return this.manager.streams.getMessage(this.name, { last_by_subj: subject });
  }

  /** The last token of each subject that starts with a prefix. */
  async tokensAfter(prefix: string): Promise<string[]> {
    const { state } = await this.connection.persist(async () => {
      const info = await this.manager.streams.info(this.name, { subjects_filter: `${prefix}*` });
      // Without a leader any replica answers, however far behind it is.
      if (info.config.num_replicas > 1 && !info.cluster?.leader) throw new Error('no leader');
      return info;
    });
    return Object.keys(state.subjects ?? {}).map((subject) => subject.slice(prefix.length));
  }

  last(subject: string): Promise<StoredMsg | null> {
    return this.connection.persist(() => this.manager.streams.getMessage(this.name, { last_by_subj: subject }));
  }

  /** The subject's messages after a sequence. */
  async *after(subject: string, sequence: number): AsyncGenerator<StoredMsg> {
    for (let message = await this.next(subject, sequence); message; message = await this.next(subject, message.seq)) {
      yield message;
    }
  }

  /**
   * Returns the new sequence, or undefined unless the subject ends at `expected`.
   *
   * A nats-server 2.9 cluster checks an expected sequence above 0 only as a message arrives, so two that are in flight
   * together both pass (https://github.com/nats-io/nats-server/issues/4320). They also bear the same id, which is
   * checked in the stream's order, and that stops the second.
   */
  async append(subject: string, expected: number, data: Uint8Array): Promise<number | undefined> {
    const options = { expect: { lastSubjectSequence: expected }, msgID: expected ? `after-${expected}` : undefined };
    let attempts = 0;
    const sequence = await this.connection.persist(async () => {
      attempts++;
      try {
        const { seq, duplicate } = await this.manager.jetstream().publish(subject, data, options);
        return duplicate ? undefined : seq;
      } catch (error) {
        if (hasCode(error, JetStreamApiCodes.StreamWrongLastSequence)) return undefined;
        if (attempts === 1 && hasCode(error, ...RIVAL_IN_FLIGHT)) return undefined;
        throw error;
      }
    });
    return sequence ?? (attempts > 1 ? this.findOwn(subject, expected, data) : undefined);
  }

  async delete(sequence: number): Promise<void> {
    await this.connection.persist(() =>
      this.manager.streams.deleteMessage(this.name, sequence, false).catch((error) => {
        if (!hasCode(error, ...ALREADY_DELETED)) throw error;
      }),
    );
  }

  private next(subject: string, sequence: number): Promise<StoredMsg | null> {
    const query = { seq: sequence + 1, next_by_subj: subject };
    return this.connection.persist(() => this.manager.streams.getMessage(this.name, query));
  }

  /** An attempt whose answer was lost may be the very message that a later attempt finds in its way. */
  private async findOwn(subject: string, expected: number, data: Uint8Array): Promise<number | undefined> {
    const next = await this.next(subject, expected);
    if (next && Buffer.compare(next.data, data) === 0) return next.seq;
    // Logs are trimmed oldest first: while the expected message is there, so is the one that followed it.
    if (next && (expected === 0 || (await this.next(subject, expected - 1))?.seq === expected)) return undefined;
    throw new LinecastError('unavailable', 'NATS did not confirm the change. Send it again, with the same editId');
  }
}
