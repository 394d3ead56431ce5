// An open session's log: appends edits in order, takes snapshots, and remembers recent edit ids.
import type { Assets } from './assets.js';
import { type Backend, parseEntry, randomId } from './backend.js';
import type { Chores } from './chores.js';
import {
  type Body,
  follows,
  type Header,
  type Revision,
  readRevisions,
  removeBodies,
  type SessionRecord,
  writeRevision,
} from './records.js';
import type { Content, SessionLog, StoredEdit } from './store.js';

const REMEMBERED_EDIT_IDS = 4096;
/** A snapshot is due when replaying the edits would cost more than reading it, or than reading this much. */
const MIN_REPLAY_BYTES = 512 * 1024;
/** What fetching one edit costs beside its own bytes. */
const EDIT_OVERHEAD_BYTES = 4096;
/** Finds changes whose notice was lost, or that were made by `linecast import`. */
const POLL_MS = 2000;

export interface LogContext {
  backend: Backend;
  assets: Assets;
  chores: Chores;
}

export function editOf({ revision, body }: Revision): StoredEdit {
  return { revision, ops: [], ...body.edit };
}

/** Tells the other nodes that a log has changed. */
export function announce(backend: Backend, key: string): void {
  backend.cluster?.publish(`changed.${key}`, null);
}

export class RecordLog implements SessionLog {
  readonly epoch: string;
  readonly origin: string;
  private readonly context: LogContext;
  private readonly key: string;
  private readonly source?: string;
  private readonly editIds: Map<string | number, number>;
  /** The sequence of each revision since the snapshot before the last. */
  private readonly sequences = new Map<number, number>();
  private head = { revision: -1, sequence: 0 };
  private base = { revision: 0, sequence: 0, bytes: 0, assets: new Set<string>() };
  private replayBytes = 0;
  private stopWatching?: () => void;

  /** `run` starts with a snapshot. */
  constructor(context: LogContext, key: string, run: Revision[]) {
    this.context = context;
    this.key = key;
    this.epoch = run[0].epoch;
    this.origin = run[0].origin;
    this.source = run[0].body.snapshot?.source;
    this.editIds = new Map(run[0].body.snapshot?.editIds);
    for (const revision of run) this.advance(revision);
  }

  revisionOf(editId: string | number): number | undefined {
    return this.editIds.get(editId);
  }

  async editsAfter(revision: number): Promise<StoredEdit[] | undefined> {
    const { backend } = this.context;
    const sequence = this.sequences.get(revision);
    const last = await backend.last(this.key);
    const record = parseEntry<SessionRecord>(last);
    if (sequence === undefined || !last || record?.epoch !== this.epoch) return undefined;
    if (last.sequence <= sequence) return [];

    const known = { epoch: this.epoch, revision };
    const entries = follows(record, known) ? [last] : await backend.readAfter(this.key, sequence);
    const run = await readRevisions(backend, entries);
    if (!run?.[0] || !follows(run[0], known)) return undefined;
    for (const next of run) this.advance(next);
    return run.map(editOf);
  }

  async append({ revision, ...edit }: StoredEdit, result: Content): Promise<boolean> {
    if (revision !== this.head.revision + 1) return false;
    const { backend, assets, chores } = this.context;
    const { base, head } = this;
    const used = new Set(result.assets);
    const added = [...used].filter((hash) => !base.assets.has(hash));
    const dropped = [...base.assets].filter((hash) => !used.has(hash));
    // A dropped asset is kept a while too, so that the edit can be undone.
    await assets.keep([...added, ...dropped]);

    const header: Header = { origin: this.origin, epoch: this.epoch, revision, nonce: randomId() };
    const body: Body = { edit };
    if (added.length + dropped.length > 0 || this.replayBytes >= Math.max(MIN_REPLAY_BYTES, base.bytes)) {
      header.assets = [...used];
      body.snapshot = { document: result.document, editIds: [...this.editIds], source: this.source };
    } else header.base = base.sequence;

    const written = await writeRevision(backend, this.key, head.sequence, header, body);
    if (!written) return false;
    this.advance(written);
    announce(backend, this.key);
    // The edits since the snapshot before stay, for nodes that are a little behind.
    if (body.snapshot) chores.run(async () => removeBodies(backend, await backend.trim(this.key, base.sequence)));
    return true;
  }

  watch(onChange: () => void): void {
    this.close();
    const { backend } = this.context;
    if (!backend.shared) return;
    let polling = false;
    const poll = async () => {
      if (polling) return;
      polling = true;
      const last = await backend.last(this.key).catch(() => this.head);
      polling = false;
      if (this.stopWatching && last?.sequence !== this.head.sequence) onChange();
    };
    const timer = setInterval(poll, POLL_MS).unref();
    const unsubscribe = backend.cluster?.subscribe(`changed.${this.key}`, onChange);
    this.stopWatching = () => {
      clearInterval(timer);
      unsubscribe?.();
    };
  }

  close(): void {
    this.stopWatching?.();
    this.stopWatching = undefined;
  }

  private advance({ revision, sequence, body, bytes, assets }: Revision): void {
    if (revision <= this.head.revision) return;
    this.head = { revision, sequence };
    this.sequences.set(revision, sequence);
    this.replayBytes += bytes + EDIT_OVERHEAD_BYTES;
    if (body.edit?.editId !== undefined) this.editIds.set(body.edit.editId, revision);
    for (const editId of this.editIds.keys()) {
      if (this.editIds.size <= REMEMBERED_EDIT_IDS) break;
      this.editIds.delete(editId);
    }
    if (!body.snapshot) return;
    for (const old of this.sequences.keys()) if (old < this.base.revision) this.sequences.delete(old);
    this.base = { revision, sequence, bytes, assets: new Set(assets) };
    this.replayBytes = 0;
  }
}
