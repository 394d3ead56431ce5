// The plane of a set of points, found through three of them that lie far apart.
import { vec3 } from 'gl-matrix';
import type { Vec3 } from './types.js';

export interface PlaneFit {
  /** Three of the vertices, anticlockwise around the normal. */
  corners: [number, number, number];
  /** Of unit length. */
  normal: Vec3;
  /** The distance between the first two corners: at least half the set's diameter. */
  size: number;
  /** The greatest distance of a vertex from the plane. */
  deviation: number;
}

export function pointAt(positions: ArrayLike<number>, vertex: number): Vec3 {
  return [positions[vertex * 3], positions[vertex * 3 + 1], positions[vertex * 3 + 2]];
}

/** The vertex with the greatest measure, which is taken of its offset from `origin`. */
function farthest(
  positions: ArrayLike<number>,
  vertices: ArrayLike<number>,
  [x, y, z]: Vec3,
  measure: (dx: number, dy: number, dz: number) => number,
): { vertex: number; value: number } {
  let vertex = vertices[0];
  let value = 0;
  for (let index = 0; index < vertices.length; index++) {
    const at = vertices[index] * 3;
    const candidate = measure(positions[at] - x, positions[at + 1] - y, positions[at + 2] - z);
    if (candidate > value) {
      value = candidate;
      vertex = vertices[index];
    }
  }
  return { vertex, value };
}

/** Nothing if the vertices lie on one line. */
export function fitPlane(positions: ArrayLike<number>, vertices: ArrayLike<number>): PlaneFit | undefined {
  const a = pointAt(positions, vertices[0]);
  const b = farthest(positions, vertices, a, (x, y, z) => x * x + y * y + z * z);
  const [ux, uy, uz] = vec3.subtract([0, 0, 0], pointAt(positions, b.vertex), a) as Vec3;
  const c = farthest(
    positions,
    vertices,
    a,
    (x, y, z) => (uy * z - uz * y) ** 2 + (uz * x - ux * z) ** 2 + (ux * y - uy * x) ** 2,
  );
  if (!(c.value > b.value ** 2 * 1e-24)) return undefined;
  const toC = vec3.subtract([0, 0, 0], pointAt(positions, c.vertex), a);
  const normal = vec3.scale([0, 0, 0], vec3.cross([0, 0, 0], [ux, uy, uz], toC), 1 / Math.sqrt(c.value)) as Vec3;
  const deviation = farthest(positions, vertices, a, (x, y, z) =>
    Math.abs(x * normal[0] + y * normal[1] + z * normal[2]),
  ).value;
  return { corners: [vertices[0], b.vertex, c.vertex], normal, size: Math.sqrt(b.value), deviation };
}

/** Newell's normal of a ring: twice its area, as a vector. */
export function areaVector(positions: ArrayLike<number>, ring: ArrayLike<number>): Vec3 {
  const sum: Vec3 = [0, 0, 0];
  const origin = ring[0] * 3;
  for (let index = 2; index < ring.length; index++) {
    const b = ring[index - 1] * 3;
    const c = ring[index] * 3;
    for (let axis = 0; axis < 3; axis++) {
      const u = (axis + 1) % 3;
      const v = (axis + 2) % 3;
      sum[axis] +=
        (positions[b + u] - positions[origin + u]) * (positions[c + v] - positions[origin + v]) -
        (positions[b + v] - positions[origin + v]) * (positions[c + u] - positions[origin + u]);
    }
  }
  return sum;
}
