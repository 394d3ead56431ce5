// The exact Euclidean distance transform, a few lines at a time. The host walks the array and brings the lines.
import { keepOld, Line, parabola, peakOf, setValue } from './line';
import { basicPass, envelopePass, fastScan, scanFromZeros } from './passes';

export const FIRST: i32 = 0;
export const BASIC: i32 = 1;
export const FAST: i32 = 2;
export const ENVELOPE: i32 = 3;
export const AUTO: i32 = 4;

/** Up to this many steps, searching four voxels at once is quicker than building the envelope. */
const SHORT_SEARCH = 48;

function transformLine(line: Line, pass: i32): void {
  const peak = peakOf(line);
  if (peak === 0) return;
  if (pass === FIRST) {
    scanFromZeros(line, 0, 1);
    scanFromZeros(line, line.length - 1, -1);
    return;
  }
  keepOld(line);
  const searches = pass === BASIC || (pass === AUTO && peak <= parabola(0, line.weight, SHORT_SEARCH));
  if (searches && line.length >= 4) basicPass(line);
  else if (pass !== FAST) envelopePass(line);
  else {
    fastScan(line, 0, 1);
    fastScan(line, line.length - 1, -1);
  }
}

/** Walls the old values in, as far as a search can go. */
function padOldValues(line: Line, steps: i32): void {
  for (let step = 1; step <= steps; step++) {
    setValue(line.oldValues, -step, Infinity);
    setValue(line.oldValues, line.length - 1 + step, Infinity);
  }
}

/** Runs one pass over `count` lines. */
export function transformLines(line: Line, count: i32, pass: i32): void {
  const values = line.values;
  const labels = line.labels;
  const pitchBytes = (<usize>line.pitch) << 2;
  if (pass === BASIC || pass === AUTO) padOldValues(line, line.length);
  for (let left = count; left > 0; left--) {
    transformLine(line, pass);
    line.values += pitchBytes;
    if (labels) line.labels += pitchBytes;
  }
  line.values = values;
  line.labels = labels;
}

/** Turns a mask's voxels into 0 at the sources and Infinity elsewhere, in whole vectors of four. */
export function markSources(values: usize, count: i32, zerosAreSources: bool): void {
  const end = values + ((<usize>count) << 2);
  const flip = i32x4.splat(zerosAreSources ? -1 : 0);
  const far = f32x4.splat(Infinity);
  for (let at = values; at < end; at += 16) {
    v128.store(at, v128.and(v128.xor(f32x4.eq(v128.load(at), f32x4.splat(0)), flip), far));
  }
}

/** Replaces squared distances by distances, in whole vectors of four. */
export function takeRoots(values: usize, count: i32): void {
  const end = values + ((<usize>count) << 2);
  for (let at = values; at < end; at += 16) v128.store(at, f32x4.sqrt(v128.load(at)));
}
