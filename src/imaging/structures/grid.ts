// Regular grids in patient space, and the tagging of their voxels, one sweep a slice.
import { LinecastError } from '../../../protocol/errors.js';
import { checkLimit, type Limits, limitsOf } from '../../../protocol/limits.js';
import { invert, multiply, transformBounds, transformPoint, translation } from '../../geometry/matrix.js';
import type { Bounds, Mat4, Vec3 } from '../../geometry/types.js';
import { labelArray, type SpanSink, sweepSlice, type TagOptions } from '../tagging/fill.js';
import { type Voxels, voxelCount } from '../voxels.js';
import { alongSheet, type Sheet, sectionOf } from './sections.js';
import { type Axes, axesAround, boundsAlong, combine, median, type Shape, scaled } from './structure.js';

export interface Grid {
  /** Columns, rows and slices. */
  size: Vec3;
  /** From a voxel's column, row and slice to its centre in patient coordinates. Column-major. */
  matrix: Mat4;
}

export interface WorkOptions {
  /** `maxVoxels` bounds the grid. */
  limits?: Partial<Limits>;
  /** Called now and then with the share of the work that is done, from 0 to 1. */
  onProgress?: (fraction: number) => void;
}

/** Moves a grid off exact ties with the borders of slabs, where rounding would give a voxel to both or to neither. */
const NUDGE = 1e-7;

export function matrixOf(steps: Vec3[], origin: Vec3): Mat4 {
  return [...steps.flatMap((step) => [...step, 0]), ...origin, 1];
}

/** The vectors from a voxel to the next column, row and slice. */
export function stepsOf(matrix: Mat4): Vec3[] {
  return [0, 4, 8].map((at) => matrix.slice(at, at + 3) as Vec3);
}

export function spacingOf(matrix: Mat4): number[] {
  return stepsOf(matrix).map((step) => Math.hypot(...step));
}

export function checkGrid({ size }: Grid, limits: Limits): void {
  checkLimit(limits, 'maxVoxels', voxelCount(size), `Voxels in a grid of ${size.join('×')}`);
}

/** A slice, in pixels from its corner. */
function sheetOf({ matrix }: Grid, slice: number): Sheet {
  const [across, down] = stepsOf(matrix);
  return { origin: transformPoint(matrix, [-0.5 + NUDGE, -0.5 + NUDGE, slice + NUDGE]), across, down };
}

/** The planes and the box of some shapes. Of `guides`, the one with the most slabs sets the planes. */
export function layoutOf(
  shapes: Shape[],
  guides = shapes,
): { axes: Axes; bounds: Bounds; plane: number; thickness: number } {
  const leader = guides.reduce((a, b) => (b.slabs.length > a.slabs.length ? b : a), guides[0]);
  const axes = leader?.axes ?? axesAround([0, 0, 1]);
  const bounds = boundsAlong(shapes, axes);
  if (!bounds) throw new LinecastError('bad_request', 'There are no contours to lay a grid around');
  const thickness = median(leader.slabs.map(({ from, to }) => to - from)) ?? 1;
  const usual = leader.slabs.find(({ from, to }) => to - from === thickness);
  return { axes, bounds, plane: usual ? (usual.from + usual.to) / 2 : 0, thickness };
}

/**
 * A grid parallel to the contours that holds the structures, with a voxel and `paddingMm` to spare on every side.
 * `spacing` is for columns, rows and slices; the default is 1 mm within the contours' own planes,
 * or within those of the structures in `alignTo`.
 *
 * @example
 * const grid = study.grid ?? gridAround(study.structures, { spacing: [0.5, 0.5, 1] });
 */
export function gridAround(
  structures: Shape[],
  options: { spacing?: number[]; paddingMm?: number; alignTo?: Shape[] } = {},
): Grid {
  const { axes, bounds, plane, thickness } = layoutOf(structures, options.alignTo);
  const { spacing = [1, 1, thickness], paddingMm = 0 } = options;
  if (spacing.length !== 3 || !spacing.every((step) => step > 0 && step < Infinity)) {
    throw new LinecastError('bad_request', `The spacing of a grid is three positive numbers, not ${spacing.join(',')}`);
  }
  if (!(paddingMm >= 0)) throw new LinecastError('bad_request', `The padding is 0 mm or more, not ${paddingMm}`);
  // Voxel borders meet the borders of slabs, so that a spacing that divides the thickness loses nothing.
  const anchor = [0, 0, plane - thickness / 2];
  const cell = (value: number, axis: number) => (value - anchor[axis]) / spacing[axis];
  const first = bounds.min.map((min, axis) => Math.floor(cell(min - paddingMm, axis) + 1e-6) - 1);
  const size = bounds.max.map((max, axis) => Math.ceil(cell(max + paddingMm, axis) - 1e-6) + 1 - first[axis]);
  const [x, y, z] = first.map((index, axis) => anchor[axis] + (index + 0.5) * spacing[axis]);
  const steps = axes.map((axis, index) => scaled(axis, spacing[index]));
  return { size: size as Vec3, matrix: matrixOf(steps, combine(axes, x, y, z)) };
}

/** The grid with just one of its slices. */
export function oneSliceOf({ size, matrix }: Grid, slice: number): Grid {
  if (!(Number.isInteger(slice) && slice >= 0 && slice < size[2])) {
    throw new LinecastError('bad_request', `There is no slice ${slice}: the grid has slices 0 to ${size[2] - 1}`);
  }
  return { size: [size[0], size[1], 1], matrix: multiply(matrix, translation([0, 0, slice])) };
}

/** The slice in which a point lies; NaN in a flat grid. */
export function sliceIndexAt({ matrix }: Pick<Grid, 'matrix'>, point: Vec3): number {
  const toGrid = invert(matrix);
  return toGrid ? Math.round(transformPoint(toGrid, point)[2]) : Number.NaN;
}

/** The box around shapes in a grid's own columns, rows and slices. */
export function boundsInGrid(shapes: Shape[], { matrix }: Grid): Bounds | undefined {
  const toGrid = invert(matrix);
  if (!toGrid) return undefined;
  const rows = [0, 1, 2].map((row) => [toGrid[row], toGrid[4 + row], toGrid[8 + row]]) as Axes;
  const bounds = boundsAlong(shapes, rows);
  return bounds && transformBounds(translation(toGrid.slice(12, 15) as Vec3), bounds);
}

/** The grid with more slices where the shapes reach beyond it. */
export function withSlicesFor(shapes: Shape[], grid: Grid): Grid {
  const bounds = boundsInGrid(shapes, grid);
  if (!bounds) return grid;
  const first = Math.min(0, Math.ceil(bounds.min[2]));
  const last = Math.max(grid.size[2] - 1, Math.floor(bounds.max[2]));
  return {
    size: [grid.size[0], grid.size[1], last - first + 1],
    matrix: multiply(grid.matrix, translation([0, 0, first])),
  };
}

/** A shape's outline on one slice, in pixels. */
function outlineOn({ axes, slabs }: Shape, grid: Grid, slice: number): number[][] {
  const sheet = sheetOf(grid, slice);
  const [perColumn, perRow, atCorner] = alongSheet(sheet, axes[2]);
  const rises = [perColumn * grid.size[0], perRow * grid.size[1]];
  const lowest = rises.reduce((sum, rise) => sum + Math.min(rise, 0), atCorner);
  const highest = rises.reduce((sum, rise) => sum + Math.max(rise, 0), atCorner);
  return slabs.flatMap((slab) => (slab.from <= highest && slab.to > lowest ? sectionOf(slab, axes, sheet) : []));
}

export function sweepGridSlice(shapes: Shape[], grid: Grid, slice: number, options: TagOptions, sink: SpanSink): void {
  const outlines = shapes.map((shape) => outlineOn(shape, grid, slice));
  sweepSlice(outlines, grid.size, options, sink);
}

/**
 * Labels the voxels of a grid by the structures that they lie in. The result has the shape `[slices, rows, columns]`.
 * By default structure `i` gets the label `i + 1`, and the earlier structure wins where two overlap.
 *
 * @example
 * const lungOnly = tagVoxels([lung, tumour], grid, { rules: [{ label: 1, when: [{ inside: [0], outside: [1] }] }] });
 */
export function tagVoxels(
  structures: Shape[],
  grid: Grid,
  options: TagOptions & WorkOptions = {},
): Voxels<Uint8Array | Uint16Array> {
  checkGrid(grid, limitsOf(options.limits));
  const [columns, rows, slices] = grid.size;
  const data = labelArray(voxelCount(grid.size), structures.length, options);
  for (let slice = 0; slice < slices; slice++) {
    sweepGridSlice(structures, grid, slice, options, (row, from, to, label) => {
      const start = (slice * rows + row) * columns;
      data.fill(label, start + from, start + to);
    });
    options.onProgress?.((slice + 1) / slices);
  }
  return { data, shape: [slices, rows, columns], spacing: spacingOf(grid.matrix).reverse(), matrix: grid.matrix };
}
