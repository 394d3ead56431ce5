// The work behind the imaging routes. Each export runs in a thread of its own.
import { LinecastError } from '../../../protocol/errors.js';
import type { Limits } from '../../../protocol/limits.js';
import type { LeastDistance, Selection, StructureList } from '../../../protocol/objects/contours.js';
import { transformPoint } from '../../geometry/matrix.js';
import { distanceSum, distanceTransform, voronoiDivision } from '../distance/transform.js';
import { encodeVoxels, type VoxelFormat } from '../files/index.js';
import type { TagRule } from '../tagging/fill.js';
import type { Voxels } from '../voxels.js';
import { stepsOf, tagVoxels } from './grid.js';
import { type GridRequest, gridFor, partFor, rulesFor } from './masks.js';
import { leastDistance } from './measures.js';
import { decodeSet, type StoredSet, selectShape } from './stored-set.js';
import { boundsAlong, cross, dot, PATIENT_AXES, type Shape, unit } from './structure.js';
import { volumeCc } from './volume.js';

export interface TaskInput {
  /** The structure sets, by hash. */
  assets: Record<string, Uint8Array>;
  structures: (Selection & { asset: string })[];
  limits: Limits;
}

export interface ListInput extends TaskInput {
  /** The assets of the slice objects. */
  slices: string[];
}

export interface ListResult {
  volumesCc: number[];
  bounds: StructureList['bounds'];
  slices: Omit<StructureList['slices'][number], 'id'>[];
}

export interface MapInput extends TaskInput, GridRequest {
  kind: 'mask' | 'distance' | 'voronoi' | 'sum';
  format: VoxelFormat;
  rules: TagRule[];
  includeBoundary?: boolean;
}

interface TaskContext {
  onProgress(fraction: number): void;
}

/** The progress of one stage, as a part of the whole. */
function between({ onProgress }: TaskContext, from: number, to: number): TaskContext {
  return { onProgress: (fraction) => onProgress(from + (to - from) * fraction) };
}

function open({ assets, structures, limits }: TaskInput, context: TaskContext) {
  const sets: Record<string, StoredSet> = {};
  for (const [hash, bytes] of Object.entries(assets)) sets[hash] = decodeSet(bytes);
  const shapes: Shape[] = structures.map((structure, index) => {
    context.onProgress(index / structures.length);
    return selectShape(sets[structure.asset], structure, { limits });
  });
  return { sets, shapes };
}

export function listStructures(input: ListInput, context: TaskContext): ListResult {
  const { sets, shapes } = open(input, context);
  const slices = input.slices.map((asset) => {
    const { grid } = sets[asset];
    if (!grid) throw new LinecastError('bad_request', 'A structure set with no contours has no slices');
    const [across, down, next] = stepsOf(grid.matrix);
    const normal = unit(cross(across, down));
    const firstMm = dot(normal, transformPoint(grid.matrix, [0, 0, 0]));
    return { count: grid.size[2], normal, firstMm, stepMm: dot(normal, next) };
  });
  return { volumesCc: shapes.map(volumeCc), bounds: boundsAlong(shapes, PATIENT_AXES), slices };
}

export function measureLeastDistance(input: TaskInput, context: TaskContext): LeastDistance {
  const [a, b] = open(input, between(context, 0, 0.3)).shapes;
  return leastDistance(a, b, { limits: input.limits, ...between(context, 0.3, 1) });
}

export async function makeMap(input: MapInput, context: TaskContext): Promise<Uint8Array> {
  const { kind, format, rules, limits, includeBoundary } = input;
  const { sets, shapes } = open(input, between(context, 0, 0.1));
  const grid = gridFor(sets[input.structures[0].asset], shapes, input, format);
  const tag = (chosen: TagRule[], from = 0.1, to = 0.3) =>
    tagVoxels(shapes, grid, { rules: chosen, includeBoundary, limits, ...between(context, from, to) });
  const rest = between(context, 0.3, 0.9);
  const makers: Record<MapInput['kind'], () => Voxels> = {
    mask: () => tag(rulesFor(rules, format), 0.1, 0.9),
    distance: () => distanceTransform(tag(rules), rest),
    voronoi: () => voronoiDivision(tag(rules), rest).labels,
    sum: () => distanceSum(tag([rules[0]], 0.1, 0.2), tag([rules[1]], 0.2, 0.3), rest),
  };
  return encodeVoxels(partFor(makers[kind](), grid, input, format), format);
}
