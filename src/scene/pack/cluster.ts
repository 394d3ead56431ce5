// Writes clusters: a Cluster record, its primitives, and its own copy of the vertices that they use.
import type { Bounds, Vec3 } from '../../geometry/types.js';
import { alignUp } from '../../wasm/records.js';
import { Cluster, FLAT, POLYGONS, Polygon, TRIANGLES } from '../../wasm/render.generated.js';
import type { Mesh } from '../model.js';
import type { Face } from './faces.js';
import type { Leaf } from './hierarchy.js';
import { FaceTagger } from './tags.js';

const NORMAL_SCALE = 32767;
const COLOR_SCALE = 65535;

/** Primitives with one, two or three corners, given as consecutive indices. */
export interface Indexed {
  kind: number;
  corners: number;
  indices: Uint32Array;
}

export function primitiveBytes(kind: number, primitives: number, rings = 0): number {
  return kind === POLYGONS ? primitives * Polygon.BYTES + rings * 4 : primitives * 4;
}

export function clusterBytes(mesh: Mesh, vertices: number, bytesOfPrimitives: number): number {
  const extras = [mesh.normals, mesh.uvs, mesh.emissiveUvs, mesh.colors].filter(Boolean).length;
  return alignUp(Cluster.BYTES + bytesOfPrimitives + vertices * (12 + extras * 8), 16);
}

/** Gives the vertices of one cluster after another small numbers of their own. */
export class Renumbering {
  private readonly slots: Int32Array;
  vertices: number[] = [];

  constructor(vertexCount: number) {
    this.slots = new Int32Array(vertexCount);
  }

  numberOf(vertex: number): number {
    if (this.vertices[this.slots[vertex]] !== vertex) this.slots[vertex] = this.vertices.push(vertex) - 1;
    return this.slots[vertex];
  }

  /** Starts afresh, with the vertices of these primitives. Returns how many there are. */
  gather({ corners, indices }: Indexed, items: Uint32Array): number {
    this.vertices = [];
    for (let item = 0; item < items.length; item++) {
      for (let corner = 0; corner < corners; corner++) this.numberOf(indices[items[item] * corners + corner]);
    }
    return this.vertices.length;
  }
}

export class ClusterWriter {
  private readonly mesh: Mesh;
  private readonly origin: Vec3;
  private readonly tagger: FaceTagger;
  private readonly words: Int32Array;
  private readonly floats: Float32Array;
  private readonly shorts: Int16Array;
  private next: number;

  constructor(mesh: Mesh, triangles: Uint32Array, origin: Vec3, buffer: ArrayBuffer, start: number) {
    this.mesh = mesh;
    this.origin = origin;
    this.tagger = new FaceTagger(mesh, triangles);
    this.words = new Int32Array(buffer);
    this.floats = new Float32Array(buffer);
    this.shorts = new Int16Array(buffer);
    this.next = start;
  }

  private setWord(at: number, value: number): void {
    this.words[at / 4] = value;
  }

  private writePositions(at: number, vertices: ArrayLike<number>): Bounds {
    const { floats, mesh } = this;
    const bounds: Bounds = { min: [0, 0, 0], max: [0, 0, 0] };
    for (let axis = 0; axis < 3; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let index = 0; index < vertices.length; index++) {
        const value = Math.fround(mesh.positions[vertices[index] * 3 + axis] - this.origin[axis]);
        floats[at / 4 + index * 3 + axis] = value;
        if (value < low) low = value;
        if (value > high) high = value;
      }
      bounds.min[axis] = low;
      bounds.max[axis] = high;
    }
    return bounds;
  }

  private writeNormals(at: number, vertices: ArrayLike<number>, normals: Float32Array): void {
    for (let index = 0; index < vertices.length; index++) {
      const from = vertices[index] * 3;
      const scale = NORMAL_SCALE / Math.sqrt(normals[from] ** 2 + normals[from + 1] ** 2 + normals[from + 2] ** 2);
      for (let k = 0; k < 3; k++) this.shorts[at / 2 + index * 4 + k] = Math.round(normals[from + k] * scale);
    }
  }

  private writeUvs(at: number, vertices: ArrayLike<number>, uvs: Float32Array): void {
    for (let k = 0; k < vertices.length * 2; k++) this.floats[at / 4 + k] = uvs[vertices[k >> 1] * 2 + (k & 1)];
  }

  private writeColors(at: number, vertices: ArrayLike<number>, colors: Float32Array): void {
    for (let k = 0; k < vertices.length * 4; k++) {
      this.shorts[at / 2 + k] = Math.round(
        Math.min(1, Math.max(0, colors[vertices[k >> 2] * 4 + (k & 3)])) * COLOR_SCALE,
      );
    }
  }

  /** Writes all but the primitives, which are in place, and moves on to the next cluster. */
  private finish(kind: number, count: number, bytesOfPrimitives: number, vertices: ArrayLike<number>): Leaf {
    const { mesh, next: cluster } = this;
    let offset = Cluster.BYTES + bytesOfPrimitives;
    const place = (bytesEach: number, ...fields: number[]): number => {
      for (const field of fields) this.setWord(cluster + field, offset);
      offset += vertices.length * bytesEach;
      return cluster + offset - vertices.length * bytesEach;
    };
    this.setWord(cluster + Cluster.kind, kind);
    this.setWord(cluster + Cluster.vertexCount, vertices.length);
    this.setWord(cluster + Cluster.primitiveCount, count);
    this.setWord(cluster + Cluster.primitivesAt, Cluster.BYTES);
    const bounds = this.writePositions(place(12, Cluster.positionsAt), vertices);
    if (mesh.normals) this.writeNormals(place(8, Cluster.normalsAt), vertices, mesh.normals);
    if (mesh.uvs) this.writeUvs(place(8, Cluster.uvsAt, Cluster.emissiveUvsAt), vertices, mesh.uvs);
    if (mesh.emissiveUvs) this.writeUvs(place(8, Cluster.emissiveUvsAt), vertices, mesh.emissiveUvs);
    if (mesh.colors) this.writeColors(place(8, Cluster.colorsAt), vertices, mesh.colors);
    this.next += clusterBytes(mesh, vertices.length, bytesOfPrimitives);
    return { bounds, cone: this.tagger.takeCone(), target: cluster };
  }

  writeIndexed(primitives: Indexed, items: Uint32Array, numbers: Renumbering): Leaf {
    const { kind, corners, indices } = primitives;
    numbers.vertices = [];
    for (let item = 0; item < items.length; item++) {
      const at = items[item] * corners;
      const a = indices[at];
      const b = indices[at + Math.min(1, corners - 1)];
      const c = indices[at + corners - 1];
      const tag = kind === TRIANGLES ? this.tagger.tag(a, b, c) : this.mesh.normals ? 0 : FLAT;
      const word = numbers.numberOf(a) | (numbers.numberOf(b) << 8) | (numbers.numberOf(c) << 16) | (tag << 24);
      this.setWord(this.next + Cluster.BYTES + item * 4, word);
    }
    return this.finish(kind, items.length, primitiveBytes(kind, items.length), numbers.vertices);
  }

  writePolygons(faces: Face[]): Leaf {
    const start = this.next + Cluster.BYTES;
    const vertices = new Uint32Array(faces.reduce((sum, face) => sum + face.vertices.length, 0));
    let ringSizesAt = start + faces.length * Polygon.BYTES;
    let firstVertex = 0;
    for (const [index, face] of faces.entries()) {
      const at = start + index * Polygon.BYTES;
      const [a, b, c] = face.corners.map((corner) => firstVertex + face.vertices.indexOf(corner));
      this.setWord(at + Polygon.cornerA, a);
      this.setWord(at + Polygon.cornerB, b);
      this.setWord(at + Polygon.cornerC, c);
      this.setWord(at + Polygon.tag, this.tagger.tag(...face.corners));
      this.setWord(at + Polygon.firstVertex, firstVertex);
      this.setWord(at + Polygon.ringCount, face.ringSizes.length);
      this.setWord(at + Polygon.ringSizesAt, ringSizesAt - at);
      this.setWord(at + Polygon.nonZero, Number(this.mesh.fillRule === 'nonzero'));
      this.words.set(face.ringSizes, ringSizesAt / 4);
      vertices.set(face.vertices, firstVertex);
      ringSizesAt += face.ringSizes.length * 4;
      firstVertex += face.vertices.length;
    }
    return this.finish(POLYGONS, faces.length, ringSizesAt - start, vertices);
  }
}
