// Mask files: read by their content, written by the name of a format.
import { constants } from 'node:buffer';
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { LinecastError } from '../../../protocol/errors.js';
import { type Limits, limitsOf } from '../../../protocol/limits.js';
import { checkVoxels, type Voxels } from '../voxels.js';
import { decodeNifti, encodeNifti, isNifti } from './nifti.js';
import { decodeNpy, encodeNpy, NPY_MAGIC } from './npy.js';
import { bytesOf } from './numbers.js';

const VOXEL_FORMATS = ['nii.gz', 'nii', 'npy', 'png'] as const;
export type VoxelFormat = (typeof VOXEL_FORMATS)[number];

/** Masks and distance maps gain little from slower levels. */
const GZIP_LEVEL = 3;

/** The format that a file name asks for. */
export function voxelFormatOf(name: string): VoxelFormat {
  const format = VOXEL_FORMATS.find((extension) => name.toLowerCase().endsWith(`.${extension}`));
  if (format) return format;
  throw new LinecastError('bad_request', `${name} must end in .nii.gz, .nii, .npy or .png`);
}

async function gunzipped(file: Buffer, { maxUnpackedBytes }: Limits): Promise<Buffer> {
  try {
    return await promisify(gunzip)(file, { maxOutputLength: Math.min(maxUnpackedBytes, constants.MAX_LENGTH) });
  } catch (error) {
    if (!(error instanceof RangeError)) throw new LinecastError('bad_file', 'The gzip file is cut off or damaged');
    throw new LinecastError('limit_exceeded', `The mask unpacks to over ${maxUnpackedBytes} bytes (maxUnpackedBytes)`);
  }
}

/**
 * Reads a NIfTI, .npy or PNG file, gzipped or not.
 *
 * @example
 * const mask = await decodeVoxels(await readFile('mask.nii.gz'));
 */
export async function decodeVoxels(bytes: Uint8Array, options: { limits?: Partial<Limits> } = {}): Promise<Voxels> {
  const limits = limitsOf(options.limits);
  const file = bytes[0] === 0x1f && bytes[1] === 0x8b ? await gunzipped(bytesOf(bytes), limits) : bytesOf(bytes);
  const opening = file.toString('latin1', 0, 8);
  if (opening.startsWith(NPY_MAGIC)) return decodeNpy(file, limits);
  if (opening.startsWith('\x89PNG')) return (await import('./png.js')).decodePng(file, limits);
  if (isNifti(file)) return decodeNifti(file, limits);
  const isDicom = file.toString('latin1', 128, 132) === 'DICM';
  const advice = isDicom ? '; it is DICOM, and `linecast mask` makes a mask of a structure set' : '';
  throw new LinecastError('unsupported_format', `The mask is not a NIfTI, .npy or PNG file${advice}`);
}

/** The pieces of a file, in order. The voxels are not copied if they need not be. */
export async function encodeVoxelPieces(voxels: Voxels, format: VoxelFormat): Promise<Uint8Array[]> {
  checkVoxels(voxels);
  if (format === 'npy') return encodeNpy(voxels);
  if (format === 'png') return (await import('./png.js')).encodePng(voxels);
  if (format === 'nii') return encodeNifti(voxels);
  if (format !== 'nii.gz') throw new LinecastError('bad_request', `The format is one of ${VOXEL_FORMATS.join(', ')}`);
  return [await promisify(gzip)(Buffer.concat(encodeNifti(voxels)), { level: GZIP_LEVEL })];
}

/**
 * The bytes of a mask file. NIfTI keeps the spacing and the place in the patient; PNG takes two axes only.
 *
 * @example
 * await writeFile('distances.nii.gz', await encodeVoxels(distanceTransform(mask), 'nii.gz'));
 */
export async function encodeVoxels(voxels: Voxels, format: VoxelFormat): Promise<Uint8Array> {
  return Buffer.concat(await encodeVoxelPieces(voxels, format));
}
