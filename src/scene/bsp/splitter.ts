// Chooses the plane of a BSP node: of a few candidates, the one that promises the fewest pieces in the end.
import type { Vec4 } from '../../geometry/types.js';
import { BACK, FRONT, type Piece, sideOf } from './piece.js';

/** A set of n pieces is taken to cost n to this power. Nearer to 1 it shuns splits; above, it wants balance. */
const GROWTH = 1.25;
const POLYGON_CANDIDATES = 4;
/** Smaller sets are split only by their own polygons' planes. */
const LEAST_FOR_AXES = 12;
/** A plane that holds no polygon must promise to save this much. */
const AXIS_GAIN = 0.98;

/** Evenly spread over the list, which follows the clusters and so is spread in space too. */
function sampleOf(pieces: Piece[], count: number): Piece[] {
  if (pieces.length <= count) return pieces;
  const sample: Piece[] = [];
  for (let index = 0; index < count; index++) sample.push(pieces[Math.floor(((index + 0.5) * pieces.length) / count)]);
  return sample;
}

function costOf(plane: Vec4, sample: Piece[], tolerance: number): number {
  let front = 0;
  let back = 0;
  for (const piece of sample) {
    const side = sideOf(piece, plane, tolerance);
    if (side & FRONT) front++;
    if (side & BACK) back++;
  }
  return front ** GROWTH + back ** GROWTH;
}

/**
 * Planes across the axes, through vertices near the middle. Without them a convex surface would make a list and not a
 * tree, since each of its polygons has all the others behind it.
 */
function axisPlanes(sample: Piece[]): Vec4[] {
  return [0, 1, 2].flatMap((axis) => {
    const values = Float64Array.from(sample, ({ points }) => points[axis]).sort();
    return (sample.length > 64 ? [0.5, 0.35, 0.65] : [0.5]).map((rank) => {
      const plane: Vec4 = [0, 0, 0, -values[Math.floor(values.length * rank)]];
      plane[axis] = 1;
      return plane;
    });
  });
}

export function choosePlane(pieces: Piece[], tolerance: number): Vec4 {
  let best = pieces[0].source.plane;
  if (pieces.length === 1) return best;
  const sample = sampleOf(pieces, 24 + Math.ceil(2 * Math.sqrt(pieces.length)));
  let least = Infinity;
  const consider = (plane: Vec4, ceiling: number): void => {
    const cost = costOf(plane, sample, tolerance);
    if (cost >= Math.min(least, ceiling)) return;
    least = cost;
    best = plane;
  };
  for (const { source } of sampleOf(pieces, POLYGON_CANDIDATES + (sample.length >> 5)))
    consider(source.plane, Infinity);
  if (pieces.length >= LEAST_FOR_AXES)
    for (const plane of axisPlanes(sample)) consider(plane, sample.length ** GROWTH * AXIS_GAIN);
  return best;
}
