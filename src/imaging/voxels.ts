// Arrays of any number of dimensions, as the transforms and the mask files share them.
import { LinecastError } from '../../protocol/errors.js';
import type { Mat4 } from '../geometry/types.js';

export type VoxelData =
  Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array | Float32Array | Float64Array;

/** A mask, a label map or a distance map. */
export interface Voxels<Data extends VoxelData = VoxelData> {
  data: Data;
  /** Voxels along each axis. */
  shape: number[];
  /** The distance between voxel centres along each axis; 1 if left out. */
  spacing?: number[];
  /** The first axis varies fastest in `data`, as in NIfTI. Otherwise the last does, as in C and NumPy. */
  columnMajor?: boolean;
  /** From a voxel's indices, the fastest first, to DICOM patient coordinates in millimetres. Column-major. */
  matrix?: Mat4;
}

export function voxelCount(shape: number[]): number {
  return shape.reduce((count, length) => count * length, 1);
}

/** Puts a list that has an entry for each axis in the order of storage, the fastest axis first. */
export function fastestFirst<T>({ columnMajor }: Pick<Voxels, 'columnMajor'>, perAxis: T[]): T[] {
  return columnMajor ? perAxis : perAxis.toReversed();
}

/** Squares of spacings in this range, times any number of voxels, neither overflow nor vanish in 32 bits. */
const SPACING_RANGE = [1e-12, 1e9];

export function checkVoxels({ data, shape, spacing }: Voxels): void {
  const refuse = (message: string) => new LinecastError('bad_request', message);
  if (shape.length === 0 || !shape.every((length) => Number.isInteger(length) && length >= 0)) {
    throw refuse(`A shape is one or more whole numbers, not [${shape.join(', ')}]`);
  }
  if (voxelCount(shape) !== data.length) {
    throw refuse(`The shape ${shape.join('×')} has ${voxelCount(shape)} voxels, but the data has ${data.length}`);
  }
  if (spacing && spacing.length !== shape.length) {
    throw refuse(`The spacing has ${spacing.length} numbers, but the mask has ${shape.length} axes`);
  }
  const [least, most] = SPACING_RANGE;
  if (spacing?.some((step) => !(step >= least && step <= most))) {
    throw refuse(`Each spacing must be a positive number from ${least} to ${most}, not ${spacing.join(',')}`);
  }
}

/** The data in the wanted order of storage; every voxel keeps its indices. */
export function dataInOrder(voxels: Voxels, columnMajor: boolean): VoxelData {
  const { data } = voxels;
  if (Boolean(voxels.columnMajor) === columnMajor) return data;
  const lengths = fastestFirst(voxels, voxels.shape);
  const strides = lengths.map((_, axis) => voxelCount(lengths.slice(0, axis)));
  const result = new (data.constructor as new (length: number) => VoxelData)(data.length);
  let written = 0;
  const copy = (axis: number, start: number): void => {
    for (let index = 0, at = start; index < lengths[axis]; index++, at += strides[axis]) {
      if (axis === lengths.length - 1) result[written++] = data[at];
      else copy(axis + 1, at);
    }
  };
  copy(0, 0);
  return result;
}

/** One slice of `[slices, rows, columns]`, as `[rows, columns]`. */
export function sliceOf({ data, shape, spacing }: Voxels, slice: number): Voxels {
  const area = shape[1] * shape[2];
  return { data: data.subarray(slice * area, (slice + 1) * area), shape: shape.slice(1), spacing: spacing?.slice(1) };
}

/** The same voxels at another spacing. The first voxel and the directions of the axes stay where they are. */
export function withSpacing(voxels: Voxels, spacing: number[]): Voxels {
  checkVoxels({ ...voxels, spacing });
  const steps = fastestFirst(voxels, spacing);
  const matrix = voxels.matrix?.map((value, at, old) => {
    const axis = at >> 2;
    return axis < Math.min(steps.length, 3)
      ? (value * steps[axis]) / Math.hypot(...old.slice(axis * 4, axis * 4 + 3))
      : value;
  });
  return { ...voxels, spacing, matrix };
}
