// The exports of the kernel that hashes, run-length codes and reduces bands.
import { instantiate } from './kernel.js';

export interface BandKernel {
  hashBand(pixels: number, strideBytes: number, width: number, rows: number): number;
  encodeRuns(
    pixels: number,
    strideBytes: number,
    width: number,
    rows: number,
    channels: number,
    output: number,
  ): number;
  prepareTaps(state: number): void;
  addRow(state: number, row: number, weight: number, filled: number): void;
  finishRow(state: number, output: number): void;
}

export const loadBandKernel = (memory: WebAssembly.Memory) => instantiate<BandKernel>('bands', memory);
