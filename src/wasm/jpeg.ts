// The JPEG kernel's exports.
import { instantiate } from './kernel.js';

export interface JpegKernel {
  prepare(encoder: number): void;
  encodeBand(
    encoder: number,
    pixels: number,
    strideBytes: number,
    width: number,
    rows: number,
    side: number,
    words: number,
    output: number,
  ): number;
}

export const loadJpegKernel = (memory: WebAssembly.Memory) => instantiate<JpegKernel>('jpeg', memory);
