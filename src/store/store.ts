// Where sessions are kept: the one interface for memory, a data folder and NATS.
// A store never looks inside a document. It fails with `storage_full` or `unavailable`, and stays whole.
import type { Op, SceneDocument } from '../../protocol/scene.js';

/** A scene as it is stored. */
export interface Content {
  document: SceneDocument;
  /** The hash of every asset that the document names. */
  assets: string[];
}

export interface StoredEdit {
  /** The revision that the edit makes. */
  revision: number;
  editId?: string | number;
  ops: Op[];
}

/** What is read when a session is opened. Applying the edits to the document gives the newest revision. */
export interface OpenedSession {
  snapshot: { revision: number; document: SceneDocument };
  edits: StoredEdit[];
  /** As given to `create`. */
  source?: string;
  log: SessionLog;
}

/**
 * One session's edits, from its creation until it is replaced or deleted. Make one call at a time. To edit:
 *
 *     do {
 *       apply(await log.editsAfter(revision));
 *       if (log.revisionOf(editId) !== undefined) return;
 *       content = prepare(ops);
 *     } while (!(await log.append({ revision: revision + 1, editId, ops }, content)));
 */
export interface SessionLog {
  /** Names this life of the session: the same on every node, and another once it is replaced. */
  readonly epoch: string;
  /** The first epoch: it outlasts a replacement, but not a deletion. */
  readonly origin: string;
  /** The edits made elsewhere. Undefined if the session was replaced, deleted or compacted since: open it again. */
  editsAfter(revision: number): Promise<StoredEdit[] | undefined>;
  /** The revision made by a recent edit, of those read or appended so far. It outlasts restarts and compaction. */
  revisionOf(editId: string | number): number | undefined;
  /**
   * True once the edit is durable; false if something else came first. `result` is the scene after the edit, which
   * is written only when a snapshot is due. After `unavailable`, `editsAfter` may yet bring this edit.
   */
  append(edit: StoredEdit, result: Content): Promise<boolean>;
  /** Calls back when `editsAfter` may have news, until `close`. */
  watch(onChange: () => void): void;
  close(): void;
}

export interface CreateOptions {
  /** With false, an existing session is a `conflict`. */
  replace?: boolean;
  /** What the session was made from, such as a hash of the files named on the command line. */
  source?: string;
  /** The least revision to start at. */
  revision?: number;
}

/** How nodes talk to each other. Nothing is kept, and a message may be lost. */
export interface Cluster {
  /** This node's id. */
  readonly node: string;
  /** Sends JSON to the other nodes. Never throws. */
  publish(topic: string, message: unknown): void;
  /** Returns the way to stop. */
  subscribe<Message>(topic: string, onMessage: (message: Message, node: string) => void): () => void;
  /** Asks one of the other nodes that serve a queue. Fails with `unavailable` if that node dies. */
  request(queue: string, question: unknown, signal: AbortSignal): Promise<Uint8Array>;
  /** Answers a queue's questions. Returns the way to stop. */
  serve<Question>(queue: string, answer: (question: Question) => Promise<Uint8Array>): () => void;
}

export interface Store {
  /** Only with NATS. */
  readonly cluster?: Cluster;
  /** Why edits would be refused now, or undefined if all is well. */
  readonly trouble: string | undefined;

  list(): Promise<{ id: string; revision: number }[]>;
  /** Makes a session at revision 0, or replaces one at its next revision. Its assets must be stored already. */
  create(id: string, content: Content, options?: CreateOptions): Promise<{ revision: number; replaced: boolean }>;
  open(id: string): Promise<OpenedSession | undefined>;
  /** False if there was no such session. */
  delete(id: string): Promise<boolean>;

  /** Stores a file and returns its SHA-256 in hex. It is kept for 15 minutes, and then while a scene names it. */
  putAsset(bytes: Uint8Array): Promise<string>;
  /** A copy that the caller may transfer. Fails with `not_found`. */
  readAsset(hash: string): Promise<Uint8Array>;

  /** 32 random bytes, the same on every node and after a restart. */
  secret(): Promise<Uint8Array>;
  close(): Promise<void>;
}

export interface NatsOptions {
  /** One URL, or several with commas between. A URL may hold `user:password@` or `token@`. */
  nats?: string;
  /** Copies of the data, when the store is first made. If left out, three on a cluster and else one. */
  natsReplicas?: number;
  /** Keeps apart several installations on one NATS account. */
  natsPrefix?: string;
  /** Paths: a `.creds` file; a certificate authority; a client certificate and its key. */
  natsCreds?: string;
  natsCa?: string;
  natsCert?: string;
  natsKey?: string;
}

/** With neither `data` nor `nats`, sessions last as long as the process. */
export interface StoreOptions extends NatsOptions {
  data?: string;
  /** Hears of trouble in the background. */
  warn?: (message: string) => void;
}
