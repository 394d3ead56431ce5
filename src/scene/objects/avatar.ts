// The shapes that stand for other users: a head with a visor, and a hand. A head is one unit wide and looks along -z.
import { identity } from '../../geometry/matrix.js';
import type { Vec3 } from '../../geometry/types.js';
import { DEFAULT_MATERIAL, type Material, type MeshPart } from '../model.js';
import type { Built } from './builder.js';
import { facesOf, smoothNormals, unitNormals } from './vertices.js';

const RINGS = 14;
const SEGMENTS = 24;

/** A superellipsoid: a ball when `roundness` is 1, and nearer a box as it falls to 0. */
function roundedBox(center: Vec3, radii: Vec3, roundness: number, options: Partial<Material> = {}): MeshPart {
  const square = (value: number) => Math.sign(value) * Math.abs(value) ** roundness;
  const positions: Vec3[] = [];
  const faces: number[][] = [];
  for (let ring = 0; ring <= RINGS; ring++) {
    const latitude = Math.PI * (ring / RINGS - 0.5);
    for (let segment = 0; segment < SEGMENTS; segment++) {
      const longitude = (2 * Math.PI * segment) / SEGMENTS;
      const across = square(Math.cos(latitude));
      const unit = [
        across * square(Math.sin(longitude)),
        square(Math.sin(latitude)),
        across * square(Math.cos(longitude)),
      ];
      positions.push(unit.map((value, axis) => center[axis] + value * radii[axis]) as Vec3);
      if (ring === RINGS) continue;
      const [here, next] = [ring * SEGMENTS + segment, ring * SEGMENTS + ((segment + 1) % SEGMENTS)];
      faces.push([here, next, next + SEGMENTS], [here, next + SEGMENTS, here + SEGMENTS]);
    }
  }
  const normals = unitNormals(smoothNormals(positions, faces));
  const mesh = { ...facesOf(faces), positions: new Float64Array(positions.flat()), normals };
  return { kind: 'mesh', mesh, matrix: identity(), material: { ...DEFAULT_MATERIAL, doubleSided: false, ...options } };
}

/** Parts with this name take the user's colour. */
export const TINTED = 'tinted';

export function buildHead(): Built {
  const eye = (x: number) => roundedBox([x, 0.04, -0.2], [0.05, 0.08, 0.03], 0.8, { color: [1, 1, 1, 1], unlit: true });
  return {
    parts: [
      { ...roundedBox([0, 0, 0.3], [0.5, 0.46, 0.46], 0.75), name: TINTED },
      { ...roundedBox([0, -0.82, 0.34], [0.44, 0.3, 0.3], 0.85), name: TINTED },
      roundedBox([0, 0.04, 0], [0.42, 0.2, 0.21], 0.5, { color: [0.012, 0.014, 0.02, 1] }),
      eye(-0.15),
      eye(0.15),
    ],
  };
}

export function buildHand(): Built {
  return {
    parts: [
      { ...roundedBox([0, 0, 0.05], [0.13, 0.15, 0.2], 0.75), name: TINTED },
      { ...roundedBox([0, 0.08, -0.22], [0.045, 0.045, 0.18], 0.8), name: TINTED },
    ],
  };
}
