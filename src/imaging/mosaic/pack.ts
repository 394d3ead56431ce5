// A texture's mosaic as a block of bytes for the renderer's kernel.
import type { Pixels } from '../../geometry/types.js';
import { Mosaic } from './mosaic.js';

/** Larger textures stay bilinear: a mosaic takes 16 bytes a pixel for good, and 40 while it is built. */
export const MAX_MOSAIC_PIXELS = 4096 * 4096;

/** The bytes hold no addresses: copy them to any multiple of 4. This takes a while, so keep it off the event loop. */
export function packMosaic(pixels: Pixels): Uint8Array<ArrayBuffer> {
  const mosaic = new Mosaic(pixels);
  mosaic.optimize();
  return new Uint8Array(mosaic.memory.buffer, mosaic.address, mosaic.byteLength).slice();
}
