// Everything between a scene document and encoded bands, for any number of scenes on one set of workers.
//
//   const { document, assets } = await engine.importPath('house.glb');
//   const scene = engine.openScene({ readAsset });
//   const revision = await scene.prepare(document);
//   revision.startFrame(view, { owner: user }).addOutput(view, sink);
import { availableParallelism } from 'node:os';
import { LinecastError } from '../../protocol/errors.js';
import { type Limits, limitsOf } from '../../protocol/limits.js';
import type { InputFile } from '../import/source.js';
import { Avatars } from './avatars.js';
import { collectGarbage } from './garbage.js';
import type { Imported } from './load/files.js';
import { Scheduler } from './rows/scheduler.js';
import { Scene } from './scene.js';
import { type LoadOptions, Storage } from './storage.js';
import type { TaskModule } from './task-protocol.js';
import { type TaskOptions, Tasks } from './tasks.js';

export type { Avatar, BandSink, EncodedBand, FrameOptions, OutputOptions } from './bands.js';
export type { Frame } from './frame.js';
export { frameFile } from './pictures.js';
export type { Revision } from './revision.js';
export type { Output } from './rows/cursor.js';
export type { Imported, LoadOptions, Scene };

const MAX_WORKERS = 256;
/** Each worker takes about 35 MB of a scene's 4 GiB address space, so a large machine does not get one a core unasked. */
const defaultWorkers = () => Math.min(availableParallelism(), 32);
/** Several, so that a small edit does not wait for a large upload; few, as each may hold a whole model. */
const TASK_THREADS = 4;
/** Scenes that close together share one collection. */
const COLLECT_DELAY_MS = 250;

export interface EngineOptions {
  /** Render threads. One for each core, up to 32, if left out. */
  workers?: number;
  limits?: Partial<Limits>;
  /** A worker that finishes no band in this time is replaced. */
  hangSeconds?: number;
  /** Hears of trouble in the background. */
  warn?: (message: string) => void;
}

export interface SceneOptions {
  /** The bytes are moved to another thread, so give a copy. */
  readAsset(hash: string): Promise<Uint8Array>;
}

export class Engine {
  readonly workers: number;
  readonly limits: Limits;
  readonly scheduler: Scheduler;
  readonly #warn: (message: string) => void;
  readonly #tasks = new Tasks(TASK_THREADS);
  readonly #backgroundTasks = new Tasks(1);
  readonly #scenes = new Set<Scene>();
  #sceneCount = 0;
  #collection?: NodeJS.Timeout;
  #isClosed = false;

  constructor({ workers = defaultWorkers(), limits, hangSeconds = 30, warn = () => {} }: EngineOptions = {}) {
    if (!Number.isInteger(workers) || workers < 1 || workers > MAX_WORKERS) {
      throw new LinecastError('bad_request', `workers is a whole number from 1 to ${MAX_WORKERS}, not ${workers}`);
    }
    this.workers = workers;
    this.limits = limitsOf(limits);
    this.#warn = warn;
    this.scheduler = new Scheduler({ count: workers, hangMs: hangSeconds * 1000, warn });
  }

  /** A document for uploaded files, and the assets to store for it. The files' buffers are taken. */
  importFiles(files: InputFile[], options: LoadOptions = {}): Promise<Imported> {
    return this.#import('importFiles', { files }, options);
  }

  /** The same for a file or folder on this machine. Never give it a path from a client. */
  importPath(path: string, options: LoadOptions = {}): Promise<Imported> {
    return this.#import('importPath', { path }, options);
  }

  openScene({ readAsset }: SceneOptions): Scene {
    if (this.#isClosed) throw new LinecastError('unavailable', 'Linecast is shutting down');
    const { limits, scheduler } = this;
    const warn = this.#warn;
    const storage = new Storage({ limits, tasks: this.#tasks, backgroundTasks: this.#backgroundTasks, readAsset });
    const avatars = new Avatars(storage, warn);
    const scene = new Scene({ id: ++this.#sceneCount, storage, avatars, scheduler, warn, runs: new Set() }, () => {
      this.#scenes.delete(scene);
      this.#collection ??= setTimeout(() => this.#collect(), COLLECT_DELAY_MS).unref();
    });
    this.#scenes.add(scene);
    return scene;
  }

  /** Calls `name(input, {onProgress})` of a module in a thread of its own. */
  runTask<Result>(
    module: TaskModule,
    name: string,
    input: unknown,
    options?: Pick<TaskOptions, 'onProgress' | 'signal' | 'giving'>,
  ): Promise<Result> {
    return this.#tasks.run(module, name, input, options);
  }

  stats() {
    const { workers, totals } = this.scheduler;
    const sceneBytes = [...this.#scenes].reduce((sum, scene) => sum + scene.usedBytes, 0);
    return {
      workers: this.workers,
      busyWorkers: workers.busy,
      workerRestarts: workers.restarts,
      sceneBytes,
      ...totals,
    };
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    for (const scene of this.#scenes) scene.close();
    await Promise.all([this.scheduler.workers.close(), this.#tasks.close(), this.#backgroundTasks.close()]);
  }

  #import(name: string, input: object, { signal, onProgress }: LoadOptions): Promise<Imported> {
    onProgress?.('opening', 0);
    return this.#tasks.run(
      'files',
      name,
      { ...input, limits: this.limits },
      { signal, giving: input, isFollowed: true },
    );
  }

  /** A shared memory goes back to the system only when every thread that has seen it has collected it. */
  #collect(): void {
    this.#collection = undefined;
    void this.#tasks.retire();
    void this.#backgroundTasks.retire();
    collectGarbage();
  }
}
