// Raises a path into a solid. Its ends stay single polygons, holes and all, and its curved sides are smooth.
import { type Box, isEmptyBox } from '../../geometry/box.js';
import { flattenContour, pathBox } from '../../geometry/curves.js';
import type { Path } from '../../geometry/path.js';
import type { FillRule, Vec2, Vec3 } from '../../geometry/types.js';
import { PolygonScanner } from '../../scan/critical-points.js';
import type { Mesh } from '../model.js';

/** A mesh is made once for all views: its chords stay within this share of each contour's size. */
const TOLERANCE_SHARE = 1 / 2000;

/** Sides that meet at less than 20° are shaded as one surface. */
const SMOOTH_COSINE = Math.cos((20 * Math.PI) / 180);

export interface ExtrudeOptions {
  height: number;
  /** Without one there are only sides, and open contours stay open. */
  fillRule?: FillRule;
  /** Leaves out the end at `height`, for a drawing to take its place. */
  openTop?: boolean;
}

interface Ring {
  points: Vec2[];
  closed: boolean;
}

function toleranceFor(box: Box): number {
  return isEmptyBox(box) ? 1 : Math.max(box[2] - box[0], box[3] - box[1]) * TOLERANCE_SHARE;
}

function areaOf(rings: Ring[]): number {
  let area = 0;
  for (const { points } of rings) {
    const [originX, originY] = points[0];
    for (let at = 2; at < points.length; at++) {
      const [[x0, y0], [x1, y1]] = [points[at - 1], points[at]];
      area += ((x0 - originX) * (y1 - originY) - (x1 - originX) * (y0 - originY)) / 2;
    }
  }
  return area;
}

function reversed(ring: Ring): Ring {
  return { ...ring, points: ring.points.toReversed() };
}

/** Turns each ring so that the solid is on its left, by looking along a scanline through its middle. */
function orient(rings: Ring[], fillRule: FillRule): Ring[] {
  const scanner = new PolygonScanner(rings.map(({ points }) => points.flat()));
  const middleOf = ({ points }: Ring) => points.reduce((sum, [, y]) => sum + y, 0) / points.length;
  const probes = rings.map((ring, index) => ({ index, y: middleOf(ring) })).sort((a, b) => a.y - b.y);
  const oriented = [...rings];
  for (const { index, y } of probes) {
    let winding = 0;
    for (const { ring, direction } of scanner.advanceTo(y)) {
      const next = fillRule === 'evenodd' ? winding ^ 1 : winding + direction;
      if (ring === index) {
        // Going into the solid along +x, a ring with the solid on its left runs towards -y.
        if (Math.abs(next) > Math.abs(winding) === direction > 0) oriented[index] = reversed(rings[index]);
        break;
      }
      winding = next;
    }
  }
  return oriented;
}

/** Anticlockwise, seen from +z. Turning single rings could change a non-zero fill, so that is a last resort. */
function endRings(rings: Ring[], oriented: Ring[], fillRule: FillRule): Ring[] {
  const area = areaOf(rings);
  if (fillRule === 'evenodd' || Math.abs(area) < 1e-6 * areaOf(oriented)) return oriented;
  return area > 0 ? rings : rings.map(reversed);
}

class SolidBuilder {
  readonly positions: number[] = [];
  readonly normals: number[] = [];
  readonly ringSizes: number[] = [];
  readonly ringCounts: number[] = [];

  addEnd(rings: Ring[], z: number, facing: 1 | -1): void {
    if (rings.length === 0) return;
    for (const { points } of facing > 0 ? rings : rings.map(reversed)) {
      for (const point of points) this.addVertex(point, z, [0, 0, facing]);
      this.ringSizes.push(points.length);
    }
    this.ringCounts.push(rings.length);
  }

  addSides({ points, closed }: Ring, height: number): void {
    const after = (at: number) => points[(at + 1) % points.length];
    const faces = points.slice(0, closed ? undefined : -1).map(([x, y], at): Vec3 => {
      const [normalX, normalY] = [after(at)[1] - y, x - after(at)[0]];
      return [normalX / Math.hypot(normalX, normalY), normalY / Math.hypot(normalX, normalY), 0];
    });
    const faceAt = (at: number) => faces[closed ? (at + faces.length) % faces.length : at];
    for (const [at, face] of faces.entries()) {
      const [first, second] = [blend(face, faceAt(at - 1)), blend(face, faceAt(at + 1))];
      this.addVertex(points[at], 0, first);
      this.addVertex(after(at), 0, second);
      this.addVertex(after(at), height, second);
      this.addVertex(points[at], height, first);
      this.ringSizes.push(4);
      this.ringCounts.push(1);
    }
  }

  private addVertex([x, y]: Vec2, z: number, normal: Vec3): void {
    this.positions.push(x, y, z);
    this.normals.push(...normal);
  }
}

/** The normal of a side where it meets its neighbour. */
function blend(own: Vec3, neighbor: Vec3 | undefined): Vec3 {
  if (!neighbor || own[0] * neighbor[0] + own[1] * neighbor[1] < SMOOTH_COSINE) return own;
  const [x, y] = [own[0] + neighbor[0], own[1] + neighbor[1]];
  return [x / Math.hypot(x, y), y / Math.hypot(x, y), 0];
}

export function extrudePath(path: Path, { height, fillRule, openTop }: ExtrudeOptions): Mesh {
  const rings = path
    .map((contour) => ({ ...contour, closed: contour.closed || fillRule !== undefined }))
    .map((contour) => ({ points: flattenContour(contour, toleranceFor(pathBox([contour]))), closed: contour.closed }))
    .filter(({ points }) => points.length >= (fillRule ? 3 : 2));
  const oriented = fillRule ? orient(rings, fillRule) : rings;
  const solid = new SolidBuilder();
  for (const ring of oriented) solid.addSides(ring, height);
  if (fillRule) {
    const ends = endRings(rings, oriented, fillRule);
    solid.addEnd(ends, 0, -1);
    if (!openTop) solid.addEnd(ends, height, 1);
  }
  return {
    topology: 'polygons',
    positions: Float64Array.from(solid.positions),
    normals: Float32Array.from(solid.normals),
    indices: new Uint32Array(solid.positions.length / 3).map((_, index) => index),
    ringSizes: Uint32Array.from(solid.ringSizes),
    ringCounts: Uint32Array.from(solid.ringCounts),
    fillRule,
  };
}
