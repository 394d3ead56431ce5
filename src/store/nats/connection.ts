// The connection to NATS. Calls wait out an election or a move to another server; once that has taken too long they
// fail at once, until a probe gets through again.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { JetStreamApiError } from '@nats-io/jetstream';
import { connect, credsAuthenticator, type NatsConnection, type NodeConnectionOptions } from '@nats-io/transport-node';
import { LinecastError } from '../../../protocol/errors.js';
import type { StoreOptions } from '../store.js';

/** JetStream takes up to about ten seconds to replace a leader. */
const ELECTION_PATIENCE_MS = 20_000;
const RECONNECT_PATIENCE_MS = 2000;
const RETRY_MS = 100;
const PROBE_MS = 1000;
/** Insufficient resources, for the server or for the account; a stream that could not store a message. */
const FULL_CODES = [10023, 10002, 10047, 10077];

/** The client library takes no credentials from a URL, and they must stay out of messages. */
function connectionOptions(options: StoreOptions): NodeConnectionOptions & { servers: string[] } {
  const urls = (options.nats ?? '').split(',').map((text) => {
    const url = text.includes('://') ? text.trim() : `nats://${text.trim()}`;
    if (URL.canParse(url) && /^(nats|tls):\/\/./.test(url)) return new URL(url);
    throw new LinecastError('bad_request', 'A NATS URL is nats://HOST:PORT or tls://HOST:PORT');
  });
  const login = urls.find((url) => url.username);
  const [user, pass] = [login?.username, login?.password].map((text) => (text ? decodeURIComponent(text) : undefined));
  const { natsCa: caFile, natsCert: certFile, natsKey: keyFile, natsCreds } = options;
  const secure = caFile || certFile || urls.some((url) => url.protocol === 'tls:');
  return {
    servers: urls.map((url) => url.host),
    ...(pass ? { user, pass } : { token: user }),
    ...(natsCreds && { authenticator: credsAuthenticator(readFileSync(natsCreds)) }),
    ...(secure && { tls: { caFile, certFile, keyFile } }),
    name: 'linecast',
    noEcho: true,
    timeout: 5000,
    maxReconnectAttempts: -1,
    reconnectTimeWait: 250,
    ignoreAuthErrorAbort: true,
    pingInterval: 2000,
    maxPingOut: 3,
  };
}

export class Connection {
  readonly nats: NatsConnection;
  readonly warn?: (message: string) => void;
  private disconnectedAt?: number;
  /** Since when JetStream has answered nothing, and the last reason. */
  private silence?: { since: number; cause: string };

  static async open(options: StoreOptions): Promise<Connection> {
    const settings = connectionOptions(options);
    try {
      return new Connection(await connect(settings), options.warn);
    } catch (cause) {
      const message = `Cannot connect to NATS at ${settings.servers.join(', ')}: ${(cause as Error).message}`;
      throw new LinecastError('unavailable', message);
    }
  }

  private constructor(nats: NatsConnection, warn?: (message: string) => void) {
    this.nats = nats;
    this.warn = warn;
    void this.followStatus();
  }

  get connected(): boolean {
    return this.disconnectedAt === undefined && !this.nats.isClosed();
  }

  get trouble(): string | undefined {
    const now = performance.now();
    if (this.nats.isClosed() || now - (this.disconnectedAt ?? now) > RECONNECT_PATIENCE_MS) {
      return 'This node is cut off from NATS. It shows the last revision that it knows, and takes no edits for now';
    }
    if (!this.silence || now - this.silence.since < ELECTION_PATIENCE_MS) return undefined;
    return this.unanswered;
  }

  private get unanswered(): string {
    const cause = this.silence?.cause ?? 'timeout';
    return `NATS JetStream does not answer (${cause}), so no edits are taken. Are most of its servers up?`;
  }

  /** Repeats a JetStream call until it is answered. It must be safe to repeat. */
  async persist<Result>(call: () => Promise<Result>): Promise<Result> {
    const deadline = performance.now() + ELECTION_PATIENCE_MS;
    for (;;) {
      const trouble = this.trouble ?? (performance.now() > deadline && this.unanswered);
      if (trouble) throw new LinecastError('unavailable', trouble);
      const answer = await this.attempt(call);
      if (answer) return answer.result;
      await sleep(RETRY_MS);
    }
  }

  /** Keeps `trouble` true to the facts while nothing else is asked. */
  async keepProbing(probe: () => Promise<unknown>): Promise<void> {
    while (!this.nats.isClosed()) {
      await this.attempt(probe).catch(() => {});
      await sleep(PROBE_MS, undefined, { ref: false });
    }
  }

  private async attempt<Result>(call: () => Promise<Result>): Promise<{ result: Result } | undefined> {
    if (!this.connected) return undefined;
    try {
      const result = await call();
      this.silence = undefined;
      return { result };
    } catch (error) {
      if (error instanceof LinecastError) throw error;
      const cause = (error as Error).message;
      if (error instanceof JetStreamApiError && FULL_CODES.includes(error.code)) {
        throw new LinecastError('storage_full', `NATS has no room, so nothing was changed: ${cause}`);
      }
      this.silence = { since: this.silence?.since ?? performance.now(), cause };
      return undefined;
    }
  }

  private async followStatus(): Promise<void> {
    for await (const status of this.nats.status()) {
      if (status.type === 'disconnect') {
        this.disconnectedAt ??= performance.now();
        this.warn?.(`Lost the connection to NATS at ${status.server}`);
      } else if (status.type === 'reconnect') {
        this.disconnectedAt = undefined;
        this.silence = undefined;
        this.warn?.(`Connected to NATS again, at ${status.server}`);
      } else if (status.type === 'error') this.warn?.(`NATS: ${status.error.message}`);
    }
  }
}
