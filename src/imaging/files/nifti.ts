// Single-file NIfTI: versions 1 and 2 are read, and version 1 is written.
// NIfTI's world points right, forwards and up (RAS), and DICOM's left, backwards and up, so x and y change sign.
import { mat3, quat } from 'gl-matrix';
import { LinecastError } from '../../../protocol/errors.js';
import type { Limits } from '../../../protocol/limits.js';
import { multiply } from '../../geometry/matrix.js';
import type { Mat4, Vec3 } from '../../geometry/types.js';
import { matrixOf, spacingOf, stepsOf } from '../structures/grid.js';
import { cross, dot, scaled, unit } from '../structures/structure.js';
import { dataInOrder, fastestFirst, type Voxels } from '../voxels.js';
import { bytesOf, findType, NUMBER_TYPES, readNumbers, typeOf } from './numbers.js';

const FLIP_X_AND_Y = [-1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];

type FieldType = 'Uint8' | 'Int16' | 'Int32' | 'BigInt64' | 'Float32' | 'Float64';

/** Each header field's offset and type in version 1 and in version 2. */
const FIELDS = {
  dim: [40, 'Int16', 16, 'BigInt64'],
  datatype: [70, 'Int16', 12, 'Int16'],
  bitpix: [72, 'Int16', 14, 'Int16'],
  pixdim: [76, 'Float32', 104, 'Float64'],
  voxOffset: [108, 'Float32', 168, 'BigInt64'],
  slopeAndIntercept: [112, 'Float32', 176, 'Float64'],
  units: [123, 'Uint8', 500, 'Int32'],
  formCodes: [252, 'Int16', 344, 'Int32'],
  quaternionAndOffset: [256, 'Float32', 352, 'Float64'],
  rows: [280, 'Float32', 400, 'Float64'],
} as const;
const HEADER_BYTES = [348, 540];
const DATA_START = 352;
const MAX_SIDE = 32_767;
/** Millimetres in each spatial unit: unknown, metres, millimetres and micrometres. */
const UNIT_MM = [1, 1000, 1, 0.001];

type Fields = (name: keyof typeof FIELDS, count?: number) => number[];

function bytesIn(type: FieldType): number {
  return Number(/\d+/.exec(type)) / 8;
}

export function isNifti(file: Buffer): boolean {
  return file.length >= 4 && HEADER_BYTES.some((size) => size === file.readInt32LE() || size === file.readInt32BE());
}

/** From indices to NIfTI's world: the affine rows if they are set, or else the quaternion. */
function worldMatrix(read: Fields, spacing: number[]): Mat4 | undefined {
  const [quaternionCode, rowsCode] = read('formCodes', 2);
  if (rowsCode > 0) {
    const rows = read('rows', 12);
    const [i, j, k, origin] = [0, 1, 2, 3].map((column): Vec3 => [rows[column], rows[4 + column], rows[8 + column]]);
    return matrixOf([i, j, k], origin);
  }
  if (quaternionCode <= 0) return undefined;
  const [b, c, d, ...origin] = read('quaternionAndOffset', 6);
  const rotation = mat3.fromQuat([], [b, c, d, Math.sqrt(Math.max(0, 1 - b * b - c * c - d * d))]) as number[];
  const lengths = [spacing[0], spacing[1], read('pixdim')[0] < 0 ? -spacing[2] : spacing[2]];
  const steps = lengths.map((length, axis) => scaled(rotation.slice(axis * 3, axis * 3 + 3) as Vec3, length));
  return matrixOf(steps, origin as Vec3);
}

function placementOf(read: Fields, axes: number): Pick<Voxels, 'spacing' | 'matrix'> {
  const mm = UNIT_MM[read('units')[0] & 7] ?? 1;
  const stated = read('pixdim', 8).slice(1);
  const spacing = stated.map((step) => (Number.isFinite(step) && step !== 0 ? Math.abs(step) : 1));
  const world = worldMatrix(read, spacing)?.map((value, at) => (at < 15 ? value * mm : 1));
  const isSound = world?.every(Number.isFinite) && spacingOf(world).every((step) => step > 0);
  return {
    spacing: spacing.slice(0, axes).map((step, axis) => (axis < 3 ? step * mm : step)),
    matrix: world && isSound ? multiply(FLIP_X_AND_Y, world) : undefined,
  };
}

export function decodeNifti(file: Buffer, limits: Limits): Voxels {
  const littleEndian = HEADER_BYTES.includes(file.readInt32LE());
  const view = new DataView(file.buffer, file.byteOffset, file.length);
  const headerBytes = view.getInt32(0, littleEndian);
  if (file.length < headerBytes) throw new LinecastError('bad_file', 'The NIfTI file is cut off in its header');
  const isFirstVersion = headerBytes === HEADER_BYTES[0];
  if (file.toString('latin1', isFirstVersion ? 344 : 4, isFirstVersion ? 346 : 6) !== 'n+') {
    throw new LinecastError('unsupported_format', 'This is the header of a .hdr and .img pair; save it as one .nii');
  }
  const read: Fields = (name, count = 1) => {
    const [offset, type] = FIELDS[name].slice(isFirstVersion ? 0 : 2) as [number, FieldType];
    return Array.from({ length: count }, (_, at) =>
      Number(view[`get${type}`](offset + at * bytesIn(type), littleEndian)),
    );
  };
  const [[axes, ...lengths], [code], [start]] = [read('dim', 8), read('datatype'), read('voxOffset')];
  if (!(axes >= 1 && axes <= 7))
    throw new LinecastError('bad_file', `The NIfTI header is damaged: it has ${axes} axes`);
  const type = findType(({ nifti }) => nifti === code);
  if (!type) throw new LinecastError('unsupported_format', `NIfTI data of type ${code} is not one number a voxel`);
  const shape = lengths.slice(0, axes);
  while (shape.length > 3 && shape.at(-1) === 1) shape.pop();
  let data = readNumbers(file.subarray(Math.max(start || 0, headerBytes + 4)), { shape, type, littleEndian }, limits);
  const [slope, intercept] = read('slopeAndIntercept', 2);
  if (slope && (slope !== 1 || intercept))
    data = new Float32Array(data).map((value) => value * slope + (intercept || 0));
  return { data, shape, columnMajor: true, ...placementOf(read, shape.length) };
}

/** The header fields that place a grid. A sheared grid, as from a tilted gantry, has no quaternion. */
function placementFields(matrix: Mat4) {
  const world = multiply(FLIP_X_AND_Y, matrix);
  const [i, j, k] = stepsOf(world).map(unit);
  const handedness = dot(cross(i, j), k);
  const rotation = quat.fromMat3([0, 0, 0, 1], [...i, ...j, ...scaled(k, Math.sign(handedness))]) as number[];
  return {
    handedness: Math.sign(handedness),
    formCodes: [Math.abs(handedness) > 1 - 1e-6 ? 1 : 0, 1],
    quaternionAndOffset: [...scaled(rotation as Vec3, rotation[3] < 0 ? -1 : 1), ...world.slice(12, 15)],
    rows: [0, 1, 2].flatMap((row) => [0, 4, 8, 12].map((column) => world[column + row])),
  };
}

/** An array with a place in the patient keeps its fastest axis first; any other keeps its indices. */
export function encodeNifti(voxels: Voxels): Uint8Array[] {
  const { matrix } = voxels;
  const inOrder = (perAxis: number[]) => (matrix ? fastestFirst(voxels, perAxis) : perAxis);
  const padded = (perAxis: number[]) => [...inOrder(perAxis), 1, 1, 1, 1, 1, 1, 1].slice(0, 7);
  if (voxels.shape.length > 7 || voxels.shape.some((length) => length > MAX_SIDE)) {
    throw new LinecastError('bad_request', `NIfTI holds up to 7 axes of ${MAX_SIDE} voxels; use .npy for this array`);
  }
  const { handedness = 1, ...placement } = matrix ? placementFields(matrix) : {};
  const fields = {
    dim: [voxels.shape.length, ...padded(voxels.shape)],
    datatype: [NUMBER_TYPES[typeOf(voxels.data)].nifti],
    bitpix: [voxels.data.BYTES_PER_ELEMENT * 8],
    pixdim: [
      handedness,
      ...Object.assign(padded(voxels.spacing ?? []), matrix && !voxels.spacing && spacingOf(matrix)),
    ],
    voxOffset: [DATA_START],
    slopeAndIntercept: [1, 0],
    units: [2],
    ...placement,
  };
  const header = Buffer.alloc(DATA_START);
  const view = new DataView(header.buffer, header.byteOffset);
  header.writeInt32LE(HEADER_BYTES[0]);
  header.write('n+1', 344);
  for (const [name, values] of Object.entries(fields)) {
    const [offset, type] = FIELDS[name as keyof typeof FIELDS];
    for (const [at, value] of values.entries()) view[`set${type}`](offset + at * bytesIn(type), value, true);
  }
  return [header, bytesOf(matrix ? voxels.data : dataInOrder(voxels, true))];
}
