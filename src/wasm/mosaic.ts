// The exports of the kernel that magnifies pictures.
import { instantiate } from './kernel.js';

export interface MosaicKernel {
  sampleMosaic(mosaic: number, x: number, y: number): number;
  scanMosaic(mosaic: number, y: number, scale: number, width: number, output: number): void;
  interpolateRow(
    pixels: number,
    sourceWidth: number,
    sourceHeight: number,
    y: number,
    cubic: boolean,
    blended: number,
    width: number,
    output: number,
  ): void;
}

export const loadMosaicKernel = (memory: WebAssembly.Memory) => instantiate<MosaicKernel>('mosaic', memory);
