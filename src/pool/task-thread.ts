// The entry of a thread that runs heavy jobs, one at a time.
import { getHeapStatistics } from 'node:v8';
import { type MessagePort, parentPort } from 'node:worker_threads';
import { LinecastError, reportOf } from '../../protocol/errors.js';
import { refreshMemory } from '../wasm/kernel.js';
import { collectGarbage } from './garbage.js';
import {
  type FromTask,
  type Host,
  postGiving,
  type TaskContext,
  type TaskModule,
  type ToTask,
} from './task-protocol.js';

type Task = (input: unknown, context: TaskContext) => unknown;

const MODULES: Record<TaskModule, () => Promise<object>> = {
  files: () => import('./load/files.js'),
  geometry: () => import('./load/geometry.js'),
  'scene-block': () => import('./load/scene-block.js'),
  mosaic: () => import('./load/mosaic.js'),
  'bsp-tree': () => import('./load/bsp-tree.js'),
  structures: () => import('../imaging/structures/tasks.js'),
};

const PROGRESS_INTERVAL_MS = 50;
/** So that the files of one job do not add to the peak of the next. */
const COLLECT_ABOVE_BYTES = 12 << 20;

const port = parentPort as MessagePort;
const post = (message: FromTask) => port.postMessage(message);
const waiting = new Map<number, (answer: Extract<ToTask, { type: 'answer' }>) => void>();
let calls = 0;

function ask<Value>(name: keyof Host, argument: unknown): Promise<Value> {
  const call = calls++;
  post({ type: 'call', call, name, argument });
  return new Promise((resolve, reject) => {
    waiting.set(call, ({ value, error }) => {
      waiting.delete(call);
      if (error) reject(new LinecastError(error.code, error.message));
      else resolve(value as Value);
    });
  });
}

function contextFor(input: unknown): TaskContext {
  const { memory } = (input ?? {}) as { memory: WebAssembly.Memory };
  let last: { time: number; stage?: string } = { time: -Infinity };
  const allocate = async (bytes: number) => {
    const address = await ask<number>('allocate', bytes);
    if (address + bytes > memory.buffer.byteLength) refreshMemory(memory);
    return address;
  };
  return {
    readAsset: (hash) => ask('readAsset', hash),
    allocate,
    async store(bytes) {
      const address = await allocate(bytes.length);
      new Uint8Array(memory.buffer, address, bytes.length).set(bytes);
      return address;
    },
    onProgress(fraction, stage) {
      const time = performance.now();
      if (stage === last.stage && time - last.time < PROGRESS_INTERVAL_MS) return;
      last = { time, stage };
      post({ type: 'progress', fraction, stage });
    },
  };
}

async function run({ module, name, input }: Extract<ToTask, { type: 'run' }>): Promise<void> {
  try {
    const value = await ((await MODULES[module]()) as Record<string, Task>)[name](input, contextFor(input));
    const { total_heap_size, external_memory } = getHeapStatistics();
    postGiving(port, { type: 'done', value, heldBytes: total_heap_size + external_memory }, value);
    if (external_memory > COLLECT_ABOVE_BYTES) setImmediate(collectGarbage);
  } catch (error) {
    post({ type: 'failed', error: reportOf(error) });
  }
}

port.on('message', (message: ToTask) => {
  if (message.type === 'run') void run(message);
  else waiting.get(message.call)?.(message);
});
