// What passes between the main thread and a render worker.
import type { ErrorReport } from '../../../protocol/errors.js';
import type { Format } from '../../encode/index.js';
import type { Renderer, SceneHandle } from '../../render/renderer.js';
import type { RenderView } from '../../render/view.js';
import type { EncodedBand } from '../bands.js';

/** A worker has its running job and the next, so that it need not wait for the event loop in between. */
export const JOBS_PER_WORKER = 2;
/** A job is cancelled by writing its id to this slot of an array that both threads see. */
export const CANCEL_SLOTS = 8;

export interface WorkerData {
  cancelled: Int32Array;
  /** The workers leave no core free for the event loop. */
  fillsCores: boolean;
}

/** What all jobs of a frame share. It is sent when a worker turns to another frame. */
export interface Setup {
  scene: number;
  /** Sent with the worker's first job in the scene. */
  memory?: WebAssembly.Memory;
  memoryBytes: number;
  handle: SceneHandle;
  view: RenderView;
}

/** Rows [from, to) of one output, in its own size. */
export interface Slice {
  format: Format;
  from: number;
  to: number;
  /** One for each band from `from` on, if hashes are wanted; 0 where none is known. */
  hashes?: number[];
}

export type Work =
  | { type: 'rows'; slices: Slice[] }
  | { type: 'pick'; x: number; y: number }
  | { type: 'lightBuffers'; buffers: number; part: number };
export type ToWorker = (Work & { id: number; setup?: Setup }) | { type: 'drop'; scene: number };

export type Picked = ReturnType<Renderer['pick']>;

/** About the oldest job that the worker has. */
export interface Report {
  /** `slice` is an index into the job's. */
  bands: (EncodedBand & { slice: number })[];
  /** Set in a job's last report. */
  end?: { ms: number; picked?: Picked; error?: ErrorReport };
}

export function isFullSize(format: Format, view: RenderView): boolean {
  return format.width === view.width && format.height === view.height;
}
