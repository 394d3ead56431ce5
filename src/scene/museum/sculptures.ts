// The sculptures' shapes: smooth ones from formulas, and a compound of solids that pass through each other.
import { quat, vec3 } from 'gl-matrix';
import type { Vec3 } from '../../geometry/types.js';
import type { Surface } from './assets.js';
import { type Solid, TURN, times } from './shapes.js';

/** The step by which slopes are measured, in a formula's own parameter. */
const STEP = 1e-4;

const difference = (a: Vec3, b: Vec3): Vec3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
const unit = (vector: Vec3): Vec3 => vec3.normalize([0, 0, 0], vector) as Vec3;
const square = (a: Vec3, b: Vec3): Vec3 => unit(vec3.cross([0, 0, 0], a, b) as Vec3);

/** Samples `at(u, v)`, for both from 0 to 1, on a grid. */
function surface(columns: number, rows: number, at: (u: number, v: number) => Vec3): Surface {
  const vertices = times((columns + 1) * (rows + 1), (index) => {
    const [u, v] = [(index % (columns + 1)) / columns, Math.floor(index / (columns + 1)) / rows];
    const position = at(u, v);
    return { position, normal: square(difference(at(u + STEP, v), position), difference(at(u, v + STEP), position)) };
  });
  const triangles = times(columns * rows, (cell) => {
    const low = cell + Math.floor(cell / columns);
    const high = low + columns + 1;
    return [
      [low, low + 1, high + 1],
      [low, high + 1, high],
    ];
  });
  return { vertices, triangles: triangles.flat() };
}

/** A tube around a trefoil knot, standing on two of its lobes. */
export function trefoil(): Surface {
  const [size, thickness] = [0.28, 0.13];
  const lift = 2.06 * size + thickness - 0.01;
  const spine = (angle: number): Vec3 => [
    size * (Math.sin(angle) + 2 * Math.sin(2 * angle)),
    lift - size * (Math.cos(angle) - 2 * Math.cos(2 * angle)),
    -size * 1.15 * Math.sin(3 * angle),
  ];
  return surface(28, 200, (u, v) => {
    const center = spine(v * TURN);
    const along = difference(spine(v * TURN + STEP), center);
    const outwards = square(along, [0, 0, 1]);
    const across = square(along, outwards);
    const [cos, sin] = [thickness * Math.cos(u * TURN), thickness * Math.sin(u * TURN)];
    return center.map((value, axis) => value + cos * outwards[axis] + sin * across[axis]) as Vec3;
  });
}

/** A vase with flutes that twist around it. */
export function vase(): Surface {
  return surface(96, 36, (u, v) => {
    const profile = 0.11 + 0.2 * Math.sin(Math.PI * Math.min(v / 0.82, 1) ** 1.25) ** 2 + 0.06 * v ** 12;
    const radius = profile * (1 + 0.045 * Math.sin(Math.PI * v) * Math.cos(TURN * (12 * u + 2.5 * v)));
    return [radius * Math.sin(u * TURN), 1.05 * v, radius * Math.cos(u * TURN)];
  });
}

/** The five tetrahedra that fit in a dodecahedron. Nothing is cut: the renderer finds where they cross. */
export function fiveTetrahedra(radius: number): Solid[] {
  const axis = unit([0, 1, (1 + Math.sqrt(5)) / 2]);
  const corners: Vec3[] = [
    [1, 1, 1],
    [1, -1, -1],
    [-1, 1, -1],
    [-1, -1, 1],
  ];
  return times(5, (index) => {
    const turn = quat.setAxisAngle([0, 0, 0, 1], axis, (index * TURN) / 5);
    const [a, b, c, d] = corners.map(
      (corner) => vec3.transformQuat([0, 0, 0], vec3.scale([0, 0, 0], unit(corner), radius), turn) as Vec3,
    );
    return [
      [a, b, c],
      [a, c, d],
      [a, d, b],
      [b, d, c],
    ];
  });
}
