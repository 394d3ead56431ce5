// A session as a log of records, one for each revision. A record holds an edit, a snapshot, or both.
import type { Op, SceneDocument } from '../../protocol/scene.js';
import { type Backend, type Entry, newBlobName, parseEntry } from './backend.js';

/** A longer body goes into a blob. NATS takes 1 MiB in a message, and the last record is read often. */
const MAX_INLINE_BYTES = 64 * 1024;
const SESSION_PREFIX = 'session-';

export interface Body {
  edit?: { editId?: string | number; ops: Op[] };
  snapshot?: { document: SceneDocument; editIds: [editId: string | number, revision: number][]; source?: string };
}

export interface Header {
  origin: string;
  epoch: string;
  revision: number;
  /** Tells a writer's record from an equal one by another. */
  nonce: string;
  /** Without a snapshot: the sequence of the last record that has one. */
  base?: number;
  /** With a snapshot: the assets in use until the next. */
  assets?: string[];
}

/** The body is inline or in a blob. */
export interface SessionRecord extends Header {
  body?: Body;
  blob?: string;
}

/** A record that has been read or written whole. */
export interface Revision extends Header {
  sequence: number;
  body: Body;
  bytes: number;
}

export function sessionKey(id: string): string {
  return SESSION_PREFIX + Buffer.from(id).toString('base64url');
}

export async function sessionIds(backend: Backend): Promise<string[]> {
  const keys = (await backend.keys()).filter((key) => key.startsWith(SESSION_PREFIX));
  return keys.map((key) => Buffer.from(key.slice(SESSION_PREFIX.length), 'base64url').toString());
}

/** Undefined unless the log ends at `expected`. */
export async function writeRevision(
  backend: Backend,
  key: string,
  expected: number,
  header: Header,
  body: Body,
): Promise<Revision | undefined> {
  const json = JSON.stringify(body);
  const bytes = Buffer.byteLength(json);
  const blob = bytes > MAX_INLINE_BYTES ? newBlobName(`${header.epoch}-${header.revision}`) : undefined;
  if (blob) await backend.writeBlob(blob, Buffer.from(json));
  const sequence = await backend.append(
    key,
    expected,
    JSON.stringify(blob ? { ...header, blob } : { ...header, body }),
  );
  if (sequence !== undefined) return { ...header, sequence, body, bytes };
  if (blob) await backend.removeBlob(blob);
  return undefined;
}

/** Undefined unless the entries are an unbroken run: compaction or deletion may overtake a reader. */
export async function readRevisions(backend: Backend, entries: Entry[]): Promise<Revision[] | undefined> {
  const run: Revision[] = [];
  for (const entry of entries) {
    const record = parseEntry<SessionRecord>(entry);
    const previous = run.at(-1);
    if (!record || (previous && !follows(record, previous))) return undefined;
    const blob = record.blob ? await backend.readBlob(record.blob) : undefined;
    const body: Body | undefined = blob ? JSON.parse(new TextDecoder().decode(blob)) : record.body;
    if (!body) return undefined;
    run.push({ ...record, sequence: entry.sequence, body, bytes: blob?.length ?? entry.text.length });
  }
  return run;
}

export function follows(record: Header, previous: Pick<Header, 'epoch' | 'revision'>): boolean {
  return record.epoch === previous.epoch && record.revision === previous.revision + 1;
}

/** The entries from the newest snapshot on. None if there is no such session; undefined if they were overtaken. */
export async function readFromSnapshot(backend: Backend, key: string): Promise<Entry[] | undefined> {
  const last = await backend.last(key);
  const record = parseEntry<SessionRecord>(last);
  if (!last || !record) return [];
  if (record.base === undefined) return [last];
  const entries = await backend.readAfter(key, record.base - 1);
  return entries[0]?.sequence === record.base ? entries : undefined;
}

/** Removes the blobs of entries that have been trimmed. */
export async function removeBodies(backend: Backend, trimmed: Entry[]): Promise<void> {
  for (const entry of trimmed) {
    const blob = parseEntry<SessionRecord>(entry)?.blob;
    if (blob) await backend.removeBlob(blob);
  }
}
