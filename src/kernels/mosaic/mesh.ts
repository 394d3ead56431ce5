// A mosaic while it is built. A vertex is y × stride + x, and an edge is the sum of its ends.
import { Edge, MAX_REACH, MosaicHeader, stepX, stepY } from './grid';

/** Where `apexOf` finds no triangle. */
export const OUTSIDE = -1;

let grid: usize = 0;
let width = 0;
let height = 0;
let stride = 0;
/** Around this address, the step for each difference of two vertices; 0 where that is out of reach. */
let steps: usize = 0;

/** @inline */
export function gridStride(): i32 {
  return stride;
}

/** @inline */
export function edgeAt(edge: i32): Edge {
  return changetype<Edge>(grid + (edge << 2));
}

/** @inline */
function stepBetween(from: i32, to: i32): i8 {
  return load<i8>(steps + (to - from));
}

/** @inline */
function offsetOfStep(step: i32): i32 {
  return stepY(step) * stride + stepX(step);
}

/** @inline */
function apexAddress(from: i32, to: i32): usize {
  return grid + ((from + to) << 2) + offsetof<Edge>('forwardApex') + usize(to < from);
}

/** @inline */
export function apexOf(from: i32, to: i32): i32 {
  const step: i32 = load<i8>(apexAddress(from, to));
  return select(from + offsetOfStep(step), OUTSIDE, step !== 0);
}

/** The earlier end of an edge; the other is `edge` minus this. @inline */
export function startOf(edge: i32): i32 {
  return (edge - offsetOfStep(edgeAt(edge).span)) >> 1;
}

/** @inline */
function addSide(from: i32, to: i32, apex: i32): void {
  edgeAt(from + to).span = stepBetween(0, abs(to - from));
  store<i8>(apexAddress(from, to), stepBetween(from, apex));
}

function addTriangle(a: i32, b: i32, c: i32): void {
  addSide(a, b, c);
  addSide(b, c, a);
  addSide(c, a, b);
}

/** Whether edge (a, b) and its apexes make a convex quadrilateral, which on a lattice is a parallelogram. @inline */
export function canSwap(a: i32, b: i32, c: i32, d: i32): bool {
  return ((a + b - c - d) | ((c | d) >> 31)) === 0 && stepBetween(c, d) !== 0;
}

/** Replaces edge (a, b), whose apexes are c and d, with (d, c). @inline */
export function swap(a: i32, b: i32, c: i32, d: i32): void {
  addTriangle(d, c, a);
  addTriangle(c, d, b);
}

/** How many entries of a row of the grid are in use. @inline */
export function gridColumns(): i32 {
  return 2 * width - 1;
}

/** @inline */
export function gridRows(): i32 {
  return 2 * height - 1;
}

/** For the two diagonals of any quadrilateral. */
export function stepTableBytes(forStride: i32): i32 {
  return 4 * MAX_REACH * (forStride + 1) + 1;
}

/** The header is filled in, and the grid and `stepTable` are zeroed. */
export function startMesh(header: MosaicHeader, stepTable: usize): void {
  grid = changetype<usize>(header) + offsetof<MosaicHeader>();
  width = header.width;
  height = header.height;
  stride = header.stride;
  steps = stepTable + (stepTableBytes(stride) >> 1);
  for (let dy = -MAX_REACH; dy <= MAX_REACH; dy++) {
    for (let dx = -MAX_REACH; dx <= MAX_REACH; dx++) store<i8>(steps + (dy * stride + dx), (dy << 4) | (dx & 15));
  }
}

/** Cuts the cell whose top left vertex is `corner` in two, from that vertex if `falling`, and else across. */
export function cutCell(corner: i32, falling: bool): void {
  const below = corner + stride;
  addTriangle(corner, corner + 1, falling ? below + 1 : below);
  addTriangle(below + 1, below, falling ? corner : corner + 1);
  edgeAt(corner + below + 1).pending = true;
  edgeAt(corner + corner + 1).pending = true;
  edgeAt(corner + below).pending = true;
}

/** Copies the colours in. A picture that is one pixel thin has that line twice. */
export function paintVertices(pixels: usize, pixelsWidth: i32, pixelsHeight: i32): void {
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const pixel = min(y, pixelsHeight - 1) * pixelsWidth + min(x, pixelsWidth - 1);
      store<u32>(grid + ((y * stride + x) << 3), load<u32>(pixels + (pixel << 2)));
    }
  }
}

/** @inline */
export function colorOf(vertex: i32): u32 {
  return load<u32>(grid + (vertex << 3));
}

/** @inline */
function pixelOf(vertex: i32): i32 {
  return (vertex / stride) * width + (vertex % stride);
}

/** Writes three u32 pixel indices for each triangle, which is taken at the edge between its two earliest vertices. */
export function listTriangles(output: usize): void {
  let to = output;
  for (let row = 0; row < gridRows(); row++) {
    for (let column = ~row & 1; column < gridColumns(); column += 2 - (row & 1)) {
      const edge = row * stride + column;
      for (let side = 0, from = startOf(edge); side < 2; side++, from = edge - from) {
        const apex = apexOf(from, edge - from);
        if (apex < max(from, edge - from)) continue;
        store<u32>(to, pixelOf(from));
        store<u32>(to, pixelOf(edge - from), 4);
        store<u32>(to, pixelOf(apex), 8);
        to += 12;
      }
    }
  }
}
