// Vertical scan-conversion of an outline (Hersch): every wall flags exactly one sample on each row that it
// crosses, the first at or to the right of it. Reading the flags from left to right gives the spans, so walls
// are never sorted, and may cross each other freely.
import { area, FLAG_ROW_SAMPLES, FLAGS, WINDINGS } from '../scratch';
import { ROUNDING_F64 } from '../simd';
import { Sweep } from '../sweep';
import { addSpan, boundsOf, intersect, isEmpty } from './grid';
import { Outline, Wall } from './outline';

/** The paper's MOVEUP: the last point of a wall at or above row y. @inline */
function climbToScanline(from: usize, step: i32, y: f32): usize {
  let point = from;
  while (load<f32>(point + step, 4) <= y) point += step;
  return point;
}

/**
 * Flags the crossings of the rows top ≤ y < bottom, in a grid `columns` wide that starts at (left, gridTop).
 * On snapped points the numerator is exact, so the division rounds up to the right sample even in a tie.
 */
function flagWall(
  s: Sweep,
  wall: Wall,
  top: i32,
  bottom: i32,
  left: i32,
  gridTop: i32,
  columns: i32,
  nonZero: bool,
): void {
  const step = wall.step;
  let point = load<f32>(wall.cursor, 4) <= <f32>top ? wall.cursor : wall.start;
  let row = <usize>(top - gridTop) * FLAG_ROW_SAMPLES;
  for (let y = top; y < bottom; ) {
    point = climbToScanline(point, step, <f32>y);
    const x0 = <f64>load<f32>(point);
    const y0 = <f64>load<f32>(point, 4);
    const y1 = load<f32>(point + step, 4);
    const run = <f64>load<f32>(point + step) - x0;
    const rise = <f64>y1 - y0;
    let numerator = (x0 - <f64>left) * rise + (<f64>y - y0) * run;
    do {
      const column = <i32>reinterpret<i64>(ceil(numerator / rise) + ROUNDING_F64);
      const sample = row + <usize>min(max(column, 0), columns);
      const flags = area(s, FLAGS) + (sample >> 3);
      const bit = 1 << (<i32>sample & 7);
      if (nonZero) {
        const winding = area(s, WINDINGS) + (sample << 1);
        store<i16>(winding, load<i16>(winding) + (step >> 3));
        store<u8>(flags, load<u8>(flags) | bit);
      } else {
        store<u8>(flags, load<u8>(flags) ^ bit);
      }
      numerator += run;
      row += FLAG_ROW_SAMPLES;
    } while (++y < bottom && <f32>y < y1);
  }
  wall.cursor = point;
}

/** Whether 512 flags are all clear. @inline */
function isClear(flags: usize): bool {
  const early = v128.or(v128.load(flags), v128.load(flags, 16));
  return !v128.any_true(v128.or(early, v128.or(v128.load(flags, 32), v128.load(flags, 48))));
}

/** The paper's FILL for one row of the grid. It leaves the flags clear, and returns the new end of the spans. */
function fillRow(s: Sweep, row: usize, y: i32, left: i32, columns: i32, nonZero: bool, spans: usize): usize {
  let next = spans;
  let winding = 0;
  let start = 0;
  for (let word = 0; word <= columns; word += 64) {
    const flags = area(s, FLAGS) + ((row + word) >> 3);
    // Flags are few, so most of a row is passed over in long strides.
    if (isClear(flags)) {
      word += 448;
      continue;
    }
    let bits = load<u64>(flags);
    store<u64>(flags, 0);
    for (; bits; bits &= bits - 1) {
      const column = word + <i32>ctz(bits);
      const before = winding;
      if (nonZero) {
        const change = area(s, WINDINGS) + ((row + column) << 1);
        winding += load<i16>(change);
        store<i16>(change, 0);
      } else {
        winding ^= 1;
      }
      if (!before) start = column;
      else if (!winding) next = addSpan(next, y, left + start, left + column);
    }
  }
  return next;
}

/** Lists an outline's spans within a rectangle of the window's grid, row by row. Returns the end of the list. */
export function scanOutline(s: Sweep, outline: Outline, nonZero: bool, within: v128, spans: usize): usize {
  const rectangle = intersect(boundsOf(outline), within);
  if (isEmpty(rectangle)) return spans;
  const left = i32x4.extract_lane(rectangle, 0);
  const top = i32x4.extract_lane(rectangle, 1);
  const columns = i32x4.extract_lane(rectangle, 2) - left;
  const bottom = i32x4.extract_lane(rectangle, 3);
  let wall = outline.walls;
  while (wall) {
    if (wall.top < bottom && wall.bottom > top) {
      flagWall(s, wall, max(wall.top, top), min(wall.bottom, bottom), left, top, columns, nonZero);
    }
    wall = wall.next;
  }
  let next = spans;
  for (let y = top; y < bottom; y++)
    next = fillRow(s, <usize>(y - top) * FLAG_ROW_SAMPLES, y, left, columns, nonZero, next);
  return next;
}
