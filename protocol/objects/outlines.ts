// Objects made of outlines. They lie in the plane z = 0 of their own coordinates, with +y up.
import { z } from 'zod';
import { assetSchema, fillRuleSchema, objectFields } from './common.js';

const planePointSchema = z.tuple([z.number(), z.number()]);

/** sRGB, with or without alpha. */
const inkSchema = z.string().regex(/^[0-9a-f]{6}([0-9a-f]{2})?$/i, 'A colour is six hex digits, or eight with alpha');

const gradientFields = {
  stops: z
    .array(z.strictObject({ offset: z.number().min(0).max(1), color: inkSchema }))
    .min(2, 'A gradient has at least two stops'),
  /** `pad`, if left out. */
  spread: z.enum(['pad', 'repeat', 'reflect']).optional(),
};

const patternSchema = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('linear'), from: planePointSchema, to: planePointSchema, ...gradientFields }),
  z.strictObject({
    type: z.literal('radial'),
    center: planePointSchema,
    radius: z.number().positive(),
    focus: planePointSchema.optional(),
    ...gradientFields,
  }),
  z.strictObject({
    type: z.literal('hatch'),
    color: inkSchema,
    background: inkSchema.optional(),
    spacing: z.number().positive(),
    /** A fifth of the spacing, if left out. */
    width: z.number().positive().optional(),
    /** Degrees from +x towards +y; 45, if left out. */
    angle: z.number().optional(),
  }),
]);

const paintSchema = z.union([inkSchema, z.literal('none'), patternSchema], {
  error: 'A paint is a colour such as 3366ff or 3366ff80, "none", or a linear, radial or hatch object',
});
export type PaintOptions = z.infer<typeof paintSchema>;

const strokeSchema = z
  .strictObject({
    paint: paintSchema.optional(),
    width: z.number().positive().optional(),
    /** In place of `width`: the same on the screen at any distance. One pixel, if both are left out. */
    widthPixels: z.number().positive().max(256).optional(),
    join: z.enum(['miter', 'round', 'bevel']).optional(),
    miterLimit: z.number().min(1).optional(),
    cap: z.enum(['butt', 'round', 'square']).optional(),
    /** Lengths of dashes and gaps in turn, in the object's units. */
    dashes: z.array(z.number().nonnegative()).optional(),
    dashOffset: z.number().optional(),
  })
  .refine((stroke) => !(stroke.width && stroke.widthPixels), 'A stroke has a width or widthPixels, not both');
export type StrokeOptions = z.infer<typeof strokeSchema>;

const styleFields = {
  /** If left out, the material's colour; or none, where there is a stroke. */
  fill: paintSchema.optional(),
  stroke: strokeSchema.optional(),
  /** Makes a lit solid that reaches from z = 0 up to this height. */
  extrude: z.number().positive().optional(),
};

export const pathSchema = z.strictObject({
  ...objectFields,
  type: z.literal('path'),
  /** SVG path data. */
  d: z.string(),
  /** `nonzero`, if left out, as in SVG. */
  fillRule: fillRuleSchema.optional(),
  ...styleFields,
});
export type PathObject = z.infer<typeof pathSchema>;

/** The first line's baseline is y = 0. */
export const textSchema = z.strictObject({
  ...objectFields,
  type: z.literal('text'),
  text: z.string().max(20_000),
  /** The height of the em square; 1, if left out. */
  size: z.number().positive().optional(),
  /** A TTF, OTF, WOFF or WOFF2 file. Inter, if left out. */
  font: assetSchema.optional(),
  /** These two choose among the styles of Inter. */
  weight: z.int().min(100).max(900).optional(),
  italic: z.boolean().optional(),
  /** Which part of each line is at x = 0. */
  align: z.enum(['left', 'center', 'right']).optional(),
  /** In the units of `size`. */
  letterSpacing: z.number().optional(),
  /** A multiple of `size`; 1.2, if left out. */
  lineHeight: z.number().positive().optional(),
  ...styleFields,
});
export type TextObject = z.infer<typeof textSchema>;

const regionPolygonSchema = z
  .strictObject({
    name: z.string().regex(/^[^\s&|!()]{1,64}$/, "A polygon's name has 1 to 64 characters, and no blank or & | ! ( )"),
    rings: z.array(z.array(planePointSchema).min(3, 'A ring has at least three points')).optional(),
    /** SVG path data, in place of `rings`. */
    d: z.string().optional(),
    /** `evenodd`, if left out, as for a `polygon` object. */
    fillRule: fillRuleSchema.optional(),
  })
  .refine(({ rings, d }) => (rings === undefined) !== (d === undefined), 'A polygon has either rings or d');

/** Each point takes the fill of the first rule that holds there. */
export const regionSchema = z.strictObject({
  ...objectFields,
  type: z.literal('region'),
  polygons: z.array(regionPolygonSchema).min(1),
  rules: z.array(
    z.strictObject({
      /** Names joined by `|` (union), `&` (intersection), `!` (complement) and brackets. */
      where: z.string(),
      /** The material's colour, if left out. */
      fill: paintSchema.optional(),
      /** Returned by picking. */
      properties: objectFields.properties,
    }),
  ),
  /** Drawn along every polygon. */
  stroke: strokeSchema.optional(),
});
export type RegionObject = z.infer<typeof regionSchema>;
