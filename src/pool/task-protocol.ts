// What passes between the main thread and a task's thread.
import type { MessagePort, Worker } from 'node:worker_threads';
import type { ErrorReport } from '../../protocol/errors.js';

/** The modules whose exports can be run as tasks. A thread loads those that it is asked for. */
export type TaskModule = 'files' | 'geometry' | 'scene-block' | 'mosaic' | 'bsp-tree' | 'structures';

/** What a task may ask of the main thread. */
export interface Host {
  readAsset(hash: string): Promise<Uint8Array>;
  /** The address of a block in the scene's memory. */
  allocate(bytes: number): Promise<number>;
}

/** A task's second argument. */
export interface TaskContext extends Host {
  /** Copies bytes into a new block of the input's `memory`, and gives its address. */
  store(bytes: Uint8Array): Promise<number>;
  onProgress(fraction: number, stage?: string): void;
}

export type ToTask =
  | { type: 'run'; module: TaskModule; name: string; input: unknown }
  | { type: 'answer'; call: number; value?: unknown; error?: ErrorReport };

export type FromTask =
  | { type: 'progress'; fraction: number; stage?: string }
  | { type: 'call'; call: number; name: keyof Host; argument: unknown }
  | { type: 'done'; value: unknown; heldBytes: number }
  | { type: 'failed'; error: ErrorReport };

/** Smaller buffers may be slices of Node's shared pool, and are as cheap to copy. */
const MIN_TRANSFER_BYTES = 65_536;
const MAX_DEPTH = 4;

function findBuffers(value: unknown, found: Set<ArrayBuffer>, depth: number): Set<ArrayBuffer> {
  if (ArrayBuffer.isView(value)) {
    const { buffer, byteLength } = value;
    const isWhole = buffer instanceof ArrayBuffer && byteLength === buffer.byteLength;
    if (isWhole && byteLength >= MIN_TRANSFER_BYTES) found.add(buffer);
  } else if (typeof value === 'object' && value !== null && depth < MAX_DEPTH) {
    for (const item of value instanceof Map ? value.values() : Object.values(value))
      findBuffers(item, found, depth + 1);
  }
  return found;
}

/** Posts a message and gives away the large arrays in `giving`, where they can be: native code keeps its own. */
export function postGiving(port: MessagePort | Worker, message: ToTask | FromTask, giving: unknown): void {
  try {
    port.postMessage(message, [...findBuffers(giving, new Set(), 0)]);
  } catch {
    port.postMessage(message);
  }
}
