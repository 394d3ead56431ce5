// A packed mosaic: this header, then the grid of vertices and edges that src/imaging/mosaic/mesh.ts describes.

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
  return load<i8>(entryAt(grid, stride, fromX + toX, fromY + toY) + usize(backwards), 1);
}

/** @inline */
export function stepX(step: i32): i32 {
  return (step << 28) >> 28;
}

/** @inline */
export function stepY(step: i32): i32 {
  return step >> 4;
}
