// Gives a mesh to the pack kernel, and has it write one cluster after another.
import type { Bounds, Vec3, Vec4 } from '../../geometry/types.js';
import { Source, Split } from '../../wasm/pack.generated.js';
import type { Packer } from '../../wasm/pack.js';
import { alignUp } from '../../wasm/records.js';
import { Cluster, Node, POLYGONS, Polygon, TRIANGLES } from '../../wasm/render.generated.js';
import type { Mesh } from '../model.js';
import type { Face } from './faces.js';
import { type Group, type Leaf, mapTree, numbersOf, splitItems, type Tree } from './hierarchy.js';
import { originOf } from './origin.js';

/** Smaller clusters are culled more tightly, and larger ones cost less to find and sort. */
const MAX_PRIMITIVES = 128;
/** A cluster that spans more than this part of its mesh would meet most bands, so it is kept small. */
const SPRAWL = 1 / 8;
const SPRAWLING_PRIMITIVES = 16;

/** Primitives with one, two or three corners, given as consecutive indices. */
export interface Indexed {
  kind: number;
  corners: number;
  indices: Uint32Array;
}

/** A cluster, before it is written. */
export interface Plan {
  kind: number;
  count: number;
  /** Where its vertices start, and where it ends. */
  verticesAt: number;
  bytes: number;
  /** Also gathers their vertices. */
  writePrimitives(cluster: number): void;
}

export class Clusters {
  readonly bounds: Bounds;
  readonly #packer: Packer;
  readonly #mesh: Mesh;
  readonly #indexed: Indexed;
  readonly #polygons: Face[];
  readonly #vertexBytes: number;
  readonly #source: number;
  readonly #indices: number;
  readonly #leaf: number;
  #room = { address: 0, bytes: 0 };

  constructor(packer: Packer, mesh: Mesh, indexed: Indexed, polygons: Face[]) {
    const { positions, normals, uvs, emissiveUvs, colors } = mesh;
    const vertexCount = Math.floor(positions.length / 3);
    const mostGathered = polygons.reduce((most, face) => Math.max(most, face.vertices.length), MAX_PRIMITIVES * 3);
    this.#packer = packer;
    this.#mesh = mesh;
    this.#indexed = indexed;
    this.#polygons = polygons;
    this.#vertexBytes = 12 + 8 * [normals, uvs, emissiveUvs, colors].filter(Boolean).length;
    const slots = packer.reserve(vertexCount * 4);
    packer.bytes.fill(0, slots, slots + vertexCount * 4);
    this.#source = packer.record(Source, {
      positions: packer.copy(positions),
      isPrecise: Number(positions.BYTES_PER_ELEMENT === 8),
      normals: packer.copy(normals),
      uvs: packer.copy(uvs),
      emissiveUvs: packer.copy(emissiveUvs),
      colors: packer.copy(colors),
      slots,
      patches: normals && packer.reserve(vertexCount * 4),
      gathered: packer.reserve(mostGathered * 4),
      faceNormals: packer.reserve(MAX_PRIMITIVES * 16),
    });
    this.#indices = packer.copy(indexed.indices);
    this.#leaf = packer.reserve(Node.BYTES);
    this.bounds = this.#findBounds();
    packer.records.setDoubles(this.#source + Source.originX, originOf(this.bounds));
    const connecting = indexed.kind === TRIANGLES ? indexed.indices.length : 0;
    if (normals) packer.kernel.findPatches(this.#source, vertexCount, this.#indices, connecting);
  }

  /** All the mesh's clusters. A mesh with nothing to draw has an empty one. */
  plan(): Tree<Plan> {
    const trees = [];
    if (this.#indexed.indices.length > 0) trees.push(this.#planIndexed());
    if (this.#polygons.length > 0) trees.push(this.#planPolygons());
    return trees.length > 1 ? { children: trees } : (trees[0] ?? { leaf: this.#planFaces([], 0) });
  }

  write({ kind, count, verticesAt, bytes, writePrimitives }: Plan, out: Uint8Array, target: number): Leaf {
    const packer = this.#packer;
    if (bytes > this.#room.bytes) this.#room = { address: packer.reserve(2 * bytes), bytes: 2 * bytes };
    const { records } = packer;
    const cluster = this.#room.address;
    packer.bytes.fill(0, cluster, cluster + bytes);
    records.setWord(cluster + Cluster.kind, kind);
    records.setWord(cluster + Cluster.primitiveCount, count);
    writePrimitives(cluster);
    packer.kernel.finishCluster(this.#source, cluster, verticesAt, this.#leaf);
    packer.bytes.copy(out, target, cluster, cluster + bytes);
    const vectorAt = (at: number): Vec3 => [records.float(at), records.float(at + 4), records.float(at + 8)];
    const bounds = { min: vectorAt(this.#leaf + Node.minX), max: vectorAt(this.#leaf + Node.maxX) };
    const cone: Vec4 = [...vectorAt(this.#leaf + Node.cone), records.float(this.#leaf + Node.cone + 12)];
    return { bounds, cone, target };
  }

  #findBounds(): Bounds {
    const packer = this.#packer;
    const { indices } = this.#mesh;
    if (indices.length === 0) return { min: [0, 0, 0], max: [0, 0, 0] };
    const isCopied = this.#mesh.topology !== 'polygons' && indices.length === this.#indexed.indices.length;
    const out = packer.reserve(6 * 8);
    packer.kernel.findBounds(this.#source, isCopied ? this.#indices : packer.copy(indices), indices.length, out);
    return { min: packer.records.doubles(out, 3) as Vec3, max: packer.records.doubles(out + 3 * 8, 3) as Vec3 };
  }

  #sizesOf(primitiveBytes: number, vertices: number): Pick<Plan, 'verticesAt' | 'bytes'> {
    const verticesAt = Cluster.BYTES + primitiveBytes;
    return { verticesAt, bytes: alignUp(verticesAt + vertices * this.#vertexBytes, 16) };
  }

  #planIndexed(): Tree<Plan> {
    const packer = this.#packer;
    const { kind, corners, indices } = this.#indexed;
    const { min, max } = this.bounds;
    const split = packer.record(Split, {
      source: this.#source,
      indices: this.#indices,
      corners,
      maxItems: MAX_PRIMITIVES,
      maxSprawlingItems: SPRAWLING_PRIMITIVES,
    });
    packer.records.setFloat(split + Split.sprawl, SPRAWL * Math.max(...max.map((high, axis) => high - min[axis])));
    return mapTree(splitItems(packer, split, indices.length / corners), ({ start, count, vertices }) => ({
      kind,
      count,
      ...this.#sizesOf(count * 4, vertices),
      writePrimitives: (cluster) => packer.kernel.writeIndexed(split, start, cluster),
    }));
  }

  #planPolygons(): Tree<Plan> {
    const packer = this.#packer;
    const polygons = this.#polygons;
    const split = packer.record(Split, {
      source: this.#source,
      indices: packer.copy(Uint32Array.from(polygons.flatMap((face) => face.corners))),
      corners: 3,
      vertexCounts: packer.copy(Uint32Array.from(polygons, (face) => face.vertices.length)),
      maxItems: SPRAWLING_PRIMITIVES,
      maxSprawlingItems: SPRAWLING_PRIMITIVES,
    });
    const facesOf = (group: Group) => numbersOf(packer, split, group).map((number) => polygons[number]);
    const groups = splitItems(packer, split, polygons.length);
    return mapTree(groups, (group) => this.#planFaces(facesOf(group), group.vertices));
  }

  #planFaces(faces: Face[], vertices: number): Plan {
    const bytes = faces.reduce((sum, face) => sum + Polygon.BYTES + face.ringSizes.length * 4, 0);
    const writePrimitives = (cluster: number) => this.#writePolygons(faces, cluster + Cluster.BYTES);
    return { kind: POLYGONS, count: faces.length, ...this.#sizesOf(bytes, vertices), writePrimitives };
  }

  #writePolygons(faces: Face[], start: number): void {
    const { records, kernel } = this.#packer;
    const gathered = records.word(this.#source + Source.gathered);
    let ringSizesAt = start + faces.length * Polygon.BYTES;
    let vertexCount = 0;
    for (const [index, face] of faces.entries()) {
      const at = start + index * Polygon.BYTES;
      const [a, b, c] = face.corners.map((corner) => vertexCount + face.vertices.indexOf(corner));
      records.setWord(at + Polygon.cornerA, a);
      records.setWord(at + Polygon.cornerB, b);
      records.setWord(at + Polygon.cornerC, c);
      records.setWord(at + Polygon.tag, kernel.tagFace(this.#source, ...face.corners));
      records.setWord(at + Polygon.firstVertex, vertexCount);
      records.setWord(at + Polygon.ringCount, face.ringSizes.length);
      records.setWord(at + Polygon.ringSizesAt, ringSizesAt - at);
      records.setWord(at + Polygon.nonZero, this.#mesh.fillRule === 'nonzero');
      for (const [ring, size] of face.ringSizes.entries()) records.setWord(ringSizesAt + ring * 4, size);
      for (const vertex of face.vertices) records.setWord(gathered + vertexCount++ * 4, vertex);
      ringSizesAt += face.ringSizes.length * 4;
    }
    records.setWord(this.#source + Source.gatheredCount, vertexCount);
  }
}
