// How a mosaic is stored: a header, and a grid of twice the picture's resolution with no pointers in it.
//
// In any triangulation of a lattice, every half-integer point is the midpoint of exactly one edge, which a swap only
// turns about that point. So edge (u, v) has its entry at u + v, and vertex v, whose entry is its colour, at v + v.
// A step from one vertex to another is a byte, dy << 4 | dx, both in two's complement.

/** How far an edge may reach along either axis, so that a step fits its byte. */
export const MAX_REACH = 7;

/** Triangles turn from +x to +y, and an edge's apex is the third vertex of the triangle that runs along it. */
@unmanaged
export class Edge {
  /** The step from the earlier end, in reading order, to the later. */
  span: i8;
  /** For each direction, the step from its start to its apex, or 0 beyond the border. */
  forwardApex: i8;
  backwardApex: i8;
  /** Whether the optimiser has to visit it. */
  pending: bool;
}

@unmanaged
export class MosaicHeader {
  /** In pixels, at least 2 each. */
  width: i32;
  height: i32;
  /** Entries from one row of the grid to the next. */
  stride: i32;
  unused: i32;
}

/** The entry for the edge between two vertices, given their sum; a vertex's own colour is at twice its position. @inline */
export function entryAt(grid: usize, stride: i32, xSum: i32, ySum: i32): usize {
  return grid + ((ySum * stride + xSum) << 2);
}

/** The step from an edge's start to the apex on its positive side, or 0 beyond the border. @inline */
export function apexStep(grid: usize, stride: i32, fromX: i32, fromY: i32, toX: i32, toY: i32): i32 {
  const backwards = (toY - fromY) * 32 + toX - fromX < 0;
  return load<i8>(entryAt(grid, stride, fromX + toX, fromY + toY) + usize(backwards), offsetof<Edge>('forwardApex'));
}

/** @inline */
export function stepX(step: i32): i32 {
  return (step << 28) >> 28;
}

/** @inline */
export function stepY(step: i32): i32 {
  return step >> 4;
}
