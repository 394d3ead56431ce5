// Packs a mesh for the kernels: clusters of neighbouring primitives under a hierarchy of boxes.
import { vec3 } from 'gl-matrix';
import { fitPlane, pointAt } from '../../geometry/plane.js';
import type { Bounds, Vec3, Vec4 } from '../../geometry/types.js';
import { alignUp, Records } from '../../wasm/records.js';
import * as layout from '../../wasm/render.generated.js';
import type { Mesh } from '../model.js';
import { ClusterWriter, clusterBytes, type Indexed, primitiveBytes, Renumbering } from './cluster.js';
import { type Face, sortFaces } from './faces.js';
import { buildTree, countNodes, type Leaf, mapTree, type Tree, writeTree } from './hierarchy.js';
import { originOf } from './origin.js';

/** Smaller clusters are culled more tightly, and larger ones cost less to find and sort. */
const MAX_PRIMITIVES = 128;
/** A byte numbers a cluster's vertices. */
const MAX_VERTICES = 256;
/** A cluster that spans more than this part of its mesh would meet most bands, so it is kept small. */
const SPRAWL = 1 / 8;
const SPRAWLING_PRIMITIVES = 16;
/** Vector loads may read this far past the last cluster. */
const SLACK_BYTES = 16;

export interface PackedMesh {
  /** Works at any address that is a multiple of 16. */
  bytes: Uint8Array;
  bounds: Bounds;
  polygons: number;
  /** a·x + b·y + c·z + d = 0, if all its faces lie in one plane. */
  plane?: Vec4;
}

/** A cluster's size, and how to write it. */
interface Plan {
  bytes: number;
  write(writer: ClusterWriter): Leaf;
}

function boundsOf(positions: ArrayLike<number>, vertices: Uint32Array): Bounds {
  const bounds: Bounds = { min: [0, 0, 0], max: [0, 0, 0] };
  for (let axis = 0; axis < 3 && vertices.length > 0; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (let index = 0; index < vertices.length; index++) {
      const value = positions[vertices[index] * 3 + axis];
      if (value < low) low = value;
      if (value > high) high = value;
    }
    bounds.min[axis] = low;
    bounds.max[axis] = high;
  }
  return bounds;
}

function centresOf(mesh: Mesh, { corners, indices }: Indexed, origin: Vec3): Float32Array {
  const centres = new Float32Array((indices.length / corners) * 3);
  for (let item = 0; item * corners < indices.length; item++) {
    for (let axis = 0; axis < 3; axis++) {
      let sum = 0;
      for (let corner = 0; corner < corners; corner++)
        sum += mesh.positions[indices[item * corners + corner] * 3 + axis];
      centres[item * 3 + axis] = sum / corners - origin[axis];
    }
  }
  return centres;
}

function planIndexed(mesh: Mesh, primitives: Indexed, origin: Vec3, size: number): Tree<Plan> {
  const numbers = new Renumbering(mesh.positions.length / 3);
  const tree = buildTree(centresOf(mesh, primitives, origin), (items, extent) => {
    if (items.length > (extent > size * SPRAWL ? SPRAWLING_PRIMITIVES : MAX_PRIMITIVES)) return false;
    return items.length * primitives.corners <= MAX_VERTICES || numbers.gather(primitives, items) <= MAX_VERTICES;
  });
  return mapTree(tree, (items) => ({
    bytes: clusterBytes(mesh, numbers.gather(primitives, items), primitiveBytes(primitives.kind, items.length)),
    write: (writer) => writer.writeIndexed(primitives, items, numbers),
  }));
}

function planPolygons(mesh: Mesh, polygons: Face[], origin: Vec3): Tree<Plan> {
  const corners = {
    kind: layout.POLYGONS,
    corners: 3,
    indices: Uint32Array.from(polygons.flatMap((face) => face.corners)),
  };
  const vertexCount = (items: Uint32Array): number =>
    items.reduce((sum, item) => sum + polygons[item].vertices.length, 0);
  const tree = buildTree(
    centresOf(mesh, corners, origin),
    (items) => items.length <= SPRAWLING_PRIMITIVES && vertexCount(items) <= MAX_VERTICES,
  );
  return mapTree(tree, (items) => {
    const faces = Array.from(items, (item) => polygons[item]);
    const rings = faces.reduce((sum, face) => sum + face.ringSizes.length, 0);
    return {
      bytes: clusterBytes(mesh, vertexCount(items), primitiveBytes(layout.POLYGONS, faces.length, rings)),
      write: (writer) => writer.writePolygons(faces),
    };
  });
}

function planeOf({ positions, indices }: Mesh): Vec4 | undefined {
  // Most meshes show that they are not flat in a few of their vertices.
  const step = Math.ceil(indices.length / 64);
  const sample = Uint32Array.from({ length: indices.length / step }, (_, index) => indices[index * step]);
  const rough = fitPlane(positions, sample);
  const fit = rough && rough.deviation > rough.size * 1e-3 ? undefined : fitPlane(positions, indices);
  if (!fit || fit.deviation > fit.size * 1e-5) return undefined;
  return [...fit.normal, -vec3.dot(fit.normal, pointAt(positions, fit.corners[0]))];
}

function featuresOf(mesh: Mesh, hasFaces: boolean): number {
  return (
    (mesh.normals ? layout.HAS_NORMALS : 0) |
    (mesh.uvs ? layout.HAS_UVS : 0) |
    (mesh.emissiveUvs ? layout.HAS_EMISSIVE_UVS : 0) |
    (mesh.colors ? layout.HAS_COLORS : 0) |
    (hasFaces ? layout.HAS_FACES : 0)
  );
}

function indexedOf({ topology, indices }: Mesh, triangles: Uint32Array): Indexed {
  if (topology === 'points') return { kind: layout.POINTS, corners: 1, indices };
  const [kind, corners, all] = topology === 'lines' ? [layout.LINES, 2, indices] : [layout.TRIANGLES, 3, triangles];
  return { kind, corners, indices: all.subarray(0, all.length - (all.length % corners)) };
}

export function packMesh(mesh: Mesh): PackedMesh {
  const hasFaces = mesh.topology === 'triangles' || mesh.topology === 'polygons';
  const { triangles, polygons } = hasFaces ? sortFaces(mesh) : { triangles: new Uint32Array(), polygons: [] };
  const indexed = indexedOf(mesh, triangles);
  const bounds = boundsOf(mesh.positions, mesh.indices);
  const origin = originOf(bounds);
  const size = Math.max(...bounds.max.map((high, axis) => high - bounds.min[axis]));

  const trees: Tree<Plan>[] = [];
  if (indexed.indices.length > 0) trees.push(planIndexed(mesh, indexed, origin, size));
  if (polygons.length > 0) trees.push(planPolygons(mesh, polygons, origin));
  if (trees.length === 0)
    trees.push({ leaf: { bytes: clusterBytes(mesh, 0, 0), write: (writer) => writer.writePolygons([]) } });
  const plans = trees.length === 1 ? trees[0] : { children: trees };

  const nodesAt = alignUp(layout.Mesh.BYTES, 16);
  const clustersAt = nodesAt + (countNodes(plans) - 1) * layout.Node.BYTES;
  let total = clustersAt + SLACK_BYTES;
  mapTree(plans, (plan) => {
    total += plan.bytes;
  });
  const buffer = new ArrayBuffer(total);
  const records = new Records(buffer);
  const writer = new ClusterWriter(mesh, hasFaces ? indexed.indices : triangles, origin, buffer, clustersAt);
  writeTree(
    records,
    mapTree(plans, (plan) => plan.write(writer)),
    0,
    nodesAt,
  );
  records.setWord(layout.Mesh.features, featuresOf(mesh, hasFaces));
  const count = indexed.indices.length / indexed.corners + polygons.length;
  records.setWord(layout.Mesh.primitiveCount, count);
  return {
    bytes: new Uint8Array(buffer),
    bounds,
    polygons: count,
    plane: hasFaces && count > 0 ? planeOf(mesh) : undefined,
  };
}
