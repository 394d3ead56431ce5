// Walks an array of any dimension one axis after another (Saito and Toriwaki, section 3.5), in place.
// Lines visit the kernel in small bundles of neighbours, so that each cache line of the array is fetched once a pass.
import { DistanceKernel, type Pass } from '../../wasm/distance.js';
import { fastestFirst, type Voxels } from '../voxels.js';

export type DistanceAlgorithm = Exclude<Pass, 'first'>;

export interface DistanceOptions {
  /**
   * All give the same distances. `basic` and `fast` are the paper's, and `envelope` takes linear time.
   * So does `auto`, the default, which takes `basic` for each line of short distances and `envelope` for the rest.
   */
  algorithm?: DistanceAlgorithm;
  /** Called now and then with the share of the work that is done, from 0 to 1. */
  onProgress?: (fraction: number) => void;
}

/** Voxels in a bundle: few enough to stay in cache. A longer line goes alone. */
const BUNDLE_VOXELS = 8192;
/** Keeps lines of a power of two apart in the cache. */
const PITCH_PADDING = 16;
const BUNDLES_PER_REPORT = 256;

let sharedKernel: DistanceKernel | undefined;

function kernelFor(length: number): DistanceKernel {
  if (length + PITCH_PADDING > BUNDLE_VOXELS) return new DistanceKernel(length + PITCH_PADDING);
  sharedKernel ??= new DistanceKernel(BUNDLE_VOXELS);
  return sharedKernel;
}

/**
 * `count` lines of `length` voxels, `stride` apart along a line. The first line begins at `start`.
 * In the kernel they begin `pitch` apart.
 */
interface Bundle {
  start: number;
  count: number;
  length: number;
  stride: number;
  pitch: number;
}

function* bundlesOf(total: number, length: number, stride: number): Generator<Bundle> {
  const pitch = stride === 1 ? length : length + PITCH_PADDING;
  const most = Math.max(1, Math.floor(BUNDLE_VOXELS / pitch));
  if (stride === 1) {
    for (let start = 0; start < total; start += most * length) {
      yield { start, count: Math.min(most, (total - start) / length), length, stride, pitch };
    }
    return;
  }
  for (let block = 0; block < total; block += length * stride) {
    for (let line = 0; line < stride; line += most) {
      yield { start: block + line, count: Math.min(most, stride - line), length, stride, pitch };
    }
  }
}

/** Values and labels are both moved as 32-bit words. */
function wordsOf(array: Float32Array | Uint32Array): Int32Array {
  return new Int32Array(array.buffer, array.byteOffset, array.length);
}

/** Copies `rows` runs of `columns` words, each run into a column. Four runs go at once, so that writes are adjacent. */
function transpose(
  from: Int32Array,
  fromPitch: number,
  to: Int32Array,
  toPitch: number,
  rows: number,
  columns: number,
) {
  let row = 0;
  for (; row + 4 <= rows; row += 4) {
    for (let at = row * fromPitch, end = at + columns, into = row; at < end; at++, into += toPitch) {
      to[into] = from[at];
      to[into + 1] = from[at + fromPitch];
      to[into + 2] = from[at + 2 * fromPitch];
      to[into + 3] = from[at + 3 * fromPitch];
    }
  }
  for (; row < rows; row++) {
    for (let column = 0; column < columns; column++) to[column * toPitch + row] = from[row * fromPitch + column];
  }
}

function gather(array: Int32Array, lines: Int32Array, { start, count, length, stride, pitch }: Bundle): void {
  if (stride === 1) lines.set(array.subarray(start, start + count * length));
  else transpose(array.subarray(start), stride, lines, pitch, length, count);
}

function scatter(array: Int32Array, lines: Int32Array, { start, count, length, stride, pitch }: Bundle): void {
  if (stride === 1) {
    array.set(lines.subarray(0, count * length), start);
    return;
  }
  // A few rows at a time, as those of a large array fall in the same sets of the cache.
  for (let index = 0; index < length; index += 4) {
    transpose(
      lines.subarray(index),
      pitch,
      array.subarray(start + index * stride),
      stride,
      count,
      Math.min(4, length - index),
    );
  }
}

export interface PassOptions extends DistanceOptions {
  /** Each source's label, which is carried to the voxels nearest to it. */
  labels?: Uint32Array;
  /** Which voxels of the map, as a mask, are the sources. Without it, the map holds squared distances already. */
  sources?: 'zero' | 'non-zero';
}

/** Turns each voxel of a map into its distance to the nearest source. */
export function runPasses(map: Voxels<Float32Array>, options: PassOptions): void {
  const { algorithm = 'auto', labels, sources, onProgress } = options;
  const lengths = fastestFirst(map, map.shape);
  const spacing = fastestFirst(map, map.spacing ?? lengths.map(() => 1));
  const total = map.data.length;
  for (let axis = 0, stride = 1; axis < lengths.length && total > 0; stride *= lengths[axis++]) {
    const kernel = kernelFor(lengths[axis]);
    const arrays = [[wordsOf(map.data), wordsOf(kernel.values)]];
    if (labels) arrays.push([wordsOf(labels), wordsOf(kernel.labels)]);
    let [bundles, done] = [0, 0];
    for (const bundle of bundlesOf(total, lengths[axis], stride)) {
      kernel.setAxis(bundle.length, bundle.pitch, spacing[axis], labels !== undefined);
      for (const [array, lines] of arrays) gather(array, lines, bundle);
      if (axis === 0 && sources) kernel.markSources(bundle.count * bundle.pitch, sources === 'zero');
      kernel.transformLines(bundle.count, axis === 0 && sources ? 'first' : algorithm);
      if (axis === lengths.length - 1) kernel.takeRoots(bundle.count * bundle.pitch);
      for (const [array, lines] of arrays) scatter(array, lines, bundle);
      done += bundle.count * bundle.length;
      if (++bundles % BUNDLES_PER_REPORT === 0) onProgress?.((axis + done / total) / lengths.length);
    }
  }
  onProgress?.(1);
}
