// The pieces that a BSP tree sorts, and how a plane splits one. A piece is convex: it stands for the part of its
// polygon, concave or not, that lies inside it, and the polygon itself is never cut.
import type { Vec4 } from '../../geometry/types.js';

/** A polygon of the scene. */
export interface Source {
  cluster: number;
  primitive: number;
  member: number;
  /** Its number among the polygons that are not triangles. */
  polygon: number;
  layer: number;
  /** The three corners that its attributes follow from: nine numbers. */
  corners: number[];
  plane: Vec4;
}

/** A splitting plane's distances from the source's corners, and the side that a piece is on. */
export interface Cut {
  distances: [number, number, number];
  keepsFront: boolean;
}

export interface Piece {
  source: Source;
  /** Three numbers for each vertex. */
  points: number[];
  /** For the edge from each vertex to the next, the cut that made it, if one did. */
  cuts?: (Cut | undefined)[];
}

export const ON = 0;
export const FRONT = 1;
export const BACK = 2;
export const BOTH = FRONT | BACK;

function distanceAt(points: number[], at: number, plane: Vec4): number {
  return points[at] * plane[0] + points[at + 1] * plane[1] + points[at + 2] * plane[2] + plane[3];
}

/** Vertices within `tolerance` of the plane count as on it, so rounding makes no slivers. */
export function sideOf({ source, points }: Piece, plane: Vec4, tolerance: number): number {
  if (source.plane === plane) return ON;
  let side = ON;
  for (let at = 0; at < points.length; at += 3) {
    const distance = distanceAt(points, at, plane);
    side |= distance > tolerance ? FRONT : distance < -tolerance ? BACK : ON;
  }
  return side;
}

/** The part of a piece on one side of a plane that it straddles. */
export function partOn(piece: Piece, plane: Vec4, keepsFront: boolean, tolerance: number): Piece {
  const { source, points: from } = piece;
  const { corners } = source;
  const cut: Cut = {
    distances: [distanceAt(corners, 0, plane), distanceAt(corners, 3, plane), distanceAt(corners, 6, plane)],
    keepsFront,
  };
  const sign = keepsFront ? 1 : -1;
  const points: number[] = [];
  const cuts: (Cut | undefined)[] = [];
  for (let at = 0; at < from.length; at += 3) {
    const next = (at + 3) % from.length;
    const here = distanceAt(from, at, plane) * sign;
    const there = distanceAt(from, next, plane) * sign;
    const edge = piece.cuts?.[at / 3];
    if (here >= -tolerance) {
      points.push(from[at], from[at + 1], from[at + 2]);
      cuts.push(here <= tolerance && there < -tolerance ? cut : edge);
    }
    if (Math.min(here, there) < -tolerance && Math.max(here, there) > tolerance) {
      const share = here / (here - there);
      for (let axis = 0; axis < 3; axis++) points.push(from[at + axis] + (from[next + axis] - from[at + axis]) * share);
      cuts.push(here > 0 ? cut : edge);
    }
  }
  return { source, points, cuts };
}
