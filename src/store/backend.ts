// The little that a place must offer to hold a store: logs of short records, and blobs that never change.
// Snapshots, compaction and the sweeping of assets are built on this once, for every place.
import { randomBytes } from 'node:crypto';
import { LinecastError } from '../../protocol/errors.js';
import type { Cluster } from './store.js';

/** The layout of records, blobs and tables. Every later version must read this one. */
export const STORE_FORMAT = 1;

export interface Entry {
  /** Rises along a log, with gaps, and is never used twice. */
  sequence: number;
  /** JSON, or `TOMBSTONE`. */
  text: string;
}

/** Each write is durable when it resolves. Keys and names hold only letters, digits, `_` and `-`. */
export interface Backend {
  readonly cluster?: Cluster;
  readonly trouble?: string;
  /** Whether other processes may write here. */
  readonly shared: boolean;

  keys(): Promise<string[]>;
  last(key: string): Promise<Entry | undefined>;
  readAfter(key: string, sequence: number): Promise<Entry[]>;
  /** Returns the new sequence, or undefined unless the log ends at `expected` (0 for an empty log). */
  append(key: string, expected: number, text: string): Promise<number | undefined>;
  /** Removes the entries before a sequence, oldest first, and returns them. Works on a full disk. */
  trim(key: string, before: number): Promise<Entry[]>;

  blobs(): Promise<string[]>;
  writeBlob(name: string, bytes: Uint8Array): Promise<void>;
  readBlob(name: string): Promise<Uint8Array | undefined>;
  removeBlob(name: string): Promise<void>;

  close(): Promise<void>;
}

/** Ends a log, so that it is gone in one step however slowly it is trimmed. */
const TOMBSTONE = 'null';

export function parseEntry<Value>(entry: Entry | undefined): Value | undefined {
  return (entry && JSON.parse(entry.text)) ?? undefined;
}

/** Empties a log if it still ends at `expected`, and returns what it held. */
export async function clearLog(backend: Backend, key: string, expected: number): Promise<Entry[] | undefined> {
  const end = await backend.append(key, expected, TOMBSTONE).catch(async (error) => {
    // Deleting is how one makes room.
    if (!(error instanceof LinecastError && error.code === 'storage_full')) throw error;
    return (await backend.last(key))?.sequence === expected ? expected : undefined;
  });
  return end === undefined ? undefined : backend.trim(key, end + 1);
}

export function randomId(): string {
  return randomBytes(8).toString('hex');
}

/** A name that is never used again. It tells its age and its owner, so that what a crash leaves can be found. */
export function newBlobName(owner: string): string {
  return `${Date.now()}_${owner}_${randomId()}`;
}

export function parseBlobName(name: string): { time: number; owner: string } {
  const [time, owner] = name.split('_');
  return { time: Number(time), owner };
}

export function checkFormat(format: number, what: string): void {
  if (format <= STORE_FORMAT) return;
  const message = `${what} has format ${format}, and this version reads up to ${STORE_FORMAT}. Upgrade Linecast`;
  throw new LinecastError('unsupported_format', message);
}
