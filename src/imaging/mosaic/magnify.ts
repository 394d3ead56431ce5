// Magnifies a picture band by band, so that the result is never held whole.
import { LinecastError } from '../../../protocol/errors.js';
import { checkLimit, DEFAULT_LIMITS } from '../../../protocol/limits.js';
import type { Pixels } from '../../geometry/types.js';
import { createMemory } from '../../wasm/kernel.js';
import { loadMosaicKernel } from '../../wasm/mosaic.js';
import { Workspace } from '../../wasm/workspace.js';
import { buildMosaic, checkChoice, checkPixels, type TriangulateOptions } from './triangulate.js';

export const MAGNIFY_METHODS = ['ddt', 'bicubic', 'bilinear'] as const;
export type MagnifyMethod = (typeof MAGNIFY_METHODS)[number];

const BAND_ROWS = 16;

export interface MagnifyOptions extends TriangulateOptions {
  /** 1 or more, whole or not. Each side of the result is rounded to whole pixels. */
  scale: number;
  /** `ddt` by default, which the other options steer. `bicubic` is Catmull-Rom. */
  method?: MagnifyMethod;
}

/** Up to 16 rows of a result from row `y` on, in a buffer of their own. */
export interface MagnifiedBand {
  y: number;
  rows: number;
  rgba: Uint8Array;
}

export interface Magnified {
  width: number;
  height: number;
  /** Draws the result from the top down, as it is asked for. */
  bands(): Generator<MagnifiedBand>;
}

/** The size of a picture at a scale. Refuses one that is over the limit. */
export function scaledSize({ width, height }: Pixels, scale: number): { width: number; height: number } {
  const size = { width: Math.max(1, Math.round(width * scale)), height: Math.max(1, Math.round(height * scale)) };
  checkLimit(DEFAULT_LIMITS, 'maxPictureSide', size.width, `Width at a scale of ${scale}`);
  checkLimit(DEFAULT_LIMITS, 'maxPictureSide', size.height, `Height at a scale of ${scale}`);
  return size;
}

/**
 * Magnifies a picture. The triangulation is done before this returns, and is what `onProgress` reports.
 *
 * @example
 * const { width, height, bands } = magnify({ width: 80, height: 80, rgba }, { scale: 4 });
 * for (const { y, rows, rgba } of bands()) output.write(rgba);
 */
export function magnify(pixels: Pixels, { scale, method = 'ddt', ...options }: MagnifyOptions): Magnified {
  checkPixels(pixels);
  checkChoice('method', method, MAGNIFY_METHODS);
  if (!(scale >= 1)) throw new LinecastError('bad_request', `The scale must be a number of 1 or more, not ${scale}`);
  const { width, height } = scaledSize(pixels, scale);
  const bytes = method === 'ddt' ? buildMosaic(pixels, options).mesh.bytes : pixels.rgba;

  const memory = createMemory();
  const kernel = loadMosaicKernel(memory);
  const workspace = new Workspace(memory);
  const [source, blended, output] = workspace.reserve(bytes.length, 16 * (pixels.width + 4), BAND_ROWS * width * 4);
  workspace.view(source, bytes.length).set(bytes);
  const drawRow = (y: number, to: number) => {
    const sourceY = ((y + 0.5) * pixels.height) / height - 0.5;
    if (method === 'ddt') kernel.scanMosaic(source, sourceY, width / pixels.width, width, to);
    else kernel.interpolateRow(source, pixels.width, pixels.height, sourceY, method === 'bicubic', blended, width, to);
  };

  function* bands(): Generator<MagnifiedBand> {
    for (let y = 0; y < height; y += BAND_ROWS) {
      const rows = Math.min(BAND_ROWS, height - y);
      for (let row = 0; row < rows; row++) drawRow(y + row, output + row * width * 4);
      const rgba = Buffer.allocUnsafeSlow(rows * width * 4);
      workspace.view(output, rgba.length).copy(rgba);
      yield { y, rows, rgba };
    }
  }
  return { width, height, bands };
}
