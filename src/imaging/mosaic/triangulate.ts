// The triangulation of a picture as plain data, for programs that draw or study it themselves.
import type { Pixels } from '../../geometry/types.js';
import { claimPages } from '../../wasm/kernel.js';
import { Mosaic } from './mosaic.js';
import type { TriangulateOptions } from './options.js';

export interface Triangulation {
  /** Three pixel indices, y × width + x, for each triangle. All turn from +x to +y. */
  triangles: Uint32Array;
  /** The sum of the edges' costs at the start and after each pass, for intensities from 0 to 255. */
  costs: number[];
}

/**
 * Triangulates a picture's pixel centres. A picture that is one pixel thin has no triangles.
 *
 * @example
 * const { triangles, costs } = triangulate({ width, height, rgba }, { optimizer: 'lawson' });
 */
export function triangulate(pixels: Pixels, options?: TriangulateOptions): Triangulation {
  const mosaic = new Mosaic(pixels, options);
  const costs = [mosaic.kernel.totalCost()];
  mosaic.optimize(() => costs.push(mosaic.kernel.totalCost()));
  const corners = 6 * (pixels.width - 1) * (pixels.height - 1);
  if (corners === 0) return { triangles: new Uint32Array(0), costs };
  const address = claimPages(mosaic.memory, 4 * corners);
  mosaic.kernel.listTriangles(address);
  return { triangles: new Uint32Array(mosaic.memory.buffer, address, corners).slice(), costs };
}
