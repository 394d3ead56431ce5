// The backend of a server without `--data`: nothing outlasts the process.
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Backend, type Entry, randomId } from './backend.js';

/** A model's file is seldom read again once it is packed, so a larger one should not stay resident. */
const MAX_RESIDENT_BYTES = 256 * 1024;

type Blob = Uint8Array | { file: FileHandle; length: number };

/** Writes to a file without a name, which is gone however the process ends. Without a temporary folder, copies. */
async function spill(bytes: Uint8Array): Promise<Blob> {
  const path = join(tmpdir(), `linecast-${randomId()}`);
  let file: FileHandle | undefined;
  try {
    file = await open(path, 'wx+', 0o600);
    await unlink(path);
    await file.writeFile(bytes);
    return { file, length: bytes.length };
  } catch {
    await file?.close();
    return new Uint8Array(bytes);
  }
}

export class MemoryBackend implements Backend {
  readonly shared = false;
  private readonly logs = new Map<string, Entry[]>();
  private readonly stored = new Map<string, Blob>();
  private sequence = 0;

  async keys(): Promise<string[]> {
    return [...this.logs.keys()];
  }

  async last(key: string): Promise<Entry | undefined> {
    return this.logs.get(key)?.at(-1);
  }

  async readAfter(key: string, sequence: number): Promise<Entry[]> {
    return (this.logs.get(key) ?? []).filter((entry) => entry.sequence > sequence);
  }

  async append(key: string, expected: number, text: string): Promise<number | undefined> {
    const log = this.logs.get(key) ?? [];
    if ((log.at(-1)?.sequence ?? 0) !== expected) return undefined;
    log.push({ sequence: ++this.sequence, text });
    this.logs.set(key, log);
    return this.sequence;
  }

  async trim(key: string, before: number): Promise<Entry[]> {
    const log = this.logs.get(key) ?? [];
    const removed = log.splice(0, log.findLastIndex((entry) => entry.sequence < before) + 1);
    if (log.length === 0) this.logs.delete(key);
    return removed;
  }

  async blobs(): Promise<string[]> {
    return [...this.stored.keys()];
  }

  async writeBlob(name: string, bytes: Uint8Array): Promise<void> {
    this.stored.set(name, bytes.length > MAX_RESIDENT_BYTES ? await spill(bytes) : new Uint8Array(bytes));
  }

  async readBlob(name: string): Promise<Uint8Array | undefined> {
    const blob = this.stored.get(name);
    if (!blob || blob instanceof Uint8Array) return blob?.slice();
    const bytes = new Uint8Array(blob.length);
    for (let at = 0; at < bytes.length; ) at += (await blob.file.read(bytes, at, bytes.length - at, at)).bytesRead;
    return bytes;
  }

  async removeBlob(name: string): Promise<void> {
    const blob = this.stored.get(name);
    this.stored.delete(name);
    if (blob && 'file' in blob) await blob.file.close();
  }

  async close(): Promise<void> {
    for (const name of this.stored.keys()) await this.removeBlob(name);
  }
}
