// What all the sessions of one server share.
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

/** Hears what happens, for metrics and the log. */
export interface Observer {
  frameSent(report: FrameReport): void;
  editApplied(): void;
  trouble(error: unknown, session?: string): void;
}

export interface Services {
  engine: Engine;
  store: Store;
  limits: Limits;
  observer: Observer;
}
