// The view options: one schema for flags, query parameters and JSON.
import { z } from 'zod';
import { BAND_CODECS } from './band.js';
import { DEFAULT_QUALITY, DEFAULT_SIZE } from './defaults.js';
import { colorSchema, matrixSchema } from './objects/common.js';

export { DEFAULT_QUALITY, DEFAULT_SIZE };

const coordinate = z.number('A point is three numbers');
const point = z.tuple([coordinate, coordinate, coordinate], 'A point is three numbers');
const side = z.int('A size is a width and a height in whole pixels').min(1, 'A size is at least 1 pixel each way');
const eyeMatrices = z.object({ viewMatrix: matrixSchema, projectionMatrix: matrixSchema });

const fields = {
  size: z.tuple([side, side], 'A size is a width and a height, as in 1920x1080').describe('Pixels (1280x720)'),
  eye: point.describe('Where the camera is (frames the scene)'),
  target: point.describe('The point that it looks at'),
  up: point.describe('The direction that is up in the picture (0,1,0)'),
  fov: z.number().gt(0).lt(180).describe('Vertical field of view in degrees (60)'),
  projection: z
    .enum(['perspective', 'orthographic'])
    .describe('An orthographic camera shows what a perspective one shows at its target (perspective)'),
  camera: z
    .union([z.int().nonnegative(), z.string().max(256)])
    .describe("One of the file's cameras, by name or from 0"),
  viewMatrix: matrixSchema.describe('From the scene to the eye, column-major, in place of eye, target and up'),
  projectionMatrix: matrixSchema.describe('From the eye to OpenGL clip space, in place of fov'),
  eyes: z.tuple([eyeMatrices, eyeMatrices]).describe('Stereo: the left and the right eye, side by side in one picture'),
  shading: z.enum(['lit', 'unlit']).describe('Whether lights count (lit)'),
  background: z
    .union([colorSchema, z.literal('transparent')], 'A background is six hex digits, as in 101418, or transparent')
    .describe("rrggbb or transparent (the scene's)"),
  visibility: z.enum(['sbuffer', 'bsp', 'bsp-back-to-front']).describe('How hidden surfaces are found (sbuffer)'),
  antialias: z.enum(['none', '2x', '3x', '4x', 'abuffer']).describe('How edges are smoothed (none)'),
  shadows: z.enum(['none', 'buffer', 'polygons']).describe('How shadows are cast (none)'),
  magnification: z.enum(['bilinear', 'ddt']).describe("How textures look close up (each material's own)"),
  codec: z.enum(BAND_CODECS).describe('How the picture is encoded (by file extension, else jpeg)'),
  quality: z.int().min(1).max(100).describe('JPEG quality, 1 to 100 (80)'),
  chroma: z.enum(['420', '444'], 'Chroma is "420" or "444"').describe('JPEG colour at half or full resolution (420)'),
  bandRows: z.int().min(1).max(16).describe('Rows in a band, 1 to 16; JPEG rounds up to its block height (16)'),
};

/** View options as JSON. Every one may be left out. */
export const viewSchema = z.object(fields).partial();
export type ViewOptions = z.infer<typeof viewSchema>;

const toNumber = (text: string) => (text.trim() === '' || Number.isNaN(Number(text)) ? text : Number(text));
const toNumbers = (text: string) => text.split(',').map(toNumber);

/** How the options that are not strings are written as text. */
const FROM_TEXT: Partial<Record<keyof ViewOptions, (text: string) => unknown>> = {
  size: (text) => text.split(/[x×,]/i).map(toNumber),
  eye: toNumbers,
  target: toNumbers,
  up: toNumbers,
  fov: toNumber,
  camera: (text) => (/^\d+$/.test(text) ? Number(text) : text),
  viewMatrix: toNumbers,
  projectionMatrix: toNumbers,
  eyes: (text) => {
    const numbers = toNumbers(text);
    const eye = (from: number, to?: number) => ({
      viewMatrix: numbers.slice(from, from + 16),
      projectionMatrix: numbers.slice(from + 16, to),
    });
    return [eye(0, 32), eye(32)];
  },
  background: (text) => text.replace(/^#/, ''),
  quality: toNumber,
  bandRows: toNumber,
};

function textField([name, schema]: [string, z.ZodType]): [string, z.ZodType] {
  const convert = FROM_TEXT[name as keyof ViewOptions];
  const field = convert
    ? z.preprocess((value) => (typeof value === 'string' ? convert(value) : value), schema)
    : schema;
  return [name, field.optional().describe(schema.description ?? name)];
}

/** The same options as flags or query parameters: `size=1920x1080`, `eye=-9,2,0`. */
export const viewQuerySchema = z.object(
  Object.fromEntries(Object.entries(fields).map(textField)) as unknown as typeof viewSchema.shape,
);
