// The backend of `--data`: logs in SQLite, and each blob in a file, which is synced before any record names it.
import { mkdir, open, readdir, readFile, rm } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { Worker } from 'node:worker_threads';
import { LinecastError } from '../../../protocol/errors.js';
import { builtFile } from '../../wasm/kernel.js';
import type { Backend, Entry } from '../backend.js';
import type { Opener } from '../open.js';
import { codeOf, storageError } from './errors.js';
import type { Answer, Calls } from './worker.js';

/** Makes a folder's list of names durable. Windows has no such call, and needs none. */
async function syncFolder(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const folder = await open(path, 'r');
  await folder.sync().finally(() => folder.close());
}

export class SqliteBackend implements Backend {
  readonly shared = true;
  trouble?: string;
  private readonly blobFolder: string;
  private readonly worker = new Worker(builtFile('src/store/sqlite/worker.js'), { execArgv: [] });
  private readonly waiting: ((answer: Answer) => void)[] = [];

  static async open(path: string, opener: Opener): Promise<SqliteBackend> {
    const folder = resolve(path);
    const backend = new SqliteBackend(folder);
    try {
      // The folder holds the secret behind every invite.
      await mkdir(backend.blobFolder, { recursive: true, mode: 0o700 });
      await backend.call('open', folder, opener === 'server');
      await syncFolder(folder);
      // The folder above may be closed to us, in which case we did not make this one.
      await syncFolder(dirname(folder)).catch(() => {});
      return backend;
    } catch (error) {
      await backend.close();
      throw storageError(error);
    }
  }

  private constructor(folder: string) {
    this.blobFolder = join(folder, 'blobs');
    this.worker.on('message', (answer: Answer) => this.waiting.shift()?.(answer));
    this.worker.on('error', (error) => {
      this.trouble = `The store has stopped: ${error.message}`;
    });
    this.worker.on('exit', () => {
      this.trouble ??= 'The store is closed';
      for (const answer of this.waiting.splice(0)) answer({ error: { code: 'unavailable', message: this.trouble } });
    });
  }

  keys(): Promise<string[]> {
    return this.call('keys');
  }

  last(key: string): Promise<Entry | undefined> {
    return this.call('last', key);
  }

  readAfter(key: string, sequence: number): Promise<Entry[]> {
    return this.call('readAfter', key, sequence);
  }

  append(key: string, expected: number, text: string): Promise<number | undefined> {
    return this.call('append', key, expected, text);
  }

  trim(key: string, before: number): Promise<Entry[]> {
    return this.call('trim', key, before);
  }

  async blobs(): Promise<string[]> {
    return (await readdir(this.blobFolder)).filter((name) => /^\d+_[\w-]+$/.test(name));
  }

  async writeBlob(name: string, bytes: Uint8Array): Promise<void> {
    try {
      const file = await open(join(this.blobFolder, name), 'wx');
      await file
        .writeFile(bytes)
        .then(() => file.sync())
        .finally(() => file.close());
      await syncFolder(this.blobFolder);
    } catch (error) {
      await this.removeBlob(name);
      throw storageError(error);
    }
  }

  async readBlob(name: string): Promise<Uint8Array | undefined> {
    try {
      const bytes = await readFile(join(this.blobFolder, name));
      return bytes.length === bytes.buffer.byteLength ? new Uint8Array(bytes.buffer) : new Uint8Array(bytes);
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return undefined;
      throw storageError(error);
    }
  }

  removeBlob(name: string): Promise<void> {
    return rm(join(this.blobFolder, name), { force: true });
  }

  async close(): Promise<void> {
    if (!this.trouble) await this.call('close');
    await this.worker.terminate();
  }

  private async call<Method extends keyof Calls>(
    method: Method,
    ...parameters: Parameters<Calls[Method]>
  ): Promise<ReturnType<Calls[Method]>> {
    if (this.trouble) throw new LinecastError('unavailable', this.trouble);
    this.worker.postMessage([method, parameters]);
    const answer = await new Promise<Answer>((resolve) => this.waiting.push(resolve));
    if ('error' in answer) throw new LinecastError(answer.error.code, answer.error.message);
    return answer.result as ReturnType<Calls[Method]>;
  }
}
