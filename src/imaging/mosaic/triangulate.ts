// Image reconstruction by data-dependent triangulation, after Yu, Morse and Sederberg: a mosaic of triangles on the
// pixel centres, whose edges follow the picture's contours.
import { LinecastError } from '../../../protocol/errors.js';
import type { Pixels } from '../../geometry/types.js';
import { COST_FUNCTIONS, EdgeCosts, type MosaicColor, type MosaicCost } from './costs.js';
import { MosaicMesh } from './mesh.js';
import { type MosaicOptimizer, Optimizer } from './optimize.js';

export interface TriangulateOptions {
  /** The paper's `gradient` cost by default, or one of the four that it is compared with. */
  cost?: MosaicCost;
  /** `luminance` by default. `rgb` also sees edges between colours of equal brightness, and is slower. */
  color?: MosaicColor;
  /** `look-ahead` by default. */
  optimizer?: MosaicOptimizer;
  /** The most passes over the edges, 4 by default. It stops sooner once a pass swaps nothing. */
  passes?: number;
  /** Called now and then with the share of the work that is done, from 0 to 1. */
  onProgress?: (fraction: number) => void;
}

export interface Triangulation {
  /** Three pixel indices, y × width + x, for each triangle. All turn from +x to +y. */
  triangles: Uint32Array;
  /** The sum of the edges' costs at the start and after each pass, for intensities from 0 to 255. */
  costs: number[];
}

/** Keeps every index into the mesh within 31 bits. */
const MAX_PIXELS = 100_000_000;
const ENTRIES_PER_REPORT = 1 << 16;

export function checkChoice(name: string, value: string, choices: readonly string[]): void {
  if (choices.includes(value)) return;
  throw new LinecastError('bad_request', `The ${name} must be one of ${choices.join(', ')}, not "${value}"`);
}

export function checkPixels({ width, height, rgba }: Pixels): void {
  if (![width, height].every((side) => Number.isInteger(side) && side > 0) || rgba.length !== width * height * 4) {
    throw new LinecastError('bad_request', `${rgba.length} bytes are not a picture of ${width}x${height} RGBA pixels`);
  }
  if (Math.max(width, 16) * Math.max(height, 2) > MAX_PIXELS) {
    throw new LinecastError(
      'limit_exceeded',
      `${width}x${height} is over the limit of ${MAX_PIXELS} pixels for a mosaic`,
    );
  }
}

export function buildMosaic(pixels: Pixels, options: TriangulateOptions = {}): { mesh: MosaicMesh; costs: number[] } {
  const { cost = 'gradient', color = 'luminance', optimizer = 'look-ahead', passes = 4, onProgress } = options;
  checkPixels(pixels);
  checkChoice('cost', cost, Object.keys(COST_FUNCTIONS));
  checkChoice('color', color, ['luminance', 'rgb']);
  checkChoice('optimizer', optimizer, ['look-ahead', 'lawson']);
  if (!(passes >= 0)) throw new LinecastError('bad_request', `The number of passes must be 0 or more, not ${passes}`);

  const mesh = new MosaicMesh(pixels);
  const swapper = new Optimizer(mesh, new EdgeCosts(mesh, pixels, cost, color), optimizer);
  const costs = [swapper.total];
  for (let pass = 0, swaps = 1; pass < passes && swaps > 0; pass++) {
    swaps = 0;
    for (let from = 0; from < mesh.entries; from += ENTRIES_PER_REPORT) {
      // Each pass has about half the work of the one before.
      onProgress?.((1 - 0.5 ** pass * (1 - from / mesh.entries / 2)) / (1 - 0.5 ** passes));
      swaps += swapper.sweep(from, Math.min(from + ENTRIES_PER_REPORT, mesh.entries));
    }
    costs.push(swapper.total);
  }
  onProgress?.(1);
  return { mesh, costs };
}

/**
 * Triangulates a picture's pixel centres. A picture that is one pixel thin has no triangles.
 *
 * @example
 * const { triangles, costs } = triangulate({ width, height, rgba }, { optimizer: 'lawson' });
 */
export function triangulate(pixels: Pixels, options?: TriangulateOptions): Triangulation {
  const { mesh, costs } = buildMosaic(pixels, options);
  return { triangles: Math.min(pixels.width, pixels.height) > 1 ? mesh.triangles() : new Uint32Array(0), costs };
}
