// The reference renderer's polygons: each face of a model, clipped, projected and ready for its sweep.
import { mat3, vec3, vec4 } from 'gl-matrix';
import { multiply, transformPoint, transformVec4 } from '../../geometry/matrix.js';
import { areaVector, fitPlane, pointAt } from '../../geometry/plane.js';
import type { FillRule, Vec3, Vec4 } from '../../geometry/types.js';
import { PolygonScanner } from '../../scan/critical-points.js';
import type { Mesh, MeshPart } from '../../scene/model.js';
import type { Viewpoint } from '../viewpoint.js';

const SUBPIXELS = 256;

export interface ScreenPolygon {
  part: MeshPart;
  scanner: PolygonScanner;
  fillRule: FillRule;
  /** The least y that it reaches, with pixel centres at halves. */
  top: number;
  /** Three vertices that span its plane. */
  corners: number[];
  /** Those three in clip space. */
  clip: Vec4[];
  /** Turns a normal of the mesh into the world, on the side of the face that is seen. */
  toSeenNormal(normal: Vec3): Vec3;
  faceNormal: Vec3;
}

/** Each face as its rings of vertex numbers. */
function* facesOf({ topology, indices, ringSizes = new Uint32Array(), ringCounts }: Mesh): Generator<number[][]> {
  const rest = Array.from(indices);
  const sizes = Array.from(ringSizes);
  for (let face = 0; topology === 'polygons' && sizes.length > 0; face++) {
    yield sizes.splice(0, ringCounts?.[face] ?? 1).map((size) => rest.splice(0, size));
  }
  for (let at = 0; topology === 'triangles' && at < rest.length; at += 3) yield [rest.slice(at, at + 3)];
}

/** Sutherland and Hodgman's clipping, against the near plane alone: doubles need no guard band. */
function clipToNear(ring: Vec4[]): Vec4[] {
  const inside = ([, , depth, w]: Vec4): number => 2 * w - depth;
  return ring.flatMap((point, index) => {
    const next = ring[(index + 1) % ring.length];
    const [kept, lost] = inside(point) >= 0 ? [point, next] : [next, point];
    const crosses = inside(kept) >= 0 && inside(lost) < 0;
    const cut = crosses
      ? [vec4.lerp([0, 0, 0, 0], kept, lost, inside(kept) / (inside(kept) - inside(lost))) as Vec4]
      : [];
    return inside(point) >= 0 ? [point, ...cut] : cut;
  });
}

function onScreen(ring: Vec4[]): number[] {
  return ring.flatMap(([x, y, , w]) => [x, y].map((value) => Math.round((value / w) * SUBPIXELS) / SUBPIXELS + 0.5));
}

function projectFace(part: MeshPart, rings: number[][], viewpoint: Viewpoint): ScreenPolygon | undefined {
  const { mesh, matrix, material } = part;
  const fit = fitPlane(mesh.positions, rings.flat());
  if (!fit) return undefined;
  const toClip = multiply(viewpoint.toClip, matrix);
  const clipOf = (vertex: number): Vec4 => transformVec4(toClip, [...pointAt(mesh.positions, vertex), 1]);
  const screenRings = rings.map((ring) => onScreen(clipToNear(ring.map(clipOf)))).filter((ring) => ring.length > 0);

  const normalMatrix = mat3.normalFromMat4([], matrix) ?? mat3.create();
  const toWorld = (normal: Vec3): Vec3 => vec3.transformMat3([0, 0, 0], normal, normalMatrix) as Vec3;
  const faceNormal = vec3.scale(
    [0, 0, 0],
    fit.normal,
    vec3.dot(areaVector(mesh.positions, rings[0]), fit.normal) < 0 ? -1 : 1,
  ) as Vec3;
  const [x, y, z, w] = transformVec4(viewpoint.fromClip, [0, 0, 1, 0]);
  const toEye = vec3.scaleAndAdd(
    [0, 0, 0],
    [x, y, z],
    transformPoint(matrix, pointAt(mesh.positions, fit.corners[0])),
    -w,
  );
  const showsFront = vec3.dot(toWorld(faceNormal), toEye) > 0;
  if (screenRings.length === 0 || !(showsFront || material.doubleSided)) return undefined;

  const agreement = fit.corners.reduce(
    (sum, vertex) => sum + vec3.dot(mesh.normals ? pointAt(mesh.normals, vertex) : faceNormal, faceNormal),
    0,
  );
  return {
    part,
    scanner: new PolygonScanner(screenRings),
    fillRule: mesh.fillRule ?? 'evenodd',
    top: screenRings.flat().reduce((least, value, index) => (index % 2 ? Math.min(least, value) : least), Infinity),
    corners: fit.corners,
    clip: fit.corners.map(clipOf),
    toSeenNormal: (normal) => vec3.scale([0, 0, 0], toWorld(normal), showsFront === agreement >= 0 ? 1 : -1) as Vec3,
    faceNormal,
  };
}

export function projectParts(parts: readonly MeshPart[], viewpoint: Viewpoint): ScreenPolygon[] {
  return parts.flatMap((part) => [...facesOf(part.mesh)].flatMap((rings) => projectFace(part, rings, viewpoint) ?? []));
}

/** The weights of a polygon's three corners at a pixel centre, each divided by w there. */
export function weightsAt({ clip }: ScreenPolygon, x: number, y: number): Vec3 {
  const [a, b, c] = clip.map((corner): Vec3 => [corner[0] - x * corner[3], corner[1] - y * corner[3], corner[3]]);
  const areas: Vec3 = [b[0] * c[1] - b[1] * c[0], c[0] * a[1] - c[1] * a[0], a[0] * b[1] - a[1] * b[0]];
  return vec3.scale(areas, areas, 1 / vec3.dot(areas, [a[2], b[2], c[2]])) as Vec3;
}
