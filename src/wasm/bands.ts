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
  addRow(
    row: number,
    width: number,
    toLinear: number,
    sums: number,
    totals: number,
    weight: number,
    spill: number,
  ): void;
  finishRow(totals: number, width: number, targetWidth: number, toSrgb: number, output: number): void;
}

export const loadBandKernel = (memory: WebAssembly.Memory) => instantiate<BandKernel>('bands', memory);
