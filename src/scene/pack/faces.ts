// Sorts a mesh's faces into polygons, which are scanned as they are, and triangles. A face becomes triangles
// only where that changes no pixel (a convex quadrilateral) or where triangles are what defines it: when it is
// not planar, or its normals, colours or texture coordinates are not linear across it.
import earcut, { deviation } from 'earcut';
import { vec3 } from 'gl-matrix';
import { areaVector, fitPlane, type PlaneFit, pointAt } from '../../geometry/plane.js';
import type { Vec3 } from '../../geometry/types.js';
import type { Mesh } from '../model.js';

/** A face counts as planar within this part of its size, which allows for files written with six digits. */
const PLANAR_TOLERANCE = 1e-4;
const LINEAR_TOLERANCE = 5e-4;

export interface Face {
  /** Its rings, one after another. */
  vertices: Uint32Array;
  ringSizes: Uint32Array;
  /** Three vertices that span its plane, anticlockwise seen from the front. */
  corners: [number, number, number];
}

export interface Faces {
  triangles: Uint32Array;
  polygons: Face[];
}

function isLinear(mesh: Mesh, vertices: Uint32Array, { corners, normal }: PlaneFit): boolean {
  const attributes = [mesh.normals, mesh.colors, mesh.uvs, mesh.emissiveUvs].filter((values) => values !== undefined);
  if (attributes.length === 0) return true;
  const [a, b, c] = corners;
  const offset = (vertex: number): Vec3 =>
    vec3.subtract([0, 0, 0], pointAt(mesh.positions, vertex), pointAt(mesh.positions, a)) as Vec3;
  const acrossC = vec3.cross([0, 0, 0], offset(c), normal);
  const acrossB = vec3.cross([0, 0, 0], normal, offset(b));
  const area = vec3.dot(offset(b), acrossC);
  return vertices.every((vertex) => {
    const weightB = vec3.dot(offset(vertex), acrossC) / area;
    const weightC = vec3.dot(offset(vertex), acrossB) / area;
    return attributes.every((values) => {
      const size = (values.length * 3) / mesh.positions.length;
      for (let k = 0; k < size; k++) {
        const base = values[a * size + k];
        const expected = base + (values[b * size + k] - base) * weightB + (values[c * size + k] - base) * weightC;
        if (Math.abs(values[vertex * size + k] - expected) > LINEAR_TOLERANCE) return false;
      }
      return true;
    });
  });
}

/** Whether both halves of a quadrilateral, cut from a to c, face the same way. */
function foldsFlat(positions: ArrayLike<number>, a: number, b: number, c: number, d: number): boolean {
  return vec3.dot(areaVector(positions, [a, b, c]), areaVector(positions, [a, c, d])) > 0;
}

/** Triangles that tile a face as seen along its normal, or nothing if it crosses itself there. */
function tile(mesh: Mesh, { vertices, ringSizes }: Face, normal: Vec3): number[] | undefined {
  const magnitudes = normal.map(Math.abs);
  const axis = magnitudes.indexOf(Math.max(...magnitudes));
  const flat: number[] = [];
  for (const vertex of vertices) {
    for (const k of [(axis + 1) % 3, (axis + 2) % 3])
      flat.push(mesh.positions[vertex * 3 + k] - mesh.positions[vertices[0] * 3 + k]);
  }
  const holes: number[] = [];
  for (const size of ringSizes.subarray(0, -1)) holes.push((holes.at(-1) ?? 0) + size);
  const triangles = earcut(flat, holes);
  if (triangles.length === 0 || !(deviation(flat, holes, 2, triangles) < 1e-6)) return undefined;
  const result = triangles.map((index) => vertices[index]);
  return vec3.dot(areaVector(mesh.positions, result.slice(0, 3)), normal) < 0 ? result.reverse() : result;
}

function fanOf(ring: Uint32Array): number[] {
  return Array.from(ring.subarray(2)).flatMap((vertex, index) => [ring[0], ring[index + 1], vertex]);
}

/** A face as triangles, as a polygon, or as nothing if it has no area. */
function classify(mesh: Mesh, vertices: Uint32Array, ringSizes: Uint32Array): number[] | Face {
  const single = ringSizes.length === 1;
  if (single && vertices.length === 4) {
    const [a, b, c, d] = vertices;
    if (foldsFlat(mesh.positions, a, b, c, d) && foldsFlat(mesh.positions, b, c, d, a)) return [a, b, c, a, c, d];
  }
  const fit = vertices.length >= 3 ? fitPlane(mesh.positions, vertices) : undefined;
  if (!fit) return [];
  const area = areaVector(mesh.positions, vertices.subarray(0, ringSizes[0]));
  const [a, b, c] = fit.corners;
  const face: Face = { vertices, ringSizes, corners: vec3.dot(area, fit.normal) < 0 ? [a, c, b] : [a, b, c] };
  const planar = fit.deviation <= fit.size * PLANAR_TOLERANCE;
  if (planar && isLinear(mesh, vertices, fit)) return face;
  return tile(mesh, face, area) ?? (planar || !single ? face : fanOf(vertices));
}

export function sortFaces(mesh: Mesh): Faces {
  const { indices, ringSizes, ringCounts } = mesh;
  if (mesh.topology === 'triangles' || !ringSizes) return { triangles: indices, polygons: [] };
  const triangles = new Uint32Array(indices.length * 3);
  const polygons: Face[] = [];
  let length = 0;
  for (let ring = 0, start = 0, face = 0; ring < ringSizes.length; face++) {
    const sizes = ringSizes.subarray(ring, ring + Math.max(1, ringCounts?.[face] ?? 1));
    const vertices = indices.subarray(start, start + sizes.reduce((sum, size) => sum + size, 0));
    const result = sizes.length === 1 && vertices.length === 3 ? vertices : classify(mesh, vertices, sizes);
    if ('corners' in result) {
      polygons.push(result);
    } else {
      triangles.set(result, length);
      length += result.length;
    }
    ring += sizes.length;
    start += vertices.length;
  }
  return { triangles: triangles.subarray(0, length), polygons };
}
