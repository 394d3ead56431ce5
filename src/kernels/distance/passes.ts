// The one-dimensional transformations of Saito and Toriwaki, "New algorithms for Euclidean distance transformation
// of an n-dimensional digitized picture", sections 3.3, 3.4 and 4.2, with the unequal spacing of section 3.2.
import { Line, parabola, reach, setWord, valueAt, wordAt } from './line';

/** Transformation 1, in one direction: the squared distance to the last zero passed. It has no branch to mispredict. */
export function scanFromZeros(line: Line, first: i32, step: i32): void {
  const values = line.values;
  const labels = line.labels;
  const weight = line.weight;
  let index = first;
  let left = line.length;
  for (; left > 0 && wordAt(values, index) !== 0; left--) index += step;
  for (let zero = index; left > 0; index += step, left--) {
    // Floats that are not negative are in the same order as their bits.
    const old = wordAt(values, index);
    zero = select(zero, index, old);
    const value = reinterpret<i32>(<f32>parabola(0, weight, index - zero));
    setWord(values, index, min(value, old));
    if (labels) setWord(labels, index, wordAt(labels, select(zero, index, value < old)));
  }
}

/** @inline */
function fourAt(words: usize, index: i32): v128 {
  return v128.load(words + ((<usize>index) << 2));
}

/**
 * Algorithm 3, for four voxels at once: each searches both ways, no farther than the nearest source that it knows of.
 * The line has four voxels or more, and its old values have a line's length of Infinity on either side.
 */
export function basicPass(line: Line): void {
  const old = line.oldValues;
  const oldLabels = line.labels ? line.oldLabels : 0;
  const length = line.length;
  const weight = f32x4.splat(<f32>line.weight);
  const one = f32x4.splat(1);
  for (let next = 0; next < length; next += 4) {
    const index = min(next, length - 4);
    let least = fourAt(old, index);
    let label = fourAt(line.oldLabels, index);
    let reached = one;
    for (let steps = 1; steps < length; steps++) {
      const cost = f32x4.mul(f32x4.mul(reached, reached), weight);
      if (!v128.any_true(f32x4.lt(cost, least))) break;
      const before = fourAt(old, index - steps);
      const after = fourAt(old, index + steps);
      const value = f32x4.add(f32x4.pmin(before, after), cost);
      if (oldLabels) {
        const offered = v128.bitselect(
          fourAt(oldLabels, index + steps),
          fourAt(oldLabels, index - steps),
          f32x4.lt(after, before),
        );
        label = v128.bitselect(offered, label, f32x4.lt(value, least));
      }
      least = f32x4.pmin(least, value);
      reached = f32x4.add(reached, one);
    }
    v128.store(line.values + ((<usize>index) << 2), least);
    if (oldLabels) v128.store(line.labels + ((<usize>index) << 2), label);
  }
}

/**
 * Algorithm 4, in one direction. Where the values rise, the voxel before the rise offers its parabola to those ahead,
 * from where its predecessor's ended (the paper's `a`) to where its successor's crosses it (`b`).
 */
export function fastScan(line: Line, first: i32, step: i32): void {
  const old = line.oldValues;
  const weight = line.weight;
  let from = 0;
  for (let source = first, ahead = line.length - 1; ahead > 0; source += step, ahead--) {
    const base = valueAt(old, source);
    const rise = valueAt(old, source + step) - base - weight;
    const to = rise > 0 ? <i32>min(rise / (2 * weight), <f64>(ahead - 1)) : -1;
    for (let n = from; n <= to; n++) {
      const index = source + (n + 1) * step;
      const value = parabola(base, weight, n + 1);
      if (valueAt(old, index) <= value) break;
      if (value < valueAt(line.values, index)) reach(line, index, source, value);
    }
    from = max(to, 0);
  }
}

/** Stacks the parabolas that are lowest at some voxel, left to right, and returns how many there are. */
function findEnvelope(line: Line): i32 {
  const old = line.oldValues;
  const weight = line.weight;
  const length = line.length;
  const sources = line.sources;
  const starts = line.starts;
  let count = 0;
  for (let index = 0; index < length; index++) {
    const base = valueAt(old, index);
    if (base === Infinity) continue;
    let start: f64 = 0;
    for (; count > 0; count--) {
      const rival = wordAt(sources, count - 1);
      const crossing = 0.5 * (<f64>(index + rival) + (base - valueAt(old, rival)) / (weight * <f64>(index - rival)));
      if (crossing < <f64>wordAt(starts, count - 1)) continue;
      start = floor(crossing) + 1;
      break;
    }
    if (start >= <f64>length) continue;
    setWord(sources, count, index);
    setWord(starts, count++, <i32>start);
  }
  return count;
}

/** The same minimum as the paper's passes, read off the lower envelope of all parabolas in linear time. */
export function envelopePass(line: Line): void {
  const weight = line.weight;
  let end = line.length;
  for (let entry = findEnvelope(line) - 1; entry >= 0; entry--) {
    const source = wordAt(line.sources, entry);
    const start = wordAt(line.starts, entry);
    const base = valueAt(line.oldValues, source);
    for (let index = start; index < end; index++) reach(line, index, source, parabola(base, weight, index - source));
    end = start;
  }
}
