// NumPy's .npy files, versions 1 to 3. The header is matched as text and never evaluated.
import { LinecastError } from '../../../protocol/errors.js';
import type { Limits } from '../../../protocol/limits.js';
import { dataInOrder, type Voxels } from '../voxels.js';
import { bytesOf, NUMBER_TYPES, type NumberType, readNumbers, typeOf } from './numbers.js';

export const NPY_MAGIC = '\x93NUMPY';
/** NumPy's own bounds. */
const MAX_AXES = 32;
const MAX_HEADER_BYTES = 10_000;

export function decodeNpy(file: Buffer, limits: Limits): Voxels {
  const textStart = file[6] === 1 ? 10 : 12;
  const dataStart = file.length < 12 ? Infinity : textStart + file.readUIntLE(8, textStart - 8);
  if (dataStart > file.length) throw new LinecastError('bad_file', 'The .npy file is cut off in its header');
  const header = file.toString('latin1', textStart, Math.min(dataStart, MAX_HEADER_BYTES));
  const [, order, name] = /['"]descr['"]\s*:\s*['"]([<>|=]?)(\w{1,8})['"]/.exec(header) ?? [];
  const lengths = /['"]shape['"]\s*:\s*\(([^()]*)\)/.exec(header)?.[1];
  const type = name === 'b1' ? 'u1' : name;
  if (lengths === undefined) throw new LinecastError('bad_file', 'The header of the .npy file is damaged');
  if (!Object.hasOwn(NUMBER_TYPES, type)) {
    const message = `The .npy file holds ${name ?? 'records'}; save it as booleans, integers, float32 or float64`;
    throw new LinecastError('unsupported_format', message);
  }
  const shape = (lengths.match(/-?\d+/g) ?? []).map(Number);
  if (shape.length === 0 || shape.length > MAX_AXES) {
    throw new LinecastError('bad_file', `The .npy file has ${shape.length} axes; a mask has 1 to ${MAX_AXES}`);
  }
  const layout = { shape, type: type as NumberType, littleEndian: order !== '>' };
  const columnMajor = /['"]fortran_order['"]\s*:\s*True/.test(header);
  return { data: readNumbers(file.subarray(dataStart), layout, limits), shape, columnMajor };
}

export function encodeNpy(voxels: Voxels): Uint8Array[] {
  const type = typeOf(voxels.data);
  const shape = voxels.shape.length === 1 ? `${voxels.shape[0]},` : voxels.shape.join(', ');
  const text = `{'descr': '${type.endsWith('1') ? '|' : '<'}${type}', 'fortran_order': False, 'shape': (${shape}), }`;
  const length = Math.ceil((text.length + 11) / 64) * 64;
  const header = Buffer.from(`${`${NPY_MAGIC}\x01\0\0\0${text}`.padEnd(length - 1)}\n`, 'latin1');
  header.writeUInt16LE(length - 10, 8);
  return [header, bytesOf(dataInOrder(voxels, false))];
}
