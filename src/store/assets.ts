// Imported files, stored once by hash. Each has a log whose last record names its blob and how long it must be kept.
// Whoever is about to use an asset extends that time first, which makes a sweep that is under way leave it alone.
import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { LinecastError } from '../../protocol/errors.js';
import { type Backend, newBlobName, parseEntry } from './backend.js';

/** Time enough to import a file and name it in a scene. */
export const KEEP_MS = 15 * 60_000;
/** A lease is this much longer than needed, so that most uses need not write a new one. */
export const SLACK_MS = 60_000;
export const ASSET_PREFIX = 'asset-';
const HASH_SLICE_BYTES = 1024 * 1024;

export interface Lease {
  blob: string;
  until: number;
}

/** Hashes in slices, so that the event loop goes on. */
export async function sha256(bytes: Uint8Array): Promise<Buffer> {
  const hash = createHash('sha256');
  for (let at = 0; at < bytes.length; at += HASH_SLICE_BYTES) {
    if (at > 0) await setImmediate();
    hash.update(bytes.subarray(at, at + HASH_SLICE_BYTES));
  }
  return hash.digest();
}

function missing(hash: string): LinecastError {
  return new LinecastError('not_found', `There is no asset ${hash.slice(0, 64)}. Upload its file first`);
}

function keyOf(hash: string): string {
  if (!/^[0-9a-f]{64}$/.test(hash)) throw missing(hash);
  return ASSET_PREFIX + hash;
}

export class Assets {
  private readonly backend: Backend;
  private readonly onLease: (until: number) => void;

  constructor(backend: Backend, onLease: (until: number) => void) {
    this.backend = backend;
    this.onLease = onLease;
  }

  async put(bytes: Uint8Array): Promise<string> {
    const hash = (await sha256(bytes)).toString('hex');
    if (await this.extend(hash)) return hash;
    const blob = newBlobName(hash);
    await this.backend.writeBlob(blob, bytes);
    if ((await this.extend(hash, blob)) !== blob) await this.backend.removeBlob(blob);
    return hash;
  }

  async read(hash: string): Promise<Uint8Array> {
    const lease = parseEntry<Lease>(await this.backend.last(keyOf(hash)));
    const bytes = lease && (await this.backend.readBlob(lease.blob));
    if (!bytes) throw missing(hash);
    return bytes;
  }

  /** Makes sure that the assets exist, and will for `KEEP_MS`. */
  async keep(hashes: string[]): Promise<void> {
    for (const hash of hashes) if (!(await this.extend(hash))) throw missing(hash);
  }

  /** Returns the asset's blob, which is `newBlob` if it had none. */
  private async extend(hash: string, newBlob?: string): Promise<string | undefined> {
    const key = keyOf(hash);
    for (;;) {
      const last = await this.backend.last(key);
      const lease = parseEntry<Lease>(last);
      const blob = lease?.blob ?? newBlob;
      if (!blob || (lease && lease.until >= Date.now() + KEEP_MS)) return blob;
      const until = Date.now() + KEEP_MS + SLACK_MS;
      const sequence = await this.backend.append(key, last?.sequence ?? 0, JSON.stringify({ blob, until }));
      if (sequence === undefined) continue;
      if (last) await this.backend.trim(key, sequence);
      this.onLease(until);
      return blob;
    }
  }
}
