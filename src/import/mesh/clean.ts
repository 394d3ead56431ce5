// The last step of every mesh reader: what is not a finite number never reaches the packer.
import type { Mesh } from '../../scene/model.js';
import type { Source } from '../source.js';

/** Beyond this a coordinate's square overflows 32 bits. Scanners write such values, FLT_MAX say, for "no data". */
const MAX_COORDINATE = 1e18;
const CORNERS = { triangles: 3, polygons: 0, lines: 2, points: 1 };

function allWithin(values: Float32Array | Float64Array, from: number, to: number): boolean {
  for (let at = from; at < to; at++) if (!(Math.abs(values[at]) <= MAX_COORDINATE)) return false;
  return true;
}

/** Drops the faces that touch a vertex with no finite position, and zeroes other bad values. Copies what it changes. */
export function withFiniteValues(mesh: Mesh, source: Source): Mesh {
  const clean = { ...mesh };
  for (const name of ['normals', 'colors', 'uvs', 'emissiveUvs'] as const) {
    const values = mesh[name];
    if (!values || allWithin(values, 0, values.length)) continue;
    clean[name] = values.map((value) => (Math.abs(value) <= MAX_COORDINATE ? value : 0));
  }
  if (allWithin(mesh.positions, 0, mesh.positions.length)) return clean;
  source.warn('Vertices that are not finite numbers are left out, with their faces');
  return dropBadVertices(clean);
}

function dropBadVertices(mesh: Mesh): Mesh {
  const isGood = (vertex: number) => allWithin(mesh.positions, 3 * vertex, 3 * vertex + 3);
  const indices = new Uint32Array(mesh.indices.length);
  const ringSizes = mesh.ringSizes?.slice();
  let [kept, keptRings] = [0, 0];
  for (let face = 0, start = 0; start < mesh.indices.length; face++) {
    const size = mesh.ringSizes?.[face] ?? CORNERS[mesh.topology];
    const corners = mesh.indices.subarray(start, start + size);
    start += size;
    if (!corners.every(isGood)) continue;
    indices.set(corners, kept);
    kept += size;
    if (ringSizes) ringSizes[keptRings++] = size;
  }
  // The unused vertices move onto a used one, where they cannot stretch any bounds.
  const standIn = kept > 0 ? mesh.positions.subarray(3 * indices[0], 3 * indices[0] + 3) : [0, 0, 0];
  const positions = mesh.positions.slice();
  for (let vertex = 0; vertex < positions.length / 3; vertex++) if (!isGood(vertex)) positions.set(standIn, 3 * vertex);
  return { ...mesh, positions, indices: indices.subarray(0, kept), ringSizes: ringSizes?.subarray(0, keptRings) };
}
