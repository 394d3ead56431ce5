// The geometry of showing an old frame to a head that has turned since. Under a pure turn, depth does not matter:
// one 3×3 matrix takes each pixel of the new view to its place in the old.
import type { Eye } from '../stereo.js';
import { cross, dot, type Mat4, multiply, scale, type Vec3 } from '../vector.js';

/** Widens a frustum about its own centre line, so that an off-centre one stays so. The original is its middle part. */
export function withMargin(projection: Mat4, margin: number): Mat4 {
  return projection.map((value, index) => (index % 4 < 2 ? value / (1 + margin) : value));
}

/** The rows of the matrix from a direction in the scene to clip x, y and w. */
function directionToClip({ viewMatrix, projectionMatrix }: Eye): Vec3[] {
  const matrix = multiply(projectionMatrix, viewMatrix);
  return [0, 1, 3].map((row) => [matrix[row], matrix[row + 4], matrix[row + 8]]);
}

/** Column-major, from (x, y, 1) in the device coordinates of `now` to homogeneous ones of `drawn`. */
export function reprojection(drawn: Eye, now: Eye): number[] {
  const [x, y, w] = directionToClip(now);
  const inverseColumns = [cross(y, w), cross(w, x), cross(x, y)].map((it) => scale(it, 1 / dot(x, cross(y, w))));
  const rows = directionToClip(drawn);
  return inverseColumns.flatMap((direction) => rows.map((row) => dot(row, direction)));
}
