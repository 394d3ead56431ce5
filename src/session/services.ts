// What all the sessions of one server share.
import type { EventEmitter } from 'node:events';
import type { ErrorCode } from '../../protocol/errors.js';
import type { Limits } from '../../protocol/limits.js';
import type { Engine } from '../pool/engine.js';
import type { Store } from '../store/store.js';

export interface FrameReport {
  refined: boolean;
  bytes: number;
  /** From the start of the render. Left out if no band had changed. */
  firstBandSeconds?: number;
  seconds: number;
}

/** What happens, for the metrics and the log. */
export type Events = EventEmitter<{
  frame: [report: FrameReport];
  edit: [];
  refusal: [code: ErrorCode];
  fault: [error: unknown, session?: string];
}>;

export interface Services {
  engine: Engine;
  store: Store;
  limits: Limits;
  events: Events;
}
