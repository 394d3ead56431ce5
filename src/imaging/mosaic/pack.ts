// A texture's mosaic as a block of bytes for the renderer's kernel.
import type { Pixels } from '../../geometry/types.js';
import { buildMosaic } from './triangulate.js';

/** Larger textures stay bilinear: a mosaic takes 16 bytes a pixel for good, and 44 while it is built. */
export const MAX_MOSAIC_PIXELS = 4096 * 4096;

/** The bytes hold no addresses: copy them to any multiple of 4. This takes a while, so keep it off the event loop. */
export function packMosaic(pixels: Pixels): Uint8Array<ArrayBuffer> {
  return buildMosaic(pixels).mesh.bytes;
}
