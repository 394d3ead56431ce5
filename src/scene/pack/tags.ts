// What the kernel needs to know about a face besides its corners: the bits of its tag, and for a cluster of
// faces, the cone of their normals.
import type { Vec3, Vec4 } from '../../geometry/types.js';
import { FLAT, OPPOSED, PATCH } from '../../wasm/render.generated.js';
import type { Mesh } from '../model.js';

/** For each vertex, one that stands for all that triangles connect it to. */
function findPatches(vertexCount: number, triangles: Uint32Array): Uint32Array {
  const parents = new Uint32Array(vertexCount);
  for (let vertex = 0; vertex < vertexCount; vertex++) parents[vertex] = vertex;
  const rootOf = (vertex: number): number => {
    let at = vertex;
    while (parents[at] !== at) at = parents[at] = parents[parents[at]];
    return at;
  };
  for (let at = 0; at < triangles.length; at += 3) {
    const root = rootOf(triangles[at]);
    parents[rootOf(triangles[at + 1])] = root;
    parents[rootOf(triangles[at + 2])] = root;
  }
  for (let vertex = 0; vertex < vertexCount; vertex++) parents[vertex] = rootOf(vertex);
  return parents;
}

function patchBits(key: number): number {
  return (Math.imul(key, 0x9e3779b1) >>> 26) & PATCH;
}

/** Tags the faces of one cluster after another. */
export class FaceTagger {
  private readonly mesh: Mesh;
  private readonly patches?: Uint32Array;
  private faceNormals: number[] = [];

  constructor(mesh: Mesh, triangles: Uint32Array) {
    this.mesh = mesh;
    if (mesh.normals) this.patches = findPatches(mesh.positions.length / 3, triangles);
  }

  /** The tag of the face with the vertices a, b and c. */
  tag(a: number, b: number, c: number): number {
    const { positions: p, normals: n } = this.mesh;
    const ux = p[b * 3] - p[a * 3];
    const uy = p[b * 3 + 1] - p[a * 3 + 1];
    const uz = p[b * 3 + 2] - p[a * 3 + 2];
    const vx = p[c * 3] - p[a * 3];
    const vy = p[c * 3 + 1] - p[a * 3 + 1];
    const vz = p[c * 3 + 2] - p[a * 3 + 2];
    const x = uy * vz - uz * vy;
    const y = uz * vx - ux * vz;
    const z = ux * vy - uy * vx;
    const scale = 1 / Math.sqrt(x * x + y * y + z * z);
    if (scale < Infinity) this.faceNormals.push(x * scale, y * scale, z * scale);
    if (!n || !this.patches) return FLAT | patchBits(Math.round((x * 101 + y * 211 + z * 307) * scale));

    let flat = true;
    let agreement = 0;
    for (let k = 0; k < 3; k++) {
      flat &&= Math.abs(n[a * 3 + k] - n[b * 3 + k]) + Math.abs(n[a * 3 + k] - n[c * 3 + k]) < 1e-3;
      agreement += (n[a * 3 + k] + n[b * 3 + k] + n[c * 3 + k]) * (k === 0 ? x : k === 1 ? y : z);
    }
    return (flat ? FLAT : 0) | (agreement < 0 ? OPPOSED : 0) | patchBits(this.patches[a]);
  }

  /** The cone around the faces tagged since the last call, if it is narrower than a half-space. */
  takeCone(): Vec4 | undefined {
    const normals = this.faceNormals;
    this.faceNormals = [];
    const sum: Vec3 = [0, 0, 0];
    for (let at = 0; at < normals.length; at++) sum[at % 3] += normals[at];
    const [x, y, z] = sum.map((value) => value / Math.hypot(...sum));
    let cosine = 1;
    for (let at = 0; at < normals.length; at += 3) {
      cosine = Math.min(cosine, normals[at] * x + normals[at + 1] * y + normals[at + 2] * z);
    }
    return normals.length > 0 && cosine > 0.05 ? [x, y, z, Math.sqrt(1 - cosine ** 2) + 0.01] : undefined;
  }
}
