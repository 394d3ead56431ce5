// Messages between nodes, on core NATS. An answer may be long and slow, so it comes as a series of messages: signs
// of life while it is worked on, then its parts, then its length. Silence means that the node has died.
import { createInbox, type Msg } from '@nats-io/transport-node';
import { type ErrorReport, LinecastError, reportOf } from '../../../protocol/errors.js';
import { randomId } from '../backend.js';
import type { Cluster } from '../store.js';
import type { Connection } from './connection.js';

const HEARTBEAT_MS = 500;
const MISSED_HEARTBEATS = 5;
const PART_BYTES = 256 * 1024;
const NO_RESPONDERS = 503;

/** The first byte of each message of an answer. */
const ALIVE = 0;
const PART = 1;
const END = 2;

type Ending = { bytes: number } | { error: ErrorReport };

export class NatsCluster implements Cluster {
  readonly node = randomId();
  private readonly connection: Connection;
  private readonly prefix: string;

  constructor(connection: Connection, prefix: string) {
    this.connection = connection;
    this.prefix = prefix;
  }

  publish(topic: string, message: unknown): void {
    this.send(`${this.prefix}.topic.${topic}`, JSON.stringify({ node: this.node, message }));
  }

  subscribe<Message>(topic: string, onMessage: (message: Message, node: string) => void): () => void {
    return this.listen(`${this.prefix}.topic.${topic}`, undefined, (received) => {
      const { node, message } = received.json<{ node: string; message: Message }>();
      onMessage(message, node);
    });
  }

  request(queue: string, question: unknown, signal: AbortSignal): Promise<Uint8Array> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const inbox = createInbox();
      const parts: Uint8Array[] = [];
      let missed = 0;
      const settle = (outcome: Uint8Array | Error) => {
        stop();
        clearInterval(watchdog);
        signal.removeEventListener('abort', abort);
        if (outcome instanceof Uint8Array) resolve(outcome);
        else reject(outcome);
      };
      const abort = () => settle(signal.reason);
      const lost = () => settle(new LinecastError('unavailable', 'No other node answered'));
      const stop = this.listen(inbox, undefined, ({ data, headers }) => {
        missed = 0;
        if (headers?.code === NO_RESPONDERS) lost();
        else if (data[0] === PART) parts.push(data.subarray(1));
        else if (data[0] === END) settle(joinAnswer(parts, JSON.parse(Buffer.from(data.subarray(1)).toString())));
      });
      // Counting ticks, not time, forgives a pause of our own.
      const watchdog = setInterval(() => ++missed > MISSED_HEARTBEATS && lost(), HEARTBEAT_MS);
      signal.addEventListener('abort', abort);
      if (!this.send(`${this.prefix}.queue.${queue}`, JSON.stringify(question), inbox)) lost();
    });
  }

  serve<Question>(queue: string, answer: (question: Question) => Promise<Uint8Array>): () => void {
    return this.listen(`${this.prefix}.queue.${queue}`, queue, async (received) => {
      const reply = (kind: number, data: Uint8Array = new Uint8Array()) =>
        received.reply && this.send(received.reply, Buffer.concat([Uint8Array.of(kind), data]));
      const end = (ending: Ending) => reply(END, Buffer.from(JSON.stringify(ending)));
      const heartbeat = setInterval(reply, HEARTBEAT_MS, ALIVE);
      try {
        const bytes = await answer(received.json());
        for (let at = 0; at < bytes.length; at += PART_BYTES) reply(PART, bytes.subarray(at, at + PART_BYTES));
        end({ bytes: bytes.length });
      } catch (error) {
        end({ error: reportOf(error) });
      } finally {
        clearInterval(heartbeat);
      }
    });
  }

  /** Drops the message while the connection is down, as the library would queue it without bound. */
  private send(subject: string, data: string | Uint8Array, reply?: string): boolean {
    if (!this.connection.connected) return false;
    try {
      this.connection.nats.publish(subject, data, { reply });
      return true;
    } catch (error) {
      this.connection.warn?.(`A message to the other nodes was dropped: ${reportOf(error).message}`);
      return false;
    }
  }

  private listen(subject: string, queue: string | undefined, onMessage: (message: Msg) => unknown): () => void {
    const { nats } = this.connection;
    if (nats.isClosed()) return () => {};
    // An error thrown into the library would stop it reading the connection.
    const handle = async (message: Msg) => {
      try {
        await onMessage(message);
      } catch (error) {
        this.connection.warn?.(`A message from another node was ignored: ${reportOf(error).message}`);
      }
    };
    const subscription = nats.subscribe(subject, {
      queue,
      callback: (error, message) => void (error || handle(message)),
    });
    return () => subscription.unsubscribe();
  }
}

function joinAnswer(parts: Uint8Array[], ending: Ending): Uint8Array | Error {
  if ('error' in ending) return new LinecastError(ending.error.code, ending.error.message);
  const bytes = Buffer.concat(parts);
  return bytes.length === ending.bytes ? bytes : new LinecastError('unavailable', 'A part of an answer was lost');
}
