// From a request for a mask, as the command and the routes take it, to voxels.
import { LinecastError } from '../../../protocol/errors.js';
import type { VoxelFormat } from '../files/index.js';
import type { TagRule } from '../tagging/fill.js';
import { sliceOf, type Voxels } from '../voxels.js';
import { type Grid, gridAround, oneSliceOf } from './grid.js';
import type { Shape } from './structure.js';

export interface GridRequest {
  /** Along columns, rows and slices. With it or `paddingMm`, the images' grid is not used. */
  spacing?: number[];
  paddingMm?: number;
  slice?: number;
}

/** The images' grid, or else one on the set's own planes around it and its `margins`, so that masks fit each other. */
export function gridFor(
  set: { shapes: Shape[]; imageGrid?: Grid },
  margins: Shape[],
  request: GridRequest,
  format: VoxelFormat,
): Grid {
  const { spacing, paddingMm } = request;
  const solid = [...set.shapes, ...margins].map((shape) => ({ ...shape, lines: [] }));
  const onImages = !spacing && paddingMm === undefined ? set.imageGrid : undefined;
  const grid = onImages ?? gridAround(solid, { spacing, paddingMm, alignTo: set.shapes });
  if (request.slice !== undefined) oneSliceOf(grid, request.slice);
  else if (format === 'png' && grid.size[2] > 1) {
    throw new LinecastError('bad_request', `A PNG holds one slice: choose a slice from 0 to ${grid.size[2] - 1}`);
  }
  return grid;
}

/** The whole grid's voxels, or the slice that was asked for. As NIfTI, that slice keeps its place in the patient. */
export function partFor(voxels: Voxels, grid: Grid, { slice }: GridRequest, format: VoxelFormat): Voxels {
  if (slice === undefined && format !== 'png') return voxels;
  return { ...sliceOf(voxels, slice ?? 0), matrix: oneSliceOf(grid, slice ?? 0).matrix };
}

/** A picture's label 1 would look black, so a PNG of one rule is white where the rule holds. */
export function rulesFor(rules: TagRule[], format: VoxelFormat): TagRule[] {
  return format === 'png' && rules.length === 1 ? [{ ...rules[0], label: 255 }] : rules;
}
