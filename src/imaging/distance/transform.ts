// The exact Euclidean distance transform and the Voronoi division: Saito and Toriwaki, sections 3, 4 and 6.
import { LinecastError } from '../../../protocol/errors.js';
import { checkVoxels, dataInOrder, type Voxels } from '../voxels.js';
import { labelComponents } from './components.js';
import { type DistanceOptions, runPasses } from './passes.js';

/** The mask in the floats that will hold its distances. */
function mapOf(mask: Voxels, inPlace = false): Voxels<Float32Array> {
  checkVoxels(mask);
  const { data } = mask;
  if (inPlace && data instanceof Float32Array) return { ...mask, data };
  if (inPlace) throw new LinecastError('bad_request', 'A transform in place needs its mask in a Float32Array');
  const floats = new Float32Array(data);
  // A tiny double would become zero.
  if (data instanceof Float64Array) for (let at = 0; at < data.length; at++) floats[at] = Number(data[at] !== 0);
  return { ...mask, data: floats };
}

/**
 * Gives each non-zero voxel its exact distance to the nearest zero voxel, from centre to centre.
 * The array's border is not background, so a mask with no zero gives Infinity everywhere.
 * With `inPlace`, the mask's own Float32Array receives the result and nothing of its size is allocated.
 *
 * @example
 * distanceTransform({ data: Uint8Array.of(0, 1, 1, 1), shape: [4], spacing: [2] }).data; // 0, 2, 4, 6
 */
export function distanceTransform(
  mask: Voxels,
  options: DistanceOptions & { inPlace?: boolean } = {},
): Voxels<Float32Array> {
  const map = mapOf(mask, options.inPlace);
  runPasses(map, { ...options, sources: 'zero' });
  return map;
}

/** Each voxel's distance to the nearest non-zero voxel. */
export function distanceFrom(mask: Voxels, options: DistanceOptions = {}): Voxels<Float32Array> {
  const map = mapOf(mask);
  runPasses(map, { ...options, sources: 'non-zero' });
  return map;
}

/** The mask's own labels, or numbers for its connected components if it has only one label. */
function labelsOf(mask: Voxels): Uint32Array {
  const { data } = mask;
  const first = data.find((value) => value !== 0);
  if (data.every((value) => value === 0 || value === first)) return labelComponents(mask);
  const labels = new Uint32Array(data);
  const wrong = data.findIndex((value, at) => value !== labels[at]);
  if (wrong < 0) return labels;
  throw new LinecastError('bad_request', `Labels must be whole numbers from 0 to 4294967295, not ${data[wrong]}`);
}

/**
 * Gives every voxel the label of the nearest non-zero voxel, and its distance to it. A tie goes to either label.
 * In a mask with a single non-zero value, the connected components are numbered from 1 and serve as the labels.
 * A mask of zeros gives label 0 at an infinite distance.
 *
 * @example
 * voronoiDivision({ data: Uint8Array.of(7, 0, 0, 9), shape: [4] }).labels.data; // 7, 7, 9, 9
 */
export function voronoiDivision(
  mask: Voxels,
  options: DistanceOptions = {},
): { labels: Voxels<Uint32Array>; distances: Voxels<Float32Array> } {
  const distances = mapOf(mask);
  const labels = labelsOf(mask);
  runPasses(distances, { ...options, labels, sources: 'non-zero' });
  return { labels: { ...mask, data: labels }, distances };
}

/**
 * For each voxel, its distance to the non-zero voxels of `a` plus its distance to those of `b`: the length of the
 * shortest path from one to the other through that voxel. The spacing is that of `a`.
 *
 * @example
 * const pathLengths = distanceSum(portalVeins, hepaticVeins);
 */
export function distanceSum(a: Voxels, b: Voxels, options: DistanceOptions = {}): Voxels<Float32Array> {
  if (a.shape.join() !== b.shape.join()) {
    throw new LinecastError('bad_request', `The masks differ in shape: ${a.shape.join('×')} and ${b.shape.join('×')}`);
  }
  const masks = [a, { ...a, data: dataInOrder(b, Boolean(a.columnMajor)) }];
  const [sum, { data: other }] = masks.map((mask, half) =>
    distanceFrom(mask, { ...options, onProgress: (fraction) => options.onProgress?.((half + fraction) / 2) }),
  );
  for (let at = 0; at < other.length; at++) sum.data[at] += other[at];
  return sum;
}
