// The sessions that are in memory. One is loaded when it is first used, and unloaded when it has long been idle.
import type { SessionList } from '../../protocol/api.js';
import { LinecastError } from '../../protocol/errors.js';
import { checkLimit } from '../../protocol/limits.js';
import type { SceneDocument } from '../../protocol/scene.js';
import type { CreateOptions } from '../store/store.js';
import type { Services } from './services.js';
import { noSuchSession, type Progress, Session } from './session.js';

/** Beyond this many idle sessions, the one that has been idle longest goes early. */
const MAX_IDLE_SESSIONS = 16;

/** A scene with the files that it brings, by hash. */
export interface Upload {
  document: SceneDocument;
  assets: Map<string, Uint8Array>;
}

/** Keeps a session in memory until it is released. */
export interface Lease {
  session: Session;
  release(): void;
}

export class Sessions {
  private readonly entries = new Map<string, { session: Session; leases: number }>();
  private readonly idleTimers = new Map<string, NodeJS.Timeout>();
  /** Those being made count against the limit before the store knows of them. */
  private readonly creating = new Set<Session>();
  private closed = false;

  constructor(
    private readonly services: Services,
    private readonly idleSeconds: number,
  ) {}

  get loaded(): number {
    return this.entries.size;
  }

  async list(): Promise<SessionList['sessions']> {
    return (await this.services.store.list()).map(({ id, revision }) => {
      const session = this.entries.get(id)?.session;
      return { id, revision, users: session?.exists ? session.room.roster.members.size : 0 };
    });
  }

  /** The session, up to date. Fails with `not_found`. */
  async open(id: string): Promise<Lease> {
    const lease = this.lease(id);
    try {
      await lease.session.refresh();
      if (!lease.session.exists) throw noSuchSession(id);
      return lease;
    } catch (error) {
      lease.release();
      throw error;
    }
  }

  async use<Result>(id: string, work: (session: Session) => Result | Promise<Result>): Promise<Result> {
    const { session, release } = await this.open(id);
    try {
      return await work(session);
    } finally {
      release();
    }
  }

  /** Refuses early what `put` would refuse only after the import. */
  async checkRoomFor(id: string, replace = true): Promise<void> {
    const ids = new Set((await this.services.store.list()).map((session) => session.id));
    if (ids.has(id) && !replace)
      throw new LinecastError('conflict', `A session named ${JSON.stringify(id)} exists already`);
    if (ids.has(id)) return;
    for (const session of this.creating) ids.add(session.id);
    checkLimit(this.services.limits, 'maxSessions', ids.add(id).size, 'Sessions');
  }

  /** Creates or replaces a session, even one that can no longer be loaded. Takes the assets out of `upload`. */
  async put(id: string, upload: Upload, options: CreateOptions & Progress = {}): Promise<{ replaced: boolean }> {
    const { session, release } = this.lease(id);
    try {
      await this.checkRoomFor(id, options.replace);
      this.creating.add(session);
      for (const bytes of upload.assets.values()) await this.services.store.putAsset(bytes);
      return await session.replace(upload.document, options, upload.assets);
    } finally {
      upload.assets.clear();
      this.creating.delete(session);
      release();
    }
  }

  async delete(id: string): Promise<void> {
    const { session, release } = this.lease(id);
    await session.delete().finally(release);
  }

  async dismissUsers(): Promise<void> {
    await Promise.all([...this.entries.values()].map(({ session }) => session.dismissUsers(shuttingDown())));
  }

  /** Lets waiting edits finish first. */
  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.entries.keys()].map((id) => this.unload(id)));
  }

  /** The session as it is, which may be not loaded or not there at all. */
  lease(id: string): Lease {
    if (this.closed) throw shuttingDown();
    const entry = this.entries.get(id) ?? { session: new Session(id, this.services), leases: 0 };
    this.entries.set(id, entry);
    this.stopIdling(id);
    entry.leases++;
    const release = () => {
      if (--entry.leases > 0 || this.closed) return;
      if (entry.session.exists) this.startIdling(id);
      else void this.unload(id);
    };
    return { session: entry.session, release };
  }

  private startIdling(id: string): void {
    this.idleTimers.set(id, setTimeout(() => this.unload(id), this.idleSeconds * 1000).unref());
    const [longestIdle] = this.idleTimers.keys();
    if (this.idleTimers.size > MAX_IDLE_SESSIONS) void this.unload(longestIdle);
  }

  private stopIdling(id: string): void {
    clearTimeout(this.idleTimers.get(id));
    this.idleTimers.delete(id);
  }

  private async unload(id: string): Promise<void> {
    const session = this.entries.get(id)?.session;
    this.stopIdling(id);
    this.entries.delete(id);
    await session?.unload(shuttingDown()).catch((error) => this.services.events.emit('fault', error, id));
  }
}

export function shuttingDown(): LinecastError {
  return new LinecastError('unavailable', 'The server is shutting down');
}
