// Reads the polygons of packed instances as a BSP tree's first pieces, in world space less the tree's origin.
import { vec3 } from 'gl-matrix';
import { multiply, translation } from '../../geometry/matrix.js';
import { areaVector } from '../../geometry/plane.js';
import type { Mat4, Vec3, Vec4 } from '../../geometry/types.js';
import type { Records } from '../../wasm/records.js';
import { Cluster, Instance, Node, POLYGONS, Polygon } from '../../wasm/render.generated.js';
import type { Piece } from './piece.js';

const TRIANGLE = [0, 1, 2];

function* clustersUnder(records: Records, node: number): Generator<number> {
  const target = (node + records.word(node + Node.targetAt)) >>> 0;
  const count = records.word(node + Node.childCount);
  if (count === 0) yield target;
  for (let child = 0; child < count; child++) yield* clustersUnder(records, target + child * Node.BYTES);
}

function planeThrough(corners: number[]): Vec4 | undefined {
  const [x, y, z] = areaVector(corners, TRIANGLE);
  const scale = 1 / Math.sqrt(x * x + y * y + z * z);
  return scale < Infinity
    ? [x * scale, y * scale, z * scale, -(x * corners[0] + y * corners[1] + z * corners[2]) * scale]
    : undefined;
}

function flatten(point: Vec3, plane: Vec4): Vec3 {
  const [a, b, c, d] = plane;
  return vec3.scaleAndAdd([0, 0, 0], point, [a, b, c], -(vec3.dot([a, b, c], point) + d)) as Vec3;
}

/** Andrew's monotone chain, in the two axes that the plane shows best. */
function convexHull(points: Vec3[], plane: Vec4): Vec3[] {
  const magnitudes = plane.slice(0, 3).map(Math.abs);
  const axis = magnitudes.indexOf(Math.max(...magnitudes));
  const [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
  const turnsLeft = (a: Vec3, b: Vec3, c: Vec3): boolean =>
    (b[u] - a[u]) * (c[v] - a[v]) > (b[v] - a[v]) * (c[u] - a[u]);
  const chain = (sorted: Vec3[]): Vec3[] => {
    const hull: Vec3[] = [];
    for (const point of sorted) {
      while (hull.length > 1 && !turnsLeft(hull[hull.length - 2], hull[hull.length - 1], point)) hull.pop();
      hull.push(point);
    }
    return hull.slice(0, -1);
  };
  const sorted = points.toSorted((a, b) => a[u] - b[u] || a[v] - b[v]);
  return [...chain(sorted), ...chain(sorted.toReversed())];
}

export class SourceReader {
  readonly pieces: Piece[] = [];
  polygonCount = 0;
  private readonly records: Records;
  private readonly origin: Vec3;

  constructor(records: Records, origin: Vec3) {
    this.records = records;
    this.origin = origin;
  }

  read(instance: number, member: number): void {
    const { records, origin } = this;
    const matrix = multiply(
      translation([-origin[0], -origin[1], -origin[2]]),
      records.doubles(instance + Instance.BYTES, 16),
    );
    const layer = records.word(instance + Instance.layer);
    // The layers of a sheet are pressed into its plane, so that they end up in one node, in their order.
    const [a, b, c, d] = records.doubles(instance + Instance.planeA, 4);
    const sheet: Vec4 | undefined = layer ? [a, b, c, d + vec3.dot([a, b, c], origin)] : undefined;
    for (const cluster of clustersUnder(records, records.word(instance + Instance.shape))) {
      const vertices = this.verticesOf(cluster, matrix).map((point) => (sheet ? flatten(point, sheet) : point));
      this.readCluster(cluster, vertices, member, layer, sheet);
    }
  }

  private verticesOf(cluster: number, matrix: Mat4): Vec3[] {
    const { records } = this;
    const positions = cluster + records.word(cluster + Cluster.positionsAt);
    return Array.from({ length: records.word(cluster + Cluster.vertexCount) }, (_, vertex) => {
      const at = positions + vertex * 12;
      const point: Vec3 = [records.float(at), records.float(at + 4), records.float(at + 8)];
      return vec3.transformMat4(point, point, matrix) as Vec3;
    });
  }

  private readCluster(cluster: number, vertices: Vec3[], member: number, layer: number, sheet: Vec4 | undefined): void {
    const { records } = this;
    const primitives = cluster + records.word(cluster + Cluster.primitivesAt);
    const isPolygon = records.word(cluster + Cluster.kind) === POLYGONS;
    for (let primitive = 0; primitive < records.word(cluster + Cluster.primitiveCount); primitive++) {
      const at = primitives + primitive * (isPolygon ? Polygon.BYTES : 4);
      const cornerAt = (corner: number): Vec3 =>
        vertices[
          isPolygon ? records.word(at + Polygon.cornerA + corner * 4) : (records.word(at) >>> (corner * 8)) & 255
        ];
      const corners = cornerAt(0).concat(cornerAt(1), cornerAt(2));
      const own = planeThrough(corners);
      if (!own) continue;
      const plane = sheet ?? own;
      const source = {
        cluster,
        primitive,
        member,
        polygon: isPolygon ? this.polygonCount++ : 0,
        layer,
        corners,
        plane,
      };
      this.pieces.push({ source, points: isPolygon ? this.hullOf(at, vertices, plane) : corners, cuts: undefined });
    }
  }

  private hullOf(polygon: number, vertices: Vec3[], plane: Vec4): number[] {
    const { records } = this;
    const first = records.word(polygon + Polygon.firstVertex);
    const sizes = polygon + records.word(polygon + Polygon.ringSizesAt);
    let end = first;
    for (let ring = 0; ring < records.word(polygon + Polygon.ringCount); ring++) end += records.word(sizes + ring * 4);
    return convexHull(
      vertices.slice(first, end).map((point) => flatten(point, plane)),
      plane,
    ).flat();
  }
}
