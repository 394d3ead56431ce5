// Runs heavy jobs off the event loop. A thread ends after a job that took much memory, or after a short rest,
// because ending it is the one sure way to give its garbage back to the system.
import { setMaxListeners } from 'node:events';
import { Worker } from 'node:worker_threads';
import { LinecastError, reportOf } from '../../protocol/errors.js';
import { builtFile } from '../wasm/kernel.js';
import { type FromTask, type Host, postGiving, type TaskModule, type ToTask } from './task-protocol.js';

/** Long enough for a run of edits to share a thread, which takes some 50 ms to start. */
const REST_MS = 3000;
const MAX_RESTING_BYTES = 24 << 20;
const MAX_WAITING = 1024;

export interface TaskOptions {
  onProgress?: (fraction: number, stage?: string) => void;
  signal?: AbortSignal;
  host?: Partial<Host>;
  /** Large arrays in this part of the input are moved to the thread, and are empty here afterwards. */
  giving?: unknown;
  /** Another job is about to need the same modules, so the thread stays however much memory it took. */
  isFollowed?: boolean;
}

export class Tasks {
  readonly #closing = new AbortController();
  readonly #waiting = new Set<() => void>();
  readonly #running = new Set<Promise<unknown>>();
  #freeTurns: number;
  #resting?: { thread: Worker; timer: NodeJS.Timeout };

  constructor(maxThreads: number) {
    this.#freeTurns = maxThreads;
  }

  /**
   * Calls the export `name` of a module with the input and a TaskContext.
   * By the time this fails, also by the signal, the thread has stopped and writes to no shared memory.
   */
  async run<Result>(module: TaskModule, name: string, input: unknown, options: TaskOptions = {}): Promise<Result> {
    const signals = [this.#closing.signal, ...(options.signal ? [options.signal] : [])];
    return whileNoneAborts(signals, async (signal) => {
      await this.#takeTurn(signal);
      const running = this.#runInThread<Result>({ type: 'run', module, name, input }, { ...options, signal });
      this.#running.add(running);
      return running.finally(() => {
        this.#running.delete(running);
        this.#passTurn();
      });
    });
  }

  /** Ends the resting thread, with whatever it still refers to. */
  async retire(): Promise<void> {
    await this.#wake()?.terminate();
  }

  async close(): Promise<void> {
    this.#closing.abort(new LinecastError('unavailable', 'Linecast is shutting down'));
    await Promise.allSettled(this.#running);
    await this.retire();
  }

  async #takeTurn(signal: AbortSignal): Promise<void> {
    if (this.#freeTurns > 0) return void this.#freeTurns--;
    if (this.#waiting.size >= MAX_WAITING)
      throw new LinecastError('unavailable', 'Too many jobs are waiting; try later');
    await new Promise<void>((resolve, reject) => {
      this.#waiting.add(resolve);
      signal.addEventListener('abort', () => this.#waiting.delete(resolve) && reject(signal.reason));
    });
  }

  #passTurn(): void {
    const [next] = this.#waiting;
    if (this.#waiting.delete(next)) next();
    else this.#freeTurns++;
  }

  async #runInThread<Result>(request: ToTask, options: TaskOptions & { signal: AbortSignal }): Promise<Result> {
    options.signal.throwIfAborted();
    const thread = this.#wake() ?? this.#startThread();
    try {
      const { value, heldBytes } = await converse(thread, request, options);
      if (this.#resting || (heldBytes > MAX_RESTING_BYTES && !options.isFollowed)) await thread.terminate();
      else this.#rest(thread);
      return value as Result;
    } catch (error) {
      await thread.terminate();
      throw error;
    }
  }

  #startThread(): Worker {
    const resourceLimits = { maxYoungGenerationSizeMb: 12 };
    const thread = new Worker(builtFile('src/pool/task-thread.js'), { execArgv: [], resourceLimits });
    // A job hears of errors through its own listener; one in a resting thread only ends that thread.
    thread.on('error', () => {});
    thread.on('exit', () => this.#resting?.thread === thread && this.#wake());
    return thread;
  }

  #rest(thread: Worker): void {
    thread.unref();
    this.#resting = { thread, timer: setTimeout(() => void this.retire(), REST_MS).unref() };
  }

  #wake(): Worker | undefined {
    const resting = this.#resting;
    this.#resting = undefined;
    clearTimeout(resting?.timer);
    resting?.thread.ref();
    return resting?.thread;
  }
}

/** Runs work under one signal that follows several. Unlike AbortSignal.any, it leaves nothing on long-lived ones. */
export async function whileNoneAborts<Result>(
  signals: AbortSignal[],
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  for (const signal of signals) signal.throwIfAborted();
  const joint = new AbortController();
  const abort = ({ target }: Event) => joint.abort((target as AbortSignal).reason);
  setMaxListeners(0, ...signals);
  for (const signal of signals) signal.addEventListener('abort', abort);
  try {
    return await work(joint.signal);
  } finally {
    for (const signal of signals) signal.removeEventListener('abort', abort);
  }
}

type Done = Extract<FromTask, { type: 'done' }>;

async function converse(
  thread: Worker,
  request: ToTask,
  options: TaskOptions & { signal: AbortSignal },
): Promise<Done> {
  const { signal, host = {}, onProgress, giving } = options;
  const listening = new AbortController();
  const listen = <Value>(event: string, listener: (value: Value) => void) => {
    thread.on(event, listener);
    listening.signal.addEventListener('abort', () => thread.off(event, listener));
  };
  return new Promise<Done>((resolve, reject) => {
    listen('message', (message: FromTask) => {
      if (message.type === 'progress') onProgress?.(message.fraction, message.stage);
      else if (message.type === 'call') void answer(thread, message, host);
      else if (message.type === 'done') resolve(message);
      else reject(new LinecastError(message.error.code, message.error.message));
    });
    listen('error', (cause: NodeJS.ErrnoException) => {
      const tooLarge = cause.code === 'ERR_WORKER_OUT_OF_MEMORY';
      reject(tooLarge ? new LinecastError('limit_exceeded', 'This is too large to fit in memory', { cause }) : cause);
    });
    listen('exit', () => reject(new LinecastError('internal', 'The thread ended before its job was done')));
    signal.addEventListener('abort', () => reject(signal.reason));
    postGiving(thread, request, giving);
  }).finally(() => listening.abort());
}

async function answer(
  thread: Worker,
  question: Extract<FromTask, { type: 'call' }>,
  host: Partial<Host>,
): Promise<void> {
  const { call, name, argument } = question;
  try {
    const service = host[name];
    if (!service) throw new Error(`This job has no ${name}`);
    const value = await service(argument as never);
    postGiving(thread, { type: 'answer', call, value }, value);
  } catch (error) {
    thread.postMessage({ type: 'answer', call, error: reportOf(error) } satisfies ToTask);
  }
}
