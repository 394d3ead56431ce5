// Arrays of numbers as files store them: any type, either byte order, any alignment.
import { LinecastError } from '../../../protocol/errors.js';
import { checkLimit, type Limits } from '../../../protocol/limits.js';
import { type VoxelData, voxelCount } from '../voxels.js';

/** By NumPy's names: the array type and NIfTI's code. 64-bit integers are read into doubles. */
export const NUMBER_TYPES = {
  u1: { array: Uint8Array, nifti: 2 },
  i1: { array: Int8Array, nifti: 256 },
  u2: { array: Uint16Array, nifti: 512 },
  i2: { array: Int16Array, nifti: 4 },
  u4: { array: Uint32Array, nifti: 768 },
  i4: { array: Int32Array, nifti: 8 },
  u8: { array: BigUint64Array, nifti: 1280 },
  i8: { array: BigInt64Array, nifti: 1024 },
  f4: { array: Float32Array, nifti: 16 },
  f8: { array: Float64Array, nifti: 64 },
} as const;

export type NumberType = keyof typeof NUMBER_TYPES;

export function findType(test: (type: (typeof NUMBER_TYPES)[NumberType]) => boolean): NumberType | undefined {
  return (Object.keys(NUMBER_TYPES) as NumberType[]).find((name) => test(NUMBER_TYPES[name]));
}

export function typeOf(data: VoxelData): NumberType {
  return findType(({ array }) => data instanceof array) ?? 'u1';
}

export function bytesOf(data: ArrayBufferView): Buffer {
  return Buffer.from(data.buffer, data.byteOffset, data.byteLength);
}

/** Checks the shape that a header claims against the limit and the bytes that are there, and only then allocates. */
export function readNumbers(
  bytes: Uint8Array,
  { shape, type, littleEndian }: { shape: number[]; type: NumberType; littleEndian: boolean },
  limits: Limits,
): VoxelData {
  if (!shape.every((length) => Number.isInteger(length) && length > 0)) {
    throw new LinecastError('bad_file', `The mask has no voxels: its shape is ${shape.join('×')}`);
  }
  const count = voxelCount(shape);
  checkLimit(limits, 'maxVoxels', count, `Voxels in a mask of ${shape.join('×')}`);
  const { array } = NUMBER_TYPES[type];
  const needed = count * array.BYTES_PER_ELEMENT;
  if (needed > bytes.length) {
    throw new LinecastError('bad_file', `The file is cut off: it has ${bytes.length} of ${needed} bytes of voxels`);
  }
  const data = new array(count);
  const raw = bytesOf(data);
  raw.set(bytes.subarray(0, needed));
  if (!littleEndian && array.BYTES_PER_ELEMENT > 1) raw[`swap${(array.BYTES_PER_ELEMENT * 8) as 16 | 32 | 64}`]();
  if (!(data instanceof BigInt64Array || data instanceof BigUint64Array)) return data;
  const doubles = new Float64Array(data.buffer);
  for (let at = 0; at < count; at++) doubles[at] = Number(data[at]);
  return doubles;
}
