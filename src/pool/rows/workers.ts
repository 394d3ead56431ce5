// The render workers. Each is given jobs as it has room for them; one that crashes or hangs is replaced,
// and what it had left to do goes to the others.
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { LinecastError } from '../../../protocol/errors.js';
import { builtFile } from '../../wasm/kernel.js';
import type { Held } from '../held.js';
import {
  CANCEL_SLOTS,
  JOBS_PER_WORKER,
  type Report,
  type Setup,
  type ToWorker,
  type Work,
  type WorkerData,
} from './jobs.js';

/** A job that has brought down this many workers is the cause. */
const MAX_ATTEMPTS = 3;
/** More are started when there is work for them. */
const STARTED_AT_ONCE = 2;
const WATCH_TICKS = 4;
/** A new worker has this much longer, to load its code and compile the kernels. */
const STARTING_TICKS = 2 * WATCH_TICKS;

/** A frame as the workers see it. Whoever holds it keeps what its handle points to. */
export type Shot = Held & { setup(): Setup & { memory: WebAssembly.Memory } };

export interface Job {
  readonly shot: Shot;
  readonly isWanted: boolean;
  /** What is left to do. */
  work(): Work;
  receive(report: Report): void;
  fail(error: Error): void;
  /** The worker has stopped reading the scene for it. */
  done(): void;
}

interface Assignment {
  id: number;
  job: Job;
  attempts: number;
}

interface Slot {
  thread: Worker;
  cancelled: Int32Array;
  assignments: Assignment[];
  scenes: Set<number>;
  shot?: WeakRef<Shot>;
  nextId: number;
  quietTicks: number;
  trouble?: string;
}

export interface WorkersOptions {
  count: number;
  hangMs: number;
  /** The next job, if there is any. */
  nextJob(): Job | undefined;
  warn(message: string): void;
}

export class Workers {
  restarts = 0;
  readonly #options: WorkersOptions;
  readonly #slots = new Set<Slot>();
  readonly #urgent: Omit<Assignment, 'id'>[] = [];
  readonly #watch: NodeJS.Timeout;
  #isClosed = false;

  constructor(options: WorkersOptions) {
    this.#options = options;
    this.#watch = setInterval(() => this.#findHung(), options.hangMs / WATCH_TICKS).unref();
  }

  get busy(): number {
    return [...this.#slots].filter(({ assignments }) => assignments.length > 0).length;
  }

  /** The threads, for tests to break. */
  get threads(): Worker[] {
    return [...this.#slots].map(({ thread }) => thread);
  }

  /** Starts the first threads before there is work for them. */
  warmUp(): void {
    while (!this.#isClosed && this.#slots.size < Math.min(this.#options.count, STARTED_AT_ONCE)) this.#start();
  }

  /** Runs a job ahead of all rows. */
  hurry(job: Job): void {
    this.#urgent.push({ job, attempts: 0 });
    this.fill();
  }

  /** Hands out jobs until the workers have enough or there are no more. */
  fill(): void {
    while (!this.#isClosed) {
      let idlest: Slot | undefined;
      for (const slot of this.#slots) {
        if (!slot.trouble && slot.assignments.length < (idlest?.assignments.length ?? JOBS_PER_WORKER)) idlest = slot;
      }
      const mayStart = this.#slots.size < this.#options.count && idlest?.assignments.length !== 0;
      if (!idlest && !mayStart) return;
      const { job, attempts } = this.#urgent.shift() ?? { job: this.#options.nextJob(), attempts: 0 };
      if (!job) return;
      if (job.isWanted) this.#assign(mayStart || !idlest ? this.#start() : idlest, job, attempts);
      else job.done();
    }
  }

  /** Stops the jobs that nobody wants any more, at their next band. */
  cancelUnwanted(shot: Shot): void {
    for (const { assignments, cancelled } of this.#slots) {
      for (const { id, job } of assignments)
        if (job.shot === shot && !job.isWanted) Atomics.store(cancelled, id % CANCEL_SLOTS, id);
    }
  }

  /** Makes every worker let go of a scene's memory. */
  drop(scene: number): void {
    for (const { thread, scenes } of this.#slots) {
      if (scenes.delete(scene)) thread.postMessage({ type: 'drop', scene } satisfies ToWorker);
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearInterval(this.#watch);
    await Promise.all(this.threads.map((thread) => thread.terminate()));
    for (const { job } of this.#urgent.splice(0))
      abandon(job, new LinecastError('unavailable', 'Linecast is shutting down'));
  }

  #start(): Slot {
    const cancelled = new Int32Array(new SharedArrayBuffer(CANCEL_SLOTS * 4));
    const workerData: WorkerData = { cancelled, fillsCores: this.#options.count >= availableParallelism() };
    // A worker's garbage is a few small objects a band, so a larger nursery would only be memory.
    const options = { workerData, execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: 3 } };
    const thread = new Worker(builtFile('src/pool/render-thread.js'), options);
    const slot: Slot = {
      thread,
      cancelled,
      assignments: [],
      scenes: new Set(),
      nextId: 1,
      quietTicks: -STARTING_TICKS,
    };
    thread.on('message', (report: Report) => this.#receive(slot, report));
    thread.on('error', (error) => Object.assign(slot, { trouble: `crashed (${error.message})` }));
    thread.on('exit', () => this.#replace(slot));
    thread.unref();
    this.#slots.add(slot);
    return slot;
  }

  #assign(slot: Slot, job: Job, attempts: number): void {
    const id = slot.nextId;
    slot.nextId = (id % 2 ** 30) + 1;
    let setup: Setup | undefined;
    if (slot.shot?.deref() !== job.shot) {
      setup = job.shot.setup();
      if (slot.scenes.has(setup.scene)) setup.memory = undefined;
      slot.scenes.add(setup.scene);
      slot.shot = new WeakRef(job.shot);
    }
    if (slot.assignments.push({ id, job, attempts }) === 1) slot.thread.ref();
    slot.thread.postMessage({ ...job.work(), id, setup } satisfies ToWorker);
  }

  #receive(slot: Slot, report: Report): void {
    const [{ job }] = slot.assignments;
    slot.quietTicks = 0;
    if (report.end) slot.assignments.shift();
    job.receive(report);
    if (!report.end) return;
    if (report.end.error) job.fail(new LinecastError(report.end.error.code, report.end.error.message));
    job.done();
    this.fill();
    if (slot.assignments.length === 0 && !this.#isClosed) slot.thread.unref();
  }

  /** Counts ticks and not time, so that a process that was suspended does not find every worker hung. */
  #findHung(): void {
    for (const slot of this.#slots) {
      if (slot.assignments.length === 0 || ++slot.quietTicks <= WATCH_TICKS) continue;
      slot.trouble = `finished no band in ${this.#options.hangMs / 1000} s`;
      void slot.thread.terminate();
    }
  }

  #replace(slot: Slot): void {
    const { assignments, trouble = 'ended' } = slot;
    this.#slots.delete(slot);
    if (!this.#isClosed) {
      this.restarts++;
      this.#options.warn(`A render worker ${trouble} and is replaced`);
    }
    if (assignments.length > 0) assignments[0].attempts++;
    for (const { job, attempts } of assignments.splice(0)) {
      if (attempts < MAX_ATTEMPTS) this.#urgent.push({ job, attempts });
      else
        abandon(job, new LinecastError('internal', `This picture cannot be drawn: each worker that tried ${trouble}`));
    }
    this.fill();
  }
}

function abandon(job: Job, error: Error): void {
  job.fail(error);
  job.done();
}
