// The PNG kernel's exports.
import { instantiate } from './kernel.js';

export interface PngKernel {
  stateBytes(): number;
  filterBand(
    state: number,
    pixels: number,
    strideBytes: number,
    width: number,
    rows: number,
    channels: number,
    filtered: number,
  ): void;
  adler32(bytes: number, length: number): number;
  deflate(state: number, filtered: number, length: number, channels: number, sequences: number, output: number): number;
}

export const loadPngKernel = (memory: WebAssembly.Memory) => instantiate<PngKernel>('png', memory);
