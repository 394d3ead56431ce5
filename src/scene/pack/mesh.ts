// Packs a mesh for the kernels: clusters of neighbouring primitives under a hierarchy of boxes.
import { vec3 } from 'gl-matrix';
import { fitPlane, pointAt } from '../../geometry/plane.js';
import type { Bounds, Vec4 } from '../../geometry/types.js';
import { Packer } from '../../wasm/pack.js';
import { alignUp, Records } from '../../wasm/records.js';
import * as layout from '../../wasm/render.generated.js';
import type { Mesh } from '../model.js';
import { Clusters, type Indexed } from './cluster.js';
import { sortFaces } from './faces.js';
import { countNodes, mapTree, writeTree } from './hierarchy.js';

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

/** Leaves the Mesh record's own fields to the caller. */
function writeClusters(clusters: Clusters): Uint8Array {
  const plans = clusters.plan();
  const nodesAt = alignUp(layout.Mesh.BYTES, 16);
  let end = nodesAt + (countNodes(plans) - 1) * layout.Node.BYTES;
  const placed = mapTree(plans, (plan) => {
    end += plan.bytes;
    return { plan, target: end - plan.bytes };
  });
  const bytes = new Uint8Array(end + SLACK_BYTES);
  const leaves = mapTree(placed, ({ plan, target }) => clusters.write(plan, bytes, target));
  writeTree(new Records(bytes.buffer), leaves, 0, nodesAt);
  return bytes;
}

export function packMesh(mesh: Mesh): PackedMesh {
  const hasFaces = mesh.topology === 'triangles' || mesh.topology === 'polygons';
  const { triangles, polygons } = hasFaces ? sortFaces(mesh) : { triangles: new Uint32Array(), polygons: [] };
  const indexed = indexedOf(mesh, triangles);
  const { bytes, bounds } = Packer.use((packer) => {
    const clusters = new Clusters(packer, mesh, indexed, polygons);
    return { bytes: writeClusters(clusters), bounds: clusters.bounds };
  });
  const records = new Records(bytes.buffer);
  const count = indexed.indices.length / indexed.corners + polygons.length;
  records.setWord(layout.Mesh.features, featuresOf(mesh, hasFaces));
  records.setWord(layout.Mesh.primitiveCount, count);
  return { bytes, bounds, polygons: count, plane: hasFaces && count > 0 ? planeOf(mesh) : undefined };
}
