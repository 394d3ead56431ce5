// The scene document, and the ops that edit it.
import { z } from 'zod';
import {
  imageSchema,
  lightSchema,
  linesSchema,
  meshSchema,
  modelSchema,
  pointsSchema,
  polygonSchema,
} from './objects/basic.js';
import { colorSchema, objectIdSchema, pointSchema } from './objects/common.js';
import { sliceSchema, structureSchema } from './objects/contours.js';
import { pathSchema, regionSchema, textSchema } from './objects/outlines.js';

export const objectSchema = z.discriminatedUnion('type', [
  polygonSchema,
  meshSchema,
  linesSchema,
  pointsSchema,
  modelSchema,
  imageSchema,
  lightSchema,
  pathSchema,
  textSchema,
  regionSchema,
  structureSchema,
  sliceSchema,
]);
export type SceneObject = z.infer<typeof objectSchema>;

const settings = {
  background: colorSchema.optional(),
  /** The camera of a view that names none. Without it, the scene is framed. */
  camera: z
    .strictObject({
      eye: pointSchema,
      target: pointSchema,
      up: pointSchema.optional(),
      fov: z.number().gt(0).lt(180).optional(),
    })
    .optional(),
  /** The shadows that the viewer starts with. A view's own default stays `none`. */
  shadows: z.enum(['none', 'buffer', 'polygons']).optional(),
};

export const sceneSchema = z.strictObject({ format: z.literal(1), ...settings, objects: z.array(objectSchema) });
export type SceneDocument = z.infer<typeof sceneSchema>;

/** Fields to replace. `null` removes a field; `material` is merged in the same way, field by field. */
const changes = z.record(z.string(), z.unknown());

export const opSchema = z.discriminatedUnion('op', [
  /** Adds an object, or replaces the one with its id. */
  z.strictObject({ op: z.literal('put'), object: objectSchema }),
  z.strictObject({ op: z.literal('update'), id: objectIdSchema, set: changes }),
  z.strictObject({ op: z.literal('remove'), id: objectIdSchema }),
  /** Changes the document's `background`, `camera` or `shadows`. */
  z.strictObject({ op: z.literal('configure'), set: changes }),
]);
export type Op = z.infer<typeof opSchema>;
