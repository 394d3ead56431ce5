// The exports of the kernel in src/kernels/drawing.
import { instantiate } from './kernel.js';

export interface DrawingKernel {
  /** Forgets every view. */
  resetArena(start: number, end: number): void;
  /** After a trap: whether it was for want of room. */
  arenaIsFull(): number;
  createView(drawing: number, width: number, height: number, antialiased: boolean): number;
  paint(
    view: number,
    left: number,
    right: number,
    y: number,
    rows: number,
    out: number,
    strideBytes: number,
    background: number,
  ): number;
  pick(view: number): number;
}

export function drawingKernel(memory: WebAssembly.Memory): DrawingKernel {
  return instantiate<DrawingKernel>('drawing', memory);
}
