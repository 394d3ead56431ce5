// The pieces that all kinds of scene object are made of.
import { z } from 'zod';

export const pointSchema = z.tuple([z.number(), z.number(), z.number()]);

/** Column-major. */
export const matrixSchema = z.array(z.number()).length(16, 'A matrix is 16 numbers');

/** sRGB. */
export const colorSchema = z.string().regex(/^[0-9a-f]{6}$/i, 'A colour is six hex digits, as in 3366ff');

/** A stored file, named by its SHA-256. Such a field is called `asset`, `image`, `texture` or `font`. */
export const assetSchema = z.string().regex(/^[0-9a-f]{64}$/, 'An asset is named by its SHA-256, in 64 hex digits');

export const fillRuleSchema = z.enum(['evenodd', 'nonzero']);

export const objectIdSchema = z.string().min(1).max(256);

/** Each field that is given replaces what the object's parts would have without it. */
const materialSchema = z.strictObject({
  /** Multiplies textures and vertex colours. */
  color: colorSchema.optional(),
  opacity: z.number().min(0).max(1).optional(),
  emissive: colorSchema.optional(),
  unlit: z.boolean().optional(),
  doubleSided: z.boolean().optional(),
  magnification: z.enum(['bilinear', 'ddt']).optional(),
  /** The width of lines and points. */
  sizePixels: z.number().positive().max(256).optional(),
});
export type MaterialOptions = z.infer<typeof materialSchema>;

/** Spread into every object's schema. Changing one of these rebuilds no mesh. */
export const objectFields = {
  id: objectIdSchema,
  name: z.string().max(256).optional(),
  /** From the object's coordinates to the scene's. */
  matrix: matrixSchema
    .refine((m) => m[3] === 0 && m[7] === 0 && m[11] === 0 && m[15] === 1, {
      error: "An object's matrix is column-major and affine: numbers 4, 8 and 12 are 0, and the last is 1",
    })
    .optional(),
  visible: z.boolean().optional(),
  /** Among flat objects in one plane, the higher priority is on top; then the later object. */
  priority: z.int().min(-1_000_000).max(1_000_000).optional(),
  /** Returned by picking. */
  properties: z.record(z.string(), z.unknown()).optional(),
  material: materialSchema.optional(),
};
