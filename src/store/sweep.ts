// Removes the assets that no scene names, and what a crash has left behind. Safe beside writers and other sweeps.
import { LinecastError } from '../../protocol/errors.js';
import { ASSET_PREFIX, KEEP_MS, type Lease } from './assets.js';
import { type Backend, clearLog, parseBlobName, parseEntry } from './backend.js';
import { readFromSnapshot, removeBodies, type SessionRecord, sessionIds, sessionKey } from './records.js';

type Leases = Map<string, Lease & { sequence: number }>;

async function readLeases(backend: Backend): Promise<Leases> {
  const leases: Leases = new Map();
  for (const key of await backend.keys()) {
    if (!key.startsWith(ASSET_PREFIX)) continue;
    const last = await backend.last(key);
    const lease = parseEntry<Lease>(last);
    if (last && lease) leases.set(key.slice(ASSET_PREFIX.length), { ...lease, sequence: last.sequence });
    else if (last) await backend.trim(key, last.sequence + 1);
  }
  return leases;
}

/** The record of each session's newest snapshot. */
async function readSnapshots(backend: Backend): Promise<SessionRecord[]> {
  const snapshots: SessionRecord[] = [];
  for (const id of await sessionIds(backend)) {
    const key = sessionKey(id);
    const entries = (await readFromSnapshot(backend, key)) ?? (await readFromSnapshot(backend, key));
    if (!entries) throw new LinecastError('unavailable', `The snapshot of "${id}" could not be read`);
    const snapshot = parseEntry<SessionRecord>(entries[0]);
    if (snapshot) snapshots.push(snapshot);
    const last = snapshot ? undefined : await backend.last(key);
    if (last && !parseEntry(last)) await removeBodies(backend, await backend.trim(key, last.sequence + 1));
  }
  return snapshots;
}

/** Returns the time at which another sweep will find more, or infinity. */
export async function sweep(backend: Backend): Promise<number> {
  const now = Date.now();
  // In this order: an asset that comes into use after its lease was read has a new lease, and `clearLog` fails.
  const leases = await readLeases(backend);
  const snapshots = await readSnapshots(backend);
  const used = new Set(snapshots.flatMap((snapshot) => snapshot.assets ?? []));
  let next = Number.POSITIVE_INFINITY;

  for (const [hash, lease] of leases) {
    if (used.has(hash)) continue;
    if (lease.until > now) next = Math.min(next, lease.until);
    else if (await clearLog(backend, ASSET_PREFIX + hash, lease.sequence)) await backend.removeBlob(lease.blob);
  }

  const firstRevisions = new Map(snapshots.map(({ epoch, revision }) => [epoch, revision]));
  for (const name of await backend.blobs()) {
    const { time, owner } = parseBlobName(name);
    const [epoch, revision] = owner.split('-');
    if (leases.get(owner)?.blob === name || Number(revision) >= (firstRevisions.get(epoch) ?? Number.NaN)) continue;
    if (time + KEEP_MS > now) next = Math.min(next, time + KEEP_MS);
    else await backend.removeBlob(name);
  }
  return next;
}
