// Typed bindings of src/kernels/render. Every argument but a count is an address in the shared memory.
import { instantiate } from './kernel.js';

export interface RenderKernel {
  addScene(sweep: number, scene: number): void;
  clearWindow(sweep: number): void;
  drawTree(sweep: number): void;
  drawOpaque(sweep: number): void;
  copyDepths(sweep: number, square: number): void;
  settlePieces(sweep: number): void;
  measureReceivers(sweep: number): void;
  shadePieces(sweep: number): void;
  shadeWindow(sweep: number): void;
  drawBlended(sweep: number): void;
  enlargeDrawing(
    sweep: number,
    painted: number,
    strideBytes: number,
    colors: number,
    left: number,
    right: number,
  ): void;
  mergeDrawing(sweep: number, sighting: number, colors: number, left: number, right: number): void;
  resolveFragments(sweep: number): void;
  averageWindow(sweep: number, factor: number, out: number, outStrideBytes: number): void;
  setTextureRow(texture: number, y: number, texels: number, bytesEach: number): void;
  buildMipmaps(texture: number): void;
  SWEEP_BYTES: WebAssembly.Global;
  DECODE_TABLE: WebAssembly.Global;
  ENCODE_TABLE: WebAssembly.Global;
  ENCODE_STEPS: WebAssembly.Global;
}

const kernels = new WeakMap<WebAssembly.Memory, RenderKernel>();

/** Every thread writes the same bytes here, so they need not take turns. */
function writeSrgbTables(memory: WebAssembly.Memory, kernel: RenderKernel): void {
  const toLinear = (value: number): number => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
  const decode = new Float32Array(memory.buffer, kernel.DECODE_TABLE.value, 256);
  for (let byte = 0; byte < 256; byte++) decode[byte] = toLinear(byte / 255);
  const steps: number = kernel.ENCODE_STEPS.value;
  const encode = new Uint8Array(memory.buffer, kernel.ENCODE_TABLE.value, steps + 1);
  for (let byte = 0, step = 0; byte < 256; byte++) {
    const end = Math.min(steps, toLinear((byte + 0.5) / 255) * steps);
    for (; step <= end; step++) encode[step] = byte;
  }
}

/** This thread's instance of the kernel for a memory. */
export function renderKernel(memory: WebAssembly.Memory): RenderKernel {
  let kernel = kernels.get(memory);
  if (!kernel) {
    kernel = instantiate<RenderKernel>('render', memory);
    writeSrgbTables(memory, kernel);
    kernels.set(memory, kernel);
  }
  return kernel;
}
