// Magnifies a picture band by band, so that the result is never held whole.
import { LinecastError } from '../../../protocol/errors.js';
import { checkLimit, DEFAULT_LIMITS } from '../../../protocol/limits.js';
import type { Pixels } from '../../geometry/types.js';
import { createMemory } from '../../wasm/kernel.js';
import { loadMosaicKernel } from '../../wasm/mosaic.js';
import { Workspace } from '../../wasm/workspace.js';
import { Mosaic } from './mosaic.js';
import { checkChoice, checkPixels, MAGNIFY_METHODS, type MagnifyMethod, type TriangulateOptions } from './options.js';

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

interface Drawer {
  memory: WebAssembly.Memory;
  /** Draws the row that lies `y` source rows below the first pixel's centre. */
  drawRow(y: number, output: number): void;
}

function mosaicDrawer(pixels: Pixels, width: number, options: TriangulateOptions): Drawer {
  const mosaic = new Mosaic(pixels, options);
  mosaic.optimize();
  const { memory, kernel, address } = mosaic;
  return { memory, drawRow: (y, output) => kernel.scanMosaic(address, y, width / pixels.width, width, output) };
}

function filterDrawer({ width: columns, height: rows, rgba }: Pixels, width: number, method: MagnifyMethod): Drawer {
  const memory = createMemory();
  const kernel = loadMosaicKernel(memory);
  const [source, blended] = new Workspace(memory).reserve(rgba.length, 16 * (columns + 4));
  new Uint8Array(memory.buffer, source).set(rgba);
  const cubic = method === 'bicubic';
  return {
    memory,
    drawRow: (y, output) => kernel.interpolateRow(source, columns, rows, y, cubic, blended, width, output),
  };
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
  const drawer = method === 'ddt' ? mosaicDrawer(pixels, width, options) : filterDrawer(pixels, width, method);
  const workspace = new Workspace(drawer.memory);
  const [output] = workspace.reserve(BAND_ROWS * width * 4);

  function* bands(): Generator<MagnifiedBand> {
    for (let y = 0; y < height; y += BAND_ROWS) {
      const rows = Math.min(BAND_ROWS, height - y);
      for (let row = 0; row < rows; row++) {
        drawer.drawRow(((y + row + 0.5) * pixels.height) / height - 0.5, output + row * width * 4);
      }
      const rgba = Buffer.allocUnsafeSlow(rows * width * 4);
      workspace.view(output, rgba.length).copy(rgba);
      yield { y, rows, rgba };
    }
  }
  return { width, height, bands };
}
