// One line of voxels, and the work space that a pass along it needs.

/** Squared distances are 32-bit floats, exact for whole numbers up to 2²⁴. Sums are formed in double precision. */
@unmanaged
export class Line {
  /** The square of the spacing along the line. */
  weight: f64;
  length: i32;
  /** Voxels from the start of one line to the start of the next. */
  pitch: i32;
  /** Squared distances, changed in place. Infinity stands for "no source yet". */
  values: usize;
  /** The label of each voxel's nearest source, changed in place; 0 if labels are not wanted. */
  labels: usize;
  /** The paper's `buff`: the values and labels as they were before the pass. Each has room to either side. */
  oldValues: usize;
  oldLabels: usize;
  /** The envelope's parabolas: each one's voxel, and the first voxel at which it is lowest. */
  sources: usize;
  starts: usize;
}

/** @inline */
export function valueAt(values: usize, index: i32): f64 {
  return <f64>load<f32>(values + ((<usize>index) << 2));
}

/** @inline */
export function setValue(values: usize, index: i32, value: f64): void {
  store<f32>(values + ((<usize>index) << 2), <f32>value);
}

/** @inline */
export function wordAt(words: usize, index: i32): i32 {
  return load<i32>(words + ((<usize>index) << 2));
}

/** @inline */
export function setWord(words: usize, index: i32, word: i32): void {
  store<i32>(words + ((<usize>index) << 2), word);
}

/** `base` plus the squared length of so many steps. @inline */
export function parabola(base: f64, weight: f64, steps: i32): f64 {
  return base + weight * <f64>steps * <f64>steps;
}

/** Records that the voxel at `index` is best reached through the one at `source`. @inline */
export function reach(line: Line, index: i32, source: i32, value: f64): void {
  setValue(line.values, index, value);
  if (line.labels) setWord(line.labels, index, wordAt(line.oldLabels, source));
}

export function keepOld(line: Line): void {
  const bytes = (<usize>line.length) << 2;
  memory.copy(line.oldValues, line.values, bytes);
  if (line.labels) memory.copy(line.oldLabels, line.labels, bytes);
}

/** The line's greatest value, or 0 if all are equal: no pass changes such a line, and masks are full of them. */
export function peakOf(line: Line): f64 {
  const values = line.values;
  const length = line.length;
  let least = i32x4.splat(wordAt(values, 0));
  let most = least;
  for (let index = 0; index < length; index += index + 4 <= length ? 4 : 1) {
    const at = values + ((<usize>index) << 2);
    const four = index + 4 <= length ? v128.load(at) : v128.load32_splat(at);
    least = i32x4.min_s(least, four);
    most = i32x4.max_s(most, four);
  }
  const peak = max(
    max(i32x4.extract_lane(most, 0), i32x4.extract_lane(most, 1)),
    max(i32x4.extract_lane(most, 2), i32x4.extract_lane(most, 3)),
  );
  return i32x4.all_true(i32x4.eq(least, i32x4.splat(peak))) ? 0 : <f64>reinterpret<f32>(peak);
}
