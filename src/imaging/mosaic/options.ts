// The choices that triangulating and magnifying offer, and their checks. Each list has its default first.
import { LinecastError } from '../../../protocol/errors.js';
import { checkLimit, DEFAULT_LIMITS } from '../../../protocol/limits.js';
import type { Pixels } from '../../geometry/types.js';

export const MAGNIFY_METHODS = ['ddt', 'bicubic', 'bilinear'] as const;
/** In the order of the kernel's Cost. */
export const MOSAIC_COSTS = ['gradient', 'abn', 'jnd', 'dlp', 'dp'] as const;
export const MOSAIC_COLORS = ['luminance', 'rgb'] as const;
export const MOSAIC_OPTIMIZERS = ['look-ahead', 'lawson'] as const;

export type MagnifyMethod = (typeof MAGNIFY_METHODS)[number];

export interface TriangulateOptions {
  /** The paper's `gradient` cost by default, or one of the four that it is compared with. */
  cost?: (typeof MOSAIC_COSTS)[number];
  /** `luminance` by default. `rgb` also sees edges between colours of equal brightness, and is slower. */
  color?: (typeof MOSAIC_COLORS)[number];
  /** `look-ahead` by default. */
  optimizer?: (typeof MOSAIC_OPTIMIZERS)[number];
  /** The most passes over the edges, 4 by default. It stops sooner once a pass swaps nothing. */
  passes?: number;
  /** Called now and then with the share of the work that is done, from 0 to 1. */
  onProgress?: (fraction: number) => void;
}

export function checkChoice(name: string, value: string, choices: readonly string[]): void {
  if (choices.includes(value)) return;
  throw new LinecastError('bad_request', `The ${name} must be one of ${choices.join(', ')}, not "${value}"`);
}

export function checkPixels({ width, height, rgba }: Pixels): void {
  if (![width, height].every((side) => Number.isInteger(side) && side > 0) || rgba.length !== width * height * 4) {
    throw new LinecastError('bad_request', `${rgba.length} bytes are not a picture of ${width}x${height} RGBA pixels`);
  }
  checkLimit(DEFAULT_LIMITS, 'maxTextureSide', width, 'Width of the picture');
  checkLimit(DEFAULT_LIMITS, 'maxTextureSide', height, 'Height of the picture');
}
