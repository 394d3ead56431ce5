// Objects made of vertices, imported files and lights.
import { z } from 'zod';
import { assetSchema, colorSchema, fillRuleSchema, objectFields, pointSchema } from './common.js';

/** One planar polygon. It may be concave, cross itself, and have holes or islands as further rings. */
export const polygonSchema = z.strictObject({
  ...objectFields,
  type: z.literal('polygon'),
  rings: z.array(z.array(pointSchema).min(3, 'A ring has at least three points')).min(1),
  /** `evenodd`, if left out. */
  fillRule: fillRuleSchema.optional(),
});

const vertices = {
  positions: z.array(pointSchema),
  /** One for each position. */
  colors: z.array(colorSchema).optional(),
};

export const meshSchema = z.strictObject({
  ...objectFields,
  type: z.literal('mesh'),
  ...vertices,
  /** Each face lists its corners among the positions, anticlockwise seen from the front. */
  faces: z.array(z.array(z.int().nonnegative()).min(3, 'A face has at least three corners')),
  /** One for each position. Without them or `smooth`, faces are flat. */
  normals: z.array(pointSchema).optional(),
  /** Gives each position the mean normal of the faces around it. */
  smooth: z.boolean().optional(),
  /** An image, placed by `uvs`. It repeats. */
  texture: assetSchema.optional(),
  /** One for each position; (0, 0) is the image's top left corner. */
  uvs: z.array(z.tuple([z.number(), z.number()])).optional(),
});

export const linesSchema = z.strictObject({
  ...objectFields,
  type: z.literal('lines'),
  ...vertices,
  /** Each line lists the positions that it passes through. One through them all, if left out. */
  lines: z.array(z.array(z.int().nonnegative()).min(2, 'A line has at least two points')).optional(),
});

export const pointsSchema = z.strictObject({ ...objectFields, type: z.literal('points'), ...vertices });

/** An imported file, or a zip of one with its side files. */
export const modelSchema = z.strictObject({
  ...objectFields,
  type: z.literal('model'),
  asset: assetSchema,
});

/** A picture in the plane z = 0, facing +z, centred on the origin. By default it is unlit, and magnified by `ddt`. */
export const imageSchema = z.strictObject({
  ...objectFields,
  type: z.literal('image'),
  asset: assetSchema,
  /** With one of these, the other follows from the picture's shape. With neither, a pixel is one unit. */
  width: z.number().positive().optional(),
  height: z.number().positive().optional(),
});

const { material: _material, ...lightFields } = objectFields;

/** Any light in a scene turns the default lighting off. */
export const lightSchema = z.strictObject({
  ...lightFields,
  type: z.literal('light'),
  kind: z.enum(['ambient', 'directional', 'point']),
  /** White, if left out. */
  color: colorSchema.optional(),
  /** 1, the default, shows a surface that faces the light in its own colour; for a point light, at a distance of 1. */
  intensity: z.number().nonnegative().optional(),
  /** The way that directional light travels. Down, if left out. */
  direction: pointSchema.refine((d) => d.some((value) => value !== 0), 'A direction is not zero').optional(),
  /** Of a point light. The origin, if left out. */
  position: pointSchema.optional(),
  /** How far a point light reaches. */
  range: z.number().positive().optional(),
  /** `false` suits a fill light, and saves its share of the cost of shadows. */
  castsShadows: z.boolean().optional(),
});

export type PolygonObject = z.infer<typeof polygonSchema>;
export type MeshObject = z.infer<typeof meshSchema>;
export type LinesObject = z.infer<typeof linesSchema>;
export type PointsObject = z.infer<typeof pointsSchema>;
export type ImageObject = z.infer<typeof imageSchema>;
export type LightObject = z.infer<typeof lightSchema>;
