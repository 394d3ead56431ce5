// The exports of the kernel that triangulates and magnifies pictures.
import { instantiate } from './kernel.js';

export interface MosaicKernel {
  stepTableBytes(stride: number): number;
  startMesh(mosaic: number, stepTable: number): void;
  paintVertices(pixels: number, width: number, height: number): void;
  fillPlane(plane: number, red: number, green: number, blue: number, alpha: number): void;
  startPricing(cost: number, planes: number, planeCount: number): void;
  cutCells(): void;
  optimizeRow(row: number, looksAhead: boolean): number;
  totalCost(): number;
  listTriangles(output: number): void;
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
