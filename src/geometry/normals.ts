// Smooth normals that keep creases. Around each vertex, faces that are linked by gentle bends share one
// area-weighted normal, so a scan stays smooth with a normal per vertex while a box keeps its edges.

export interface Faces {
  positions: Float32Array | Float64Array;
  indices: Uint32Array;
  /** Vertices in each face. Without it, the faces are triangles. */
  ringSizes?: Uint32Array;
  /** A number for each face. Faces in different groups never share a normal, and group 0 is flat. */
  smoothingGroups?: Uint32Array;
}

export interface CornerNormals {
  /** Three numbers a normal: one for each vertex, then the extra ones that creases need. */
  values: Float32Array;
  /** A normal for each corner. The faces' own `indices` array, if nothing is creased. */
  indices: Uint32Array;
}

/** Just under 45°, so that chamfers and octagons keep their edges. */
const CREASE_DEGREES = 44;
/** For surfaces that are meant to be smooth: only a near right angle is a crease. */
export const LENIENT_CREASE_DEGREES = 80;
/** A mesh in which no face has this share of the area is a scan, and its sharp bends are mostly noise. */
const SCAN_FACE_SHARE = 1 / 2000;
/** Up to this many faces at a vertex, every pair is compared; above it, each face with the few before it. */
const MAX_COMPARED = 24;

/** Newell's normal of each face: three numbers of unit length, then twice the area. */
function faceNormalsOf({ positions, indices, ringSizes }: Faces): Float32Array {
  const count = ringSizes?.length ?? indices.length / 3;
  const normals = new Float32Array(4 * count);
  for (let face = 0, start = 0; face < count; face++) {
    const end = start + (ringSizes ? ringSizes[face] : 3);
    const origin = 3 * indices[start];
    let x = 0;
    let y = 0;
    let z = 0;
    for (let corner = start + 2; corner < end; corner++) {
      const a = 3 * indices[corner - 1];
      const b = 3 * indices[corner];
      const ax = positions[a] - positions[origin];
      const ay = positions[a + 1] - positions[origin + 1];
      const az = positions[a + 2] - positions[origin + 2];
      const bx = positions[b] - positions[origin];
      const by = positions[b + 1] - positions[origin + 1];
      const bz = positions[b + 2] - positions[origin + 2];
      x += ay * bz - az * by;
      y += az * bx - ax * bz;
      z += ax * by - ay * bx;
    }
    const area = Math.sqrt(x * x + y * y + z * z);
    start = end;
    if (!(area > 0 && area < 1e36)) continue;
    normals[4 * face] = x / area;
    normals[4 * face + 1] = y / area;
    normals[4 * face + 2] = z / area;
    normals[4 * face + 3] = area;
  }
  return normals;
}

function likelyCreaseDegrees(faceNormals: Float32Array): number {
  let total = 0;
  let largest = 0;
  for (let at = 3; at < faceNormals.length; at += 4) {
    total += faceNormals[at];
    largest = Math.max(largest, faceNormals[at]);
  }
  return largest < SCAN_FACE_SHARE * total ? LENIENT_CREASE_DEGREES : CREASE_DEGREES;
}

function normalize(values: Float32Array): void {
  for (let at = 0; at < values.length; at += 3) {
    const length = Math.sqrt(values[at] ** 2 + values[at + 1] ** 2 + values[at + 2] ** 2);
    if (length > 0) for (let axis = 0; axis < 3; axis++) values[at + axis] /= length;
  }
}

/** For each of `count` normals, the unit sum of the faces whose corners use it. */
function sumNormals(faces: Faces, faceNormals: Float32Array, normalOfCorner: Uint32Array, count: number) {
  const sums = new Float32Array(3 * count);
  for (let face = 0, corner = 0; corner < normalOfCorner.length; face++) {
    const area = faceNormals[4 * face + 3];
    for (const end = corner + (faces.ringSizes ? faces.ringSizes[face] : 3); corner < end; corner++) {
      const at = 3 * normalOfCorner[corner];
      sums[at] += faceNormals[4 * face] * area;
      sums[at + 1] += faceNormals[4 * face + 1] * area;
      sums[at + 2] += faceNormals[4 * face + 2] * area;
    }
  }
  normalize(sums);
  return sums;
}

function dot(a: Float32Array, atA: number, b: Float32Array, atB: number): number {
  return a[atA] * b[atB] + a[atA + 1] * b[atB + 1] + a[atA + 2] * b[atB + 2];
}

/** Flags the vertices that may lie on a crease. Faces within half the angle of the mean are within it of each other. */
function findSuspects(faces: Faces, faceNormals: Float32Array, means: Float32Array, creaseRadians: number) {
  const { indices, ringSizes, smoothingGroups } = faces;
  const suspects = new Uint8Array(means.length / 3);
  if (smoothingGroups) return suspects.fill(1);
  const nearEnough = Math.cos(creaseRadians / 2);
  for (let face = 0, corner = 0; corner < indices.length; face++) {
    const hasArea = faceNormals[4 * face + 3] > 0;
    for (const end = corner + (ringSizes ? ringSizes[face] : 3); corner < end; corner++) {
      if (hasArea && dot(faceNormals, 4 * face, means, 3 * indices[corner]) < nearEnough) suspects[indices[corner]] = 1;
    }
  }
  return suspects;
}

/** The corners at each suspect vertex, and their faces: those of vertex v are at `starts[v]` up to `starts[v + 1]`. */
function listFans({ indices, ringSizes }: Faces, suspects: Uint8Array) {
  const starts = new Uint32Array(suspects.length + 2);
  for (let corner = 0; corner < indices.length; corner++) starts[indices[corner] + 2] += suspects[indices[corner]];
  for (let at = 2; at < starts.length; at++) starts[at] += starts[at - 1];
  const corners = new Uint32Array(starts[starts.length - 1]);
  const faces = new Uint32Array(corners.length);
  for (let face = 0, corner = 0; corner < indices.length; face++) {
    for (const end = corner + (ringSizes ? ringSizes[face] : 3); corner < end; corner++) {
      if (!suspects[indices[corner]]) continue;
      const slot = starts[indices[corner] + 1]++;
      corners[slot] = corner;
      faces[slot] = face;
    }
  }
  return { starts, corners, faces };
}

function rootOf(parents: Uint32Array, member: number): number {
  let root = member;
  while (parents[root] !== root) root = parents[root] = parents[parents[root]];
  return root;
}

/** Gives the corners on the far side of each crease a new normal. Returns how many normals there then are. */
function splitCreases(faces: Faces, faceNormals: Float32Array, suspects: Uint8Array, creaseRadians: number) {
  const fans = listFans(faces, suspects);
  const groups = faces.smoothingGroups;
  const minCosine = Math.cos(creaseRadians);
  const bendsGently = (a: number, b: number) =>
    (!groups || (groups[a] === groups[b] && groups[a] !== 0)) &&
    dot(faceNormals, 4 * a, faceNormals, 4 * b) >= minCosine;
  const parents = new Uint32Array(fans.corners.length);
  let indices = faces.indices;
  let count = suspects.length;
  for (let vertex = 0; vertex < suspects.length; vertex++) {
    const first = fans.starts[vertex];
    const end = fans.starts[vertex + 1];
    for (let slot = first; slot < end; slot++) {
      parents[slot] = faceNormals[4 * fans.faces[slot] + 3] > 0 ? slot : first;
      for (let other = Math.max(first, slot - MAX_COMPARED); other < slot; other++) {
        if (!bendsGently(fans.faces[slot], fans.faces[other])) continue;
        const a = rootOf(parents, slot);
        const b = rootOf(parents, other);
        parents[Math.max(a, b)] = Math.min(a, b);
      }
    }
    for (let slot = first + 1; slot < end; slot++) {
      const root = rootOf(parents, slot);
      if (root === first) continue;
      if (indices === faces.indices) indices = indices.slice();
      indices[fans.corners[slot]] = root === slot ? count++ : indices[fans.corners[root]];
    }
  }
  return { indices, count };
}

/**
 * Normals for faces that have none.
 *
 * @example
 * const { values, indices } = smoothNormals(cube); // 24 normals: three at each corner
 */
export function smoothNormals(faces: Faces, creaseDegrees?: number): CornerNormals {
  const faceNormals = faceNormalsOf(faces);
  const creaseRadians = ((creaseDegrees ?? likelyCreaseDegrees(faceNormals)) * Math.PI) / 180;
  const means = sumNormals(faces, faceNormals, faces.indices, faces.positions.length / 3);
  const suspects = findSuspects(faces, faceNormals, means, creaseRadians);
  const { indices, count } = splitCreases(faces, faceNormals, suspects, creaseRadians);
  return { values: indices === faces.indices ? means : sumNormals(faces, faceNormals, indices, count), indices };
}
