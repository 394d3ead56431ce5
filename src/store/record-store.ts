// The store, on any backend. Every change is one conditional append, so any number of processes may share it.
import { randomBytes } from 'node:crypto';
import { LinecastError } from '../../protocol/errors.js';
import { Assets, KEEP_MS } from './assets.js';
import { type Backend, checkFormat, clearLog, parseEntry, randomId, STORE_FORMAT } from './backend.js';
import { Chores } from './chores.js';
import {
  readFromSnapshot,
  readRevisions,
  removeBodies,
  type SessionRecord,
  sessionIds,
  sessionKey,
  writeRevision,
} from './records.js';
import { announce, editOf, type LogContext, RecordLog } from './session-log.js';
import type { Cluster, Content, CreateOptions, OpenedSession, Store } from './store.js';
import { sweep } from './sweep.js';

const SETTINGS_KEY = 'settings';
/** Changes this close together share a sweep. */
const SWEEP_DELAY_MS = 5000;
/** A reader is overtaken only by a compaction at the same moment. To be so this often, a record must be missing. */
const OPEN_ATTEMPTS = 5;

interface Settings {
  format: number;
  /** Base64. */
  secret: string;
}

async function readSettings(backend: Backend): Promise<Settings> {
  for (;;) {
    const settings = parseEntry<Settings>(await backend.last(SETTINGS_KEY));
    if (settings) return settings;
    const fresh: Settings = { format: STORE_FORMAT, secret: randomBytes(32).toString('base64') };
    await backend.append(SETTINGS_KEY, 0, JSON.stringify(fresh));
  }
}

export class RecordStore implements Store {
  readonly cluster?: Cluster;
  private readonly context: LogContext;
  private readonly settings: Settings;
  private nextSweep = { time: Number.POSITIVE_INFINITY, timer: undefined as NodeJS.Timeout | undefined };
  private closing?: Promise<void>;

  /** The store closes the backend, even if it cannot be opened. */
  static async open(backend: Backend, warn?: (message: string) => void): Promise<RecordStore> {
    try {
      const settings = await readSettings(backend);
      checkFormat(settings.format, 'The store');
      return new RecordStore(backend, settings, new Chores(warn));
    } catch (error) {
      await backend.close();
      throw error;
    }
  }

  private constructor(backend: Backend, settings: Settings, chores: Chores) {
    this.cluster = backend.cluster;
    this.settings = settings;
    this.context = { backend, chores, assets: new Assets(backend, (until) => this.sweepAt(until)) };
    this.sweepAt(Date.now());
  }

  get trouble(): string | undefined {
    return this.context.backend.trouble;
  }

  async list(): Promise<{ id: string; revision: number }[]> {
    const { backend } = this.context;
    const sessions = (await sessionIds(backend)).sort().map(async (id) => {
      const record = parseEntry<SessionRecord>(await backend.last(sessionKey(id)));
      return record ? [{ id, revision: record.revision }] : [];
    });
    return (await Promise.all(sessions)).flat();
  }

  async create(id: string, content: Content, options: CreateOptions = {}) {
    const { backend, assets, chores } = this.context;
    const key = sessionKey(id);
    const body = { snapshot: { document: content.document, editIds: [], source: options.source } };
    await assets.keep(content.assets);
    for (;;) {
      const last = await backend.last(key);
      const old = parseEntry<SessionRecord>(last);
      if (old && options.replace === false) throw new LinecastError('conflict', `The session "${id}" exists already`);
      const revision = Math.max(options.revision ?? 0, old ? old.revision + 1 : 0);
      const epoch = randomId();
      const header = { origin: old?.origin ?? epoch, epoch, revision, nonce: randomId(), assets: content.assets };
      const written = await writeRevision(backend, key, last?.sequence ?? 0, header, body);
      if (!written) continue;
      announce(backend, key);
      if (last) {
        chores.run(async () => removeBodies(backend, await backend.trim(key, written.sequence)));
        this.sweepAt(Date.now());
      }
      return { revision, replaced: old !== undefined };
    }
  }

  async open(id: string): Promise<OpenedSession | undefined> {
    const { backend } = this.context;
    const key = sessionKey(id);
    for (let attempt = 0; attempt < OPEN_ATTEMPTS; attempt++) {
      const entries = await readFromSnapshot(backend, key);
      if (entries?.length === 0) return undefined;
      const run = entries && (await readRevisions(backend, entries));
      const snapshot = run?.[0].body.snapshot;
      if (!run || !snapshot) continue;
      return {
        snapshot: { revision: run[0].revision, document: snapshot.document },
        edits: run.slice(1).map(editOf),
        source: snapshot.source,
        log: new RecordLog(this.context, key, run),
      };
    }
    throw new LinecastError(
      'internal',
      `A part of the session "${id}" is missing from the store. Replace or delete it`,
    );
  }

  async delete(id: string): Promise<boolean> {
    const { backend } = this.context;
    const key = sessionKey(id);
    for (;;) {
      const last = await backend.last(key);
      if (!last || !parseEntry(last)) return false;
      const removed = await clearLog(backend, key, last.sequence);
      if (!removed) continue;
      announce(backend, key);
      await removeBodies(backend, removed);
      this.sweepAt(Date.now());
      return true;
    }
  }

  putAsset(bytes: Uint8Array): Promise<string> {
    return this.context.assets.put(bytes);
  }

  readAsset(hash: string): Promise<Uint8Array> {
    return this.context.assets.read(hash);
  }

  async secret(): Promise<Uint8Array> {
    return Buffer.from(this.settings.secret, 'base64');
  }

  close(): Promise<void> {
    clearTimeout(this.nextSweep.timer);
    this.closing ??= this.context.chores.finish().then(() => this.context.backend.close());
    return this.closing;
  }

  /** Sweeps run only when something may have become garbage, so an idle store costs nothing. */
  private sweepAt(time: number): void {
    if (this.closing || time >= this.nextSweep.time) return;
    clearTimeout(this.nextSweep.timer);
    const start = () => {
      this.nextSweep.time = Number.POSITIVE_INFINITY;
      this.context.chores.run(async () => {
        let next = Date.now() + KEEP_MS;
        try {
          next = await sweep(this.context.backend);
        } finally {
          this.sweepAt(next);
        }
      });
    };
    const delayMs = Math.min(Math.max(0, time - Date.now()), 2 * KEEP_MS) + SWEEP_DELAY_MS;
    this.nextSweep = { time, timer: setTimeout(start, delayMs).unref() };
  }
}
