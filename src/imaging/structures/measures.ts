// Margins and least distances, on the distance transform of structures tagged on a fine grid.
import { LinecastError } from '../../../protocol/errors.js';
import { limitsOf } from '../../../protocol/limits.js';
import { type LeastDistance, MAX_MARGIN_MM } from '../../../protocol/objects/contours.js';
import { invert, transformPoint } from '../../geometry/matrix.js';
import type { Vec3 } from '../../geometry/types.js';
import { distanceFrom, distanceTransform } from '../distance/transform.js';
import { type Voxels, voxelCount } from '../voxels.js';
import { type Grid, gridAround, layoutOf, spacingOf, tagVoxels, type WorkOptions } from './grid.js';
import { traceIsolines } from './isolines.js';
import { dot, type Shape, type Slab } from './structure.js';

/** The grid is as fine as this, unless that takes more voxels than the budget, which is about a second's work. */
const FINEST_VOXEL_MM = 0.25;
const VOXEL_BUDGET = 8_000_000;
/** How far, on average over directions, the nearest voxel centre lies behind a surface. In voxels. */
const SURFACE_DEPTH = 0.25;
/** How far a margin's contours may stray from the traced line to save vertices. In voxels. */
const TRACE_TOLERANCE = 0.08;

/** A grid of near cubes whose slices divide the slabs, or else the finest that the budget allows. */
function fineGrid(shapes: Shape[], paddingMm: number, { limits }: WorkOptions): Grid {
  const { bounds, thickness } = layoutOf(shapes);
  const budget = Math.min(VOXEL_BUDGET, limitsOf(limits).maxVoxels);
  const sides = bounds.max.map((max, axis) => max - bounds.min[axis] + 2 * paddingMm);
  const longest = Math.max(...sides);
  for (let side = Math.max(FINEST_VOXEL_MM, Math.cbrt(voxelCount(sides) / budget)); ; side *= 1.1) {
    const depth = side > 2 * thickness ? side : thickness / Math.max(1, Math.round(thickness / side));
    const grid = gridAround(shapes, { spacing: [side, side, depth], paddingMm });
    if (voxelCount(grid.size) <= budget || side > longest) return grid;
  }
}

/** A structure's voxels, with those of its points and open contours. One too thin for any centre gets those it touches. */
function maskOf(shape: Shape, grid: Grid, options: WorkOptions): Voxels {
  let mask = tagVoxels([shape], grid, { limits: options.limits });
  if (!mask.data.includes(1)) mask = tagVoxels([shape], grid, { limits: options.limits, includeBoundary: true });
  for (const [column, row, slice] of voxelsOnLines(shape, grid)) {
    mask.data[(slice * grid.size[1] + row) * grid.size[0] + column] = 1;
  }
  return mask;
}

/** The column, row and slice of each voxel that a shape's points and open contours pass through. */
export function* voxelsOnLines({ lines }: Shape, { matrix, size }: Grid): Generator<number[]> {
  const toGrid = invert(matrix);
  if (!toGrid) return;
  for (const line of lines) {
    const vertex = (at: number) => transformPoint(toGrid, line.slice(at, at + 3) as Vec3);
    for (let at = 0; at < line.length; at += 3) {
      const [from, to] = [vertex(Math.max(at - 3, 0)), vertex(at)];
      const length = Math.hypot(...to.map((end, axis) => end - from[axis]));
      const steps = Math.ceil(2 * Math.min(length, Math.hypot(...size))) || 1;
      for (let step = 1; step <= steps; step++) {
        const voxel = from.map((start, axis) => Math.round(start + ((to[axis] - start) * step) / steps));
        if (voxel.every((index, axis) => index >= 0 && index < size[axis])) yield voxel;
      }
    }
  }
}

function isEmpty({ slabs, lines }: Shape): boolean {
  return slabs.length === 0 && lines.length === 0;
}

/** Contours of the positive part of a field, slice by slice. */
function slabsAround(field: Float32Array, { size, matrix }: Grid, { axes }: Shape): Slab[] {
  const [columns, rows, slices] = size;
  const spacing = spacingOf(matrix);
  const origin = axes.map((axis) => dot(axis, transformPoint(matrix, [0, 0, 0])));
  const along = (axis: number, index: number) => origin[axis] + index * spacing[axis];
  return Array.from({ length: slices }, (_, slice) => {
    const samples = field.subarray(slice * rows * columns, (slice + 1) * rows * columns);
    const traced = traceIsolines(samples, columns, TRACE_TOLERANCE);
    const rings = traced.map((ring) => ring.map((index, at) => along(at % 2, index)));
    return { offset: along(2, slice), from: along(2, slice - 0.5), to: along(2, slice + 0.5), rings };
  }).filter(({ rings }) => rings.length > 0);
}

/**
 * A structure grown by a margin in all directions, or shrunk by a negative one. It may shrink to nothing.
 * A point grows into a ball. The new contours lie on planes of their own, closer than the old ones.
 *
 * @example
 * const planningTarget = withMargin(clinicalTarget, 5);
 */
export function withMargin<Kind extends Shape>(structure: Kind, marginMm: number, options: WorkOptions = {}): Kind {
  if (!(Math.abs(marginMm) <= MAX_MARGIN_MM)) {
    throw new LinecastError(
      'bad_request',
      `A margin is from -${MAX_MARGIN_MM} to ${MAX_MARGIN_MM} mm, not ${marginMm}`,
    );
  }
  if (marginMm === 0 || isEmpty(structure)) return structure;
  const grid = fineGrid([structure], Math.max(marginMm, 0), options);
  const mask = maskOf(marginMm > 0 ? structure : { ...structure, lines: [] }, grid, options);
  const { data: field } = (marginMm > 0 ? distanceFrom : distanceTransform)(mask, options);
  const depthMm = structure.slabs.length > 0 ? SURFACE_DEPTH * Math.min(...spacingOf(grid.matrix)) : 0;
  const [level, sign] = [Math.abs(marginMm) + depthMm, Math.sign(marginMm)];
  for (let at = 0; at < field.length; at++) field[at] = sign * (level - field[at]);
  return { ...structure, slabs: slabsAround(field, grid, structure), lines: [] };
}

/**
 * The least distance between two structures.
 *
 * @example
 * const { distanceMm } = leastDistance(heart, tumourBed);
 */
export function leastDistance(a: Shape, b: Shape, options: WorkOptions = {}): LeastDistance {
  if (isEmpty(a) || isEmpty(b)) throw new LinecastError('bad_request', 'A structure with no contours has no distance');
  const grid = fineGrid([a, b], 0, options);
  const { data: distances } = distanceFrom(maskOf(a, grid, options), options);
  const { data: other } = maskOf(b, grid, options);
  let least = Infinity;
  for (let at = 0; at < other.length; at++) if (other[at] !== 0 && distances[at] < least) least = distances[at];
  if (least === Infinity) throw new LinecastError('bad_request', 'A structure is too thin to measure from so far away');
  const spacing = spacingOf(grid.matrix);
  return { distanceMm: Math.max(0, least - 2 * SURFACE_DEPTH * Math.min(...spacing)), voxelMm: Math.max(...spacing) };
}
