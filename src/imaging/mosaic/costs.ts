// What an edge costs ("Cost functions for gray-scale images" and "Color images" in Yu, Morse and Sederberg).
import type { Pixels } from '../../geometry/types.js';
import { type MosaicMesh, OUTSIDE, stepX, stepY } from './mesh.js';

/** From the gradients (a, b) of an edge's two triangles, and the square of its length. */
type CostFunction = (a1: number, b1: number, a3: number, b3: number, lengthSquared: number) => number;

/** Gradients count as parallel when 1 - cos θ is under this, so that rounding alone never swaps an edge. */
const PARALLEL = 1e-7;

const jumpSquared = (a1: number, b1: number, a3: number, b3: number) => (a1 - a3) ** 2 + (b1 - b3) ** 2;

// The last four are by Dyn, Levin and Rippa. The gradient jumps only across the edge, and both apexes are
// 1 / length away from it, which makes their formulas short.
export const COST_FUNCTIONS = {
  /** The paper's own: the bend in the contours, weighted by their contrast. */
  gradient(a1, b1, a3, b3) {
    const magnitudes = Math.sqrt((a1 * a1 + b1 * b1) * (a3 * a3 + b3 * b3));
    const cost = magnitudes - a1 * a3 - b1 * b3;
    return cost > PARALLEL * magnitudes ? cost : 0;
  },
  /** The angle between normals. */
  abn(a1, b1, a3, b3) {
    return Math.atan2(Math.sqrt(jumpSquared(a1, b1, a3, b3) + (a1 * b3 - a3 * b1) ** 2), a1 * a3 + b1 * b3 + 1);
  },
  /** The jump in normal derivatives. */
  jnd(a1, b1, a3, b3) {
    return Math.sqrt(jumpSquared(a1, b1, a3, b3));
  },
  /** Deviations from linear polynomials. */
  dlp(a1, b1, a3, b3, lengthSquared) {
    return Math.sqrt((2 * jumpSquared(a1, b1, a3, b3)) / lengthSquared);
  },
  /** Distances from planes. */
  dp(a1, b1, a3, b3, lengthSquared) {
    const slopes = 1 / (a1 * a1 + b1 * b1 + 1) + 1 / (a3 * a3 + b3 * b3 + 1);
    return Math.sqrt((slopes * jumpSquared(a1, b1, a3, b3)) / lengthSquared);
  },
} satisfies Record<string, CostFunction>;

export type MosaicCost = keyof typeof COST_FUNCTIONS;
/** One cost from the luminance (equation 4), or the weighted sum of each channel's (equation 5). */
export type MosaicColor = 'luminance' | 'rgb';

const LUMINANCE = [0.21267, 0.71516, 0.07217];

/** Intensities from 0 to 255, by vertex. */
interface Plane {
  values: Float32Array;
  weight: number;
}

function planeOf(
  mesh: MosaicMesh,
  { width, height }: Pixels,
  weight: number,
  valueAt: (byte: number) => number,
): Plane {
  const values = new Float32Array(mesh.height * mesh.stride);
  for (let y = 0; y < mesh.height; y++) {
    for (let x = 0; x < mesh.width; x++) {
      values[y * mesh.stride + x] = valueAt(4 * (Math.min(y, height - 1) * width + Math.min(x, width - 1)));
    }
  }
  return { values, weight };
}

/** Colours are premultiplied, so hidden ones have no say, and alpha that varies is a plane of its own. */
function planesOf(mesh: MosaicMesh, pixels: Pixels, color: MosaicColor): Plane[] {
  const { rgba } = pixels;
  const mixed = (weight: number, [red, green, blue]: number[]) =>
    planeOf(
      mesh,
      pixels,
      weight,
      (at) => (red * rgba[at] + green * rgba[at + 1] + blue * rgba[at + 2]) * (rgba[at + 3] / 255),
    );
  const planes =
    color === 'luminance'
      ? [mixed(1, LUMINANCE)]
      : LUMINANCE.map((weight, channel) => mixed(weight, [0, 0, 0].with(channel, 1)));
  let at = 3;
  while (at < rgba.length && rgba[at] === rgba[3]) at += 4;
  return at < rgba.length ? [...planes, planeOf(mesh, pixels, 1, (byte) => rgba[byte + 3])] : planes;
}

export class EdgeCosts {
  readonly #mesh: MosaicMesh;
  readonly #planes: Plane[];
  readonly #costOf: CostFunction;

  constructor(mesh: MosaicMesh, pixels: Pixels, cost: MosaicCost, color: MosaicColor) {
    this.#mesh = mesh;
    this.#planes = planesOf(mesh, pixels, color);
    this.#costOf = COST_FUNCTIONS[cost];
  }

  /** The cost of edge (a, b) between triangles (a, b, c) and (b, a, d), whether or not they are in the mesh. */
  of(a: number, b: number, c: number, d: number): number {
    if (d === OUTSIDE) return 0;
    const mesh = this.#mesh;
    const along = mesh.step(a, b);
    const toC = mesh.step(a, c);
    const toD = mesh.step(a, d);
    const x = stepX(along);
    const y = stepY(along);
    let cost = 0;
    for (let index = 0; index < this.#planes.length; index++) {
      const { values, weight } = this.#planes[index];
      const rise = values[b] - values[a];
      const riseC = values[c] - values[a];
      const riseD = values[d] - values[a];
      const a1 = rise * stepY(toC) - riseC * y;
      const b1 = riseC * x - rise * stepX(toC);
      const a3 = riseD * y - rise * stepY(toD);
      const b3 = rise * stepX(toD) - riseD * x;
      cost += weight * this.#costOf(a1, b1, a3, b3, x * x + y * y);
    }
    return Math.fround(cost);
  }
}
