// The asset that a session keeps of a structure set: JSON with the shapes and the grid, and nothing else of the file.
import { z } from 'zod';
import { LinecastError } from '../../../protocol/errors.js';
import { pointSchema } from '../../../protocol/objects/common.js';
import type { Selection } from '../../../protocol/objects/contours.js';
import type { Grid, WorkOptions } from './grid.js';
import { withMargin } from './measures.js';
import { dot, MAX_COORDINATE_MM, type Shape } from './structure.js';

const coordinate = z.number().refine((value) => Math.abs(value) <= 4 * MAX_COORDINATE_MM);

/** One plain loop, as a schema for each of a million numbers would be slow. */
const coordinates = (perPoint: number, leastPoints: number) =>
  z.custom<number[]>(
    (list) =>
      Array.isArray(list) &&
      list.length >= perPoint * leastPoints &&
      list.length % perPoint === 0 &&
      list.every((value) => typeof value === 'number' && Math.abs(value) <= 4 * MAX_COORDINATE_MM),
  );

const gridSchema = z.object({
  size: z.tuple([z.int().positive(), z.int().positive(), z.int().positive()]),
  matrix: z.array(coordinate).length(16),
});

const storedSetSchema = z.object({
  format: z.literal(1),
  /** The grid of the image series. */
  imageGrid: gridSchema.optional(),
  /** The grid of slice pictures, which holds all of the structures. */
  grid: gridSchema.optional(),
  shapes: z.array(
    z.object({
      roi: z.int(),
      axes: z
        .tuple([pointSchema, pointSchema, pointSchema])
        .refine((axes) => axes.every((a, i) => axes.every((b, j) => Math.abs(dot(a, b) - Number(i === j)) < 1e-6))),
      slabs: z.array(
        z
          .object({ offset: coordinate, from: coordinate, to: coordinate, rings: z.array(coordinates(2, 3)).min(1) })
          .refine(({ from, to }) => to - from > 1e-6),
      ),
      lines: z.array(coordinates(3, 1)),
    }),
  ),
});

export interface StoredSet {
  imageGrid?: Grid;
  grid?: Grid;
  shapes: (Shape & { roi: number })[];
}

export function encodeSet(set: StoredSet): Uint8Array {
  return new TextEncoder().encode(JSON.stringify({ format: 1, ...set }));
}

/** The error says nothing of the content, which must stay on the server. */
export function decodeSet(bytes: Uint8Array): StoredSet {
  try {
    return storedSetSchema.parse(JSON.parse(new TextDecoder().decode(bytes)));
  } catch {
    throw new LinecastError(
      'bad_file',
      'The asset is not an imported structure set; upload the DICOM files as a session',
    );
  }
}

export function selectShape(set: StoredSet, { roi, marginsMm = [] }: Selection, options: WorkOptions): Shape {
  const shape = set.shapes.find((candidate) => candidate.roi === roi);
  if (!shape) throw new LinecastError('bad_request', `The structure set has no ROI number ${roi}`);
  return marginsMm.reduce((grown, marginMm) => withMargin(grown, marginMm, options), shape);
}
