// Decodes picture files with sharp, for textures and for pictures that are shown or magnified by themselves.
import { createRequire } from 'node:module';
import type { Metadata, Sharp } from 'sharp';
import { LinecastError } from '../../protocol/errors.js';
import { checkLimit, type Limits } from '../../protocol/limits.js';
import { identity } from '../geometry/matrix.js';
import type { Pixels } from '../geometry/types.js';
import { DEFAULT_MATERIAL, type Image, type Material, type Model } from '../scene/model.js';
import type { OpaquePixels } from '../scene/pack/texture.js';
import type { InputFile } from './source.js';

/** The other formats that libvips knows stay out of an upload's reach: SVG, for one, can name other files. */
const SIGNATURES = /^(\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF.{4}WEBP)/s;

export interface DecodeOptions {
  /**
   * Treat the file as a photograph: turn it as its EXIF orientation says, and convert it from its colour profile.
   * glTF forbids both for textures.
   */
  upright?: boolean;
}

function unreadable(name: string, cause: unknown): LinecastError {
  const [detail] = (cause instanceof Error ? cause.message : String(cause)).trim().split('\n');
  return new LinecastError('bad_file', `${name} is damaged or cut short (${detail})`, { cause });
}

/** Reads the header only, and refuses a picture that is too large before any of it is decoded. */
async function open(
  { name, bytes }: InputFile,
  limits: Limits,
): Promise<{ metadata: Metadata; decoder: (ignoreIcc: boolean) => Sharp }> {
  if (!SIGNATURES.test(String.fromCharCode(...bytes.subarray(0, 12)))) {
    throw new LinecastError('unsupported_format', `${name} is not a PNG, JPEG, WebP or GIF picture`);
  }
  // As CommonJS it loads in half the time.
  const sharp: typeof import('sharp').default = createRequire(import.meta.url)('sharp');
  sharp.cache(false);
  sharp.concurrency(1);
  const decoder = (ignoreIcc: boolean) => sharp(bytes, { failOn: 'truncated', limitInputPixels: false, ignoreIcc });
  const metadata = await decoder(true)
    .metadata()
    .catch((cause) => Promise.reject(unreadable(name, cause)));
  checkLimit(limits, 'maxTextureSide', metadata.width, `Width of ${name}`);
  checkLimit(limits, 'maxTextureSide', metadata.height, `Height of ${name}`);
  return { metadata, decoder };
}

function toBytes(pipeline: Sharp, name: string) {
  return pipeline
    .toColourspace('srgb')
    .raw({ depth: 'uchar' })
    .toBuffer({ resolveWithObject: true })
    .catch((cause) => Promise.reject(unreadable(name, cause)));
}

/** As `decodeImage`, but without adding alpha to a picture that has none. */
export async function decodeTexels(image: Image, limits: Limits): Promise<Pixels | OpaquePixels> {
  if ('pixels' in image) return image.pixels;
  const { metadata, decoder } = await open(image, limits);
  const pipeline = decoder(metadata.space !== 'cmyk');
  const { data, info } = await toBytes(metadata.hasAlpha ? pipeline.ensureAlpha() : pipeline, image.name);
  const { width, height, channels } = info;
  return channels === 3 ? { width, height, rgb: data } : { width, height, rgba: data };
}

/** The pixels of a PNG, JPEG, WebP or GIF file of any depth and colour type; of an animation, its first frame. */
export async function decodeImage(
  image: Image,
  limits: Limits,
  { upright = false }: DecodeOptions = {},
): Promise<Pixels> {
  if ('pixels' in image) return image.pixels;
  const { metadata, decoder } = await open(image, limits);
  // Inks mean nothing without their profile.
  const pipeline = decoder(!upright && metadata.space !== 'cmyk');
  const { data, info } = await toBytes((upright ? pipeline.autoOrient() : pipeline).ensureAlpha(), image.name);
  return { width: info.width, height: info.height, rgba: data };
}

export function hasTransparency({ rgba }: Pixels): boolean {
  for (let at = 3; at < rgba.length; at += 4) if (rgba[at] !== 255) return true;
  return false;
}

/** A picture as an unlit page in the plane z = 0, one unit to a pixel, with its lower left corner at the origin. */
export async function readImageModel(file: InputFile, limits: Limits): Promise<Model> {
  const pixels = await decodeImage(file, limits, { upright: true });
  const { width, height } = pixels;
  const mesh = {
    topology: 'triangles' as const,
    positions: Float32Array.of(0, 0, 0, width, 0, 0, width, height, 0, 0, height, 0),
    uvs: Float32Array.of(0, 1, 1, 1, 1, 0, 0, 0),
    indices: Uint32Array.of(0, 1, 2, 0, 2, 3),
  };
  const material: Material = {
    ...DEFAULT_MATERIAL,
    color: [1, 1, 1, 1],
    colorTexture: { image: { name: file.name, pixels }, wrapU: 'clamp', wrapV: 'clamp' },
    alphaMode: hasTransparency(pixels) ? 'blend' : 'opaque',
    unlit: true,
    magnification: 'ddt',
  };
  return {
    parts: [{ kind: 'mesh', name: file.name, matrix: identity(), mesh, material }],
    lights: [],
    cameras: [],
    page: { min: [0, 0, 0], max: [width, height, 0] },
    warnings: [],
  };
}
