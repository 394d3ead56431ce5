// Builds the objects that list their own vertices: polygons, meshes, lines and points.
import { LinecastError } from '../../../protocol/errors.js';
import type { LinesObject, MeshObject, PointsObject, PolygonObject } from '../../../protocol/objects/basic.js';
import { linearOfHex } from '../../geometry/color.js';
import { identity } from '../../geometry/matrix.js';
import type { Vec3 } from '../../geometry/types.js';
import { DEFAULT_MATERIAL, type Material, type Mesh, sequence } from '../model.js';
import type { Builder, Built } from './builder.js';

function single(mesh: Mesh, options?: Partial<Material>): Built {
  const material: Material = { ...DEFAULT_MATERIAL, ...options };
  if (mesh.colors || material.colorTexture) material.color = [1, 1, 1, 1];
  return { parts: [{ kind: 'mesh', mesh, material, matrix: identity() }] };
}

function perVertex<Item>(name: string, items: Item[] | undefined, count: number): Item[] | undefined {
  if (!items || items.length === count) return items;
  throw new LinecastError('bad_request', `It has ${count} positions and ${items.length} ${name}; give one for each`);
}

function verticesOf({ positions, colors }: Pick<PointsObject, 'positions' | 'colors'>) {
  const linear = perVertex('colors', colors, positions.length)?.flatMap((hex) => [...linearOfHex(hex), 1]);
  return { positions: new Float64Array(positions.flat()), colors: linear && new Float32Array(linear) };
}

function checkIndices(name: string, lists: number[][], count: number): void {
  const wrong = lists.findIndex((list) => list.some((index) => index >= count));
  if (wrong < 0) return;
  throw new LinecastError('bad_request', `${name}[${wrong}] names a position past the ${count} there are`);
}

/** Each face's normal by Newell's method, weighted by its area, summed at its corners. */
export function smoothNormals(positions: Vec3[], faces: number[][]): Vec3[] {
  const sums = positions.map((): Vec3 => [0, 0, 0]);
  for (const face of faces) {
    const origin = positions[face[0]];
    const corners = face.map((index) => positions[index].map((value, axis) => value - origin[axis]));
    for (let axis = 0; axis < 3; axis++) {
      const [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
      let area = 0;
      for (let i = 2; i < face.length; i++)
        area += corners[i - 1][u] * corners[i][v] - corners[i - 1][v] * corners[i][u];
      for (const index of face) sums[index][axis] += area;
    }
  }
  return sums;
}

export function unitNormals(normals: Vec3[]): Float32Array {
  return new Float32Array(normals.flatMap((normal) => normal.map((value) => value / (Math.hypot(...normal) || 1))));
}

/** Faces as a mesh, with the triangles' fast path where they all are. */
export function facesOf(faces: number[][]): Pick<Mesh, 'topology' | 'indices' | 'ringSizes'> {
  const indices = new Uint32Array(faces.flat());
  if (indices.length === faces.length * 3) return { topology: 'triangles', indices };
  return { topology: 'polygons', indices, ringSizes: Uint32Array.from(faces, (face) => face.length) };
}

export const buildPolygon: Builder<PolygonObject> = ({ rings, fillRule }) => {
  const positions = new Float64Array(rings.flat(2));
  return single({
    topology: 'polygons',
    positions,
    indices: sequence(positions.length / 3),
    ringSizes: Uint32Array.from(rings, (ring) => ring.length),
    ringCounts: Uint32Array.of(rings.length),
    fillRule,
  });
};

export const buildMesh: Builder<MeshObject> = async (object, context) => {
  const { positions, faces, smooth, texture } = object;
  checkIndices('faces', faces, positions.length);
  const given = perVertex('normals', object.normals, positions.length);
  const normals = given ?? (smooth ? smoothNormals(positions, faces) : undefined);
  const uvs = perVertex('uvs', object.uvs, positions.length);
  const mesh: Mesh = { ...verticesOf(object), ...facesOf(faces), normals: normals && unitNormals(normals) };
  if (!texture) return single(mesh);
  if (!uvs) throw new LinecastError('bad_request', 'A mesh with a texture needs uvs');
  const image = { name: `The texture of ${JSON.stringify(object.id)}`, bytes: await context.readAsset(texture) };
  mesh.uvs = new Float32Array(uvs.flat());
  return single(mesh, { colorTexture: { image, wrapU: 'repeat', wrapV: 'repeat' } });
};

export const buildLines: Builder<LinesObject> = (object) => {
  const lines = object.lines ?? [[...object.positions.keys()]];
  checkIndices('lines', lines, object.positions.length);
  const segments = lines.flatMap((line) => line.slice(1).flatMap((end, index) => [line[index], end]));
  return single({ topology: 'lines', ...verticesOf(object), indices: new Uint32Array(segments) });
};

export const buildPoints: Builder<PointsObject> = (object) =>
  single({ topology: 'points', ...verticesOf(object), indices: sequence(object.positions.length) }, { sizePixels: 3 });
