// Outlines and simple solids that the museum is built from. Lengths are in metres.
import type { Mat4, Vec2, Vec3 } from '../../geometry/types.js';

/** Faces, each given by its corners. */
export type Solid = Vec3[][];

export const TURN = 2 * Math.PI;

export function times<Item>(count: number, make: (index: number) => Item): Item[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** A tenth of a millimetre is fine enough, and keeps the document short. */
export const rounded = (point: Vec3): Vec3 => point.map((value) => Math.round(value * 1e4) / 1e4 + 0) as Vec3;

/** Stands at `origin`, turned anticlockwise about the vertical. */
export function placed(origin: Vec3, degrees = 0): Mat4 {
  const [cos, sin] = [Math.cos((degrees * TURN) / 360), Math.sin((degrees * TURN) / 360)];
  return [cos, 0, -sin, 0, 0, 1, 0, 0, sin, 0, cos, 0, ...origin, 1];
}

export function rectangle(left: number, bottom: number, right: number, top: number): Vec2[] {
  return [
    [left, bottom],
    [right, bottom],
    [right, top],
    [left, top],
  ];
}

/** With a `stride` above 1 it skips corners, and becomes a star that crosses itself. */
export function regular(corners: number, radius: number, [x, y]: Vec2 = [0, 0], stride = 1): Vec2[] {
  const angles = times(corners, (corner) => (TURN * corner * stride) / corners);
  return angles.map((angle) => [x - radius * Math.sin(angle), y + radius * Math.cos(angle)]);
}

/** A round-headed opening, from its right foot over the top to its left foot. */
export function arch(x: number, radius: number, bottom: number, spring: number): Vec2[] {
  const head = times(
    33,
    (step): Vec2 => [x + radius * Math.cos((step * TURN) / 64), spring + radius * Math.sin((step * TURN) / 64)],
  );
  return [[x + radius, bottom], ...head, [x - radius, bottom]];
}

/** An outline standing in the plane at `z`, facing +z. */
export const upright = (outline: Vec2[], z = 0): Vec3[] => outline.map(([x, y]) => rounded([x, y, z]));

/** An outline lying at height `y`, facing up. */
export const level = (outline: Vec2[], y = 0): Vec3[] => outline.map(([x, depth]) => rounded([x, y, -depth]));

/** The faces between two rings with equally many corners. */
export function sides(from: Vec3[], to: Vec3[]): Solid {
  return from.map((corner, index) => {
    const next = (index + 1) % from.length;
    return [corner, from[next], to[next], to[index]];
  });
}

/** A closed solid whose `top` is anticlockwise seen from outside. */
export function prism(bottom: Vec3[], top: Vec3[]): Solid {
  return [bottom.toReversed(), top, ...sides(bottom, top)];
}

/** An upright outline, given depth. */
export const slab = (outline: Vec2[], back: number, front: number): Solid =>
  prism(upright(outline, back), upright(outline, front));

/** A level outline, given height. */
export const pillar = (outline: Vec2[], bottom: number, top: number): Solid =>
  prism(level(outline, bottom), level(outline, top));

export const centered = (width: number, height: number): Vec2[] =>
  rectangle(-width / 2, -height / 2, width / 2, height / 2);

/** The fields of a `mesh` object, with shared corners stored once. */
export function meshOf(...solids: Solid[]): { type: 'mesh'; positions: Vec3[]; faces: number[][] } {
  const positions: Vec3[] = [];
  const indices = new Map<string, number>();
  const indexOf = (corner: Vec3): number => {
    const index = indices.get(String(corner)) ?? positions.push(corner) - 1;
    indices.set(String(corner), index);
    return index;
  };
  return { type: 'mesh', positions, faces: solids.flat().map((face) => face.map(rounded).map(indexOf)) };
}
