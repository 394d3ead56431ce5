// Packed coordinates are 32-bit floats, measured from an origin that is kept in double precision.
import type { Bounds, Vec3 } from '../../geometry/types.js';

/** Nearer to zero than this many times its size, a shape keeps its coordinates, so that parts still meet exactly. */
const FAR = 32;

export function originOf({ min, max }: Bounds): Vec3 {
  const size = Math.max(...max.map((high, axis) => high - min[axis]));
  return min.map((low, axis) => (Math.abs(low) > size * FAR ? (low + max[axis]) / 2 : 0)) as Vec3;
}
