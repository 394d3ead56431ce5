// The GIF kernel's exports.
import { instantiate } from './kernel.js';

export interface GifKernel {
  dither(
    pixels: number,
    strideBytes: number,
    width: number,
    top: number,
    rows: number,
    alpha: boolean,
    cubeLevels: number,
    greyLevels: number,
    indices: number,
  ): void;
  dictionaryBytes(): number;
  compress(indices: number, length: number, dictionary: number, output: number): number;
}

export const loadGifKernel = (memory: WebAssembly.Memory) => instantiate<GifKernel>('gif', memory);
