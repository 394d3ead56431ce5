// The objects that a DICOM structure set becomes. They name their contours by asset, and never hold a coordinate of one.
import { z } from 'zod';
import type { ErrorReport } from '../errors.js';
import { assetSchema, colorSchema, objectFields, pointSchema } from './common.js';

export const MAX_MARGIN_MM = 500;

const selection = {
  /** The structure's ROI number in its set. */
  roi: z.int(),
  /** Margins applied one after another. A negative one shrinks. */
  marginsMm: z.array(z.number().min(-MAX_MARGIN_MM).max(MAX_MARGIN_MM)).max(4).optional(),
};

/** One structure of a set, as a solid stack of its slices. */
export const structureSchema = z.strictObject({
  ...objectFields,
  type: z.literal('structure'),
  asset: assetSchema,
  ...selection,
  /** Removes the side of a plane that `normal` points to, and closes the cut. */
  cutaway: z
    .strictObject({
      point: pointSchema,
      normal: pointSchema.refine((normal) => Math.hypot(...normal) > 0, 'A normal is not zero'),
    })
    .optional(),
});

/** One slice of a set's grid, as a picture in its place. */
export const sliceSchema = z.strictObject({
  ...objectFields,
  type: z.literal('slice'),
  asset: assetSchema,
  /** The image series, as NIfTI files of a few slices each. */
  image: z.array(assetSchema).min(1).optional(),
  /** From 0. */
  index: z.int().nonnegative(),
  /** The image values that span black to white. 40 and 400, if left out. */
  window: z.strictObject({ center: z.number(), width: z.number().positive() }).optional(),
  overlay: z
    .strictObject({
      /**
       * `tags`: the structures' voxels, the earlier on top. `distance`: to the nearest of them, in space.
       * `voronoi`: which of them is nearest. `sum`: the distances to each of them, added up.
       */
      kind: z.enum(['tags', 'distance', 'voronoi', 'sum']),
      structures: z.array(z.strictObject({ ...selection, color: colorSchema })).max(255),
    })
    .optional(),
});

export type StructureObject = z.infer<typeof structureSchema>;
export type SliceObject = z.infer<typeof sliceSchema>;
export type Overlay = NonNullable<SliceObject['overlay']>;
export type Selection = Pick<StructureObject, 'roi' | 'marginsMm'>;

/** `GET /v1/sessions/:id/structures`. */
export const structureListSchema = z.object({
  structures: z.array(z.object({ id: z.string(), name: z.string(), volumeCc: z.number() })),
  /** The box around the structures, before any cutaway. */
  bounds: z.object({ min: pointSchema, max: pointSchema }).optional(),
  /** Slice `index` of each slice object lies `firstMm + index * stepMm` along `normal`. */
  slices: z.array(
    z.object({ id: z.string(), count: z.int(), normal: pointSchema, firstMm: z.number(), stepMm: z.number() }),
  ),
});
export type StructureList = z.infer<typeof structureListSchema>;

/** `GET /v1/sessions/:id/least-distance`. */
export const leastDistanceSchema = z.object({
  /** 0 if the structures overlap. */
  distanceMm: z.number(),
  /** The longest side of the voxels that it was measured on, and so about its greatest error. */
  voxelMm: z.number(),
});
export type LeastDistance = z.infer<typeof leastDistanceSchema>;

/**
 * One line of an imaging route's answer under `Accept: application/x-ndjson`. A file comes as `data` lines in base64.
 * The last line has `result`, which for a file is its length, or `error`.
 */
export type ImagingEvent =
  | { progress: { stage: string; fraction: number } }
  | { data: string }
  | { result: StructureList | LeastDistance | { bytes: number } }
  | { error: ErrorReport };
