// Distances in space, for one slice of a grid, in the memory of one slice. The transform is separable, so its pass
// across the slices can come first, and then only that slice's own rows and columns are left to do.
import { runPasses } from '../distance/passes.js';
import { type Grid, spacingOf, sweepGridSlice } from './grid.js';
import { voxelsOnLines } from './measures.js';
import type { Shape } from './structure.js';

/** For each pixel, the distance to the nearest shape in millimetres, and that shape's index plus one. */
export function distancesOnSlice(
  shapes: Shape[],
  grid: Grid,
  slice: number,
): { distances: Float32Array; labels: Uint32Array } {
  const [columns, rows, slices] = grid.size;
  const spacing = spacingOf(grid.matrix);
  const distances = new Float32Array(columns * rows).fill(Infinity);
  const labels = new Uint32Array(columns * rows);
  const offer = (other: number, row: number, from: number, to: number, label: number) => {
    const squared = Math.fround(((other - slice) * spacing[2]) ** 2);
    for (let at = row * columns + from; at < row * columns + to; at++) {
      if (squared >= distances[at]) continue;
      distances[at] = squared;
      labels[at] = label;
    }
  };
  for (let other = 0; other < slices; other++) {
    sweepGridSlice(shapes, grid, other, {}, (row, from, to, label) => offer(other, row, from, to, label));
  }
  for (const [index, shape] of shapes.entries()) {
    for (const [column, row, other] of voxelsOnLines(shape, grid)) offer(other, row, column, column + 1, index + 1);
  }
  runPasses({ data: distances, shape: [columns, rows], spacing, columnMajor: true }, { labels });
  return { distances, labels };
}
