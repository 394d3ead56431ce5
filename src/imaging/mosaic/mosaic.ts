// Image reconstruction by data-dependent triangulation, after Yu, Morse and Sederberg: a mosaic of triangles on the
// pixel centres, whose edges follow the picture's contours. This lays one out in memory and drives its kernel.
import { LinecastError } from '../../../protocol/errors.js';
import type { Pixels } from '../../geometry/types.js';
import { createMemory } from '../../wasm/kernel.js';
import { Edge, MosaicHeader, Plane } from '../../wasm/mosaic.generated.js';
import { loadMosaicKernel } from '../../wasm/mosaic.js';
import { Workspace } from '../../wasm/workspace.js';
import {
  checkChoice,
  checkPixels,
  MOSAIC_COLORS,
  MOSAIC_COSTS,
  MOSAIC_OPTIMIZERS,
  type TriangulateOptions,
} from './options.js';

/** Wide enough that the difference of two vertices of a quadrilateral tells dx from dy. */
const MIN_STRIDE = 32;

/** What a plane of intensities takes from red, green, blue and alpha, in 1/1024, and what its costs count for. */
interface PlaneRecipe {
  shares: [number, number, number, number];
  weight: number;
}

const ALPHA_PLANE: PlaneRecipe = { shares: [0, 0, 0, 1024], weight: 1 };
/** Equations 4 and 5. */
const COLOR_PLANES: Record<(typeof MOSAIC_COLORS)[number], PlaneRecipe[]> = {
  luminance: [{ shares: [218, 732, 74, 0], weight: 1 }],
  rgb: [
    { shares: [1024, 0, 0, 0], weight: 0.21267 },
    { shares: [0, 1024, 0, 0], weight: 0.71516 },
    { shares: [0, 0, 1024, 0], weight: 0.07217 },
  ],
};

function alphaVaries({ rgba }: Pixels): boolean {
  for (let at = 7; at < rgba.length; at += 4) if (rgba[at] !== rgba[3]) return true;
  return false;
}

/** A mosaic in a memory of its own, which src/kernels/mosaic/grid.ts describes. It starts with two triangles a cell. */
export class Mosaic {
  readonly memory = createMemory();
  readonly kernel = loadMosaicKernel(this.memory);
  readonly address: number;
  readonly byteLength: number;
  readonly #gridRows: number;
  readonly #options: TriangulateOptions;

  constructor(pixels: Pixels, options: TriangulateOptions = {}) {
    const { cost = 'gradient', color = 'luminance', optimizer = 'look-ahead', passes = 0 } = options;
    checkPixels(pixels);
    checkChoice('cost', cost, MOSAIC_COSTS);
    checkChoice('color', color, MOSAIC_COLORS);
    checkChoice('optimizer', optimizer, MOSAIC_OPTIMIZERS);
    if (!(passes >= 0)) throw new LinecastError('bad_request', `The number of passes must be 0 or more, not ${passes}`);
    this.#options = options;

    const [width, height] = [Math.max(pixels.width, 2), Math.max(pixels.height, 2)];
    const header = { width, height, stride: Math.max(2 * width, MIN_STRIDE) };
    const recipes = [...COLOR_PLANES[color], ...(alphaVaries(pixels) ? [ALPHA_PLANE] : [])];
    this.#gridRows = 2 * height - 1;
    this.byteLength = MosaicHeader.BYTES + this.#gridRows * header.stride * Edge.BYTES;
    const [address, steps, records, ...planes] = new Workspace(this.memory).reserve(
      this.byteLength,
      this.kernel.stepTableBytes(header.stride),
      recipes.length * Plane.BYTES,
      ...recipes.map(() => 4 * height * header.stride),
    );
    this.address = address;
    const data = new DataView(this.memory.buffer);
    for (const field of ['width', 'height', 'stride'] as const)
      data.setInt32(address + MosaicHeader[field], header[field], true);
    this.kernel.startMesh(address, steps);
    // The pixels pass through the first plane, which is not filled yet.
    new Uint8Array(this.memory.buffer, planes[0], pixels.rgba.length).set(pixels.rgba);
    this.kernel.paintVertices(planes[0], pixels.width, pixels.height);
    for (const [index, { shares, weight }] of recipes.entries()) {
      this.kernel.fillPlane(planes[index], ...shares);
      data.setUint32(records + index * Plane.BYTES + Plane.values, planes[index], true);
      data.setFloat32(records + index * Plane.BYTES + Plane.weight, weight, true);
    }
    this.kernel.startPricing(MOSAIC_COSTS.indexOf(cost), records, recipes.length);
    this.kernel.cutCells();
  }

  optimize(onPass?: () => void): void {
    const { optimizer, passes = 4, onProgress } = this.#options;
    for (let pass = 0, swaps = 1; pass < passes && swaps > 0; pass++) {
      swaps = 0;
      for (let row = 0; row < this.#gridRows; row++) {
        // Each pass has about half the work of the one before.
        onProgress?.((1 - 0.5 ** pass * (1 - row / this.#gridRows / 2)) / (1 - 0.5 ** Math.ceil(passes)));
        swaps += this.kernel.optimizeRow(row, optimizer !== 'lawson');
      }
      onPass?.();
    }
    onProgress?.(1);
  }
}
