// Whether the window's depths already hide something. Columns are tested eight at a time.
import { rowDepth } from './scan/basis';
import { COLUMNS, LEFT, ROWS, TOP } from './scan/triangle-setup';
import { add, all, least, most, mulAdd, ramp } from './simd';
import { pixelOffset, Sweep } from './sweep';

/** Whether any pixel in the eight columns from `column` down is farther than its column's limit. @inline */
function shows(column: usize, stride: usize, columnBytes: usize, early: v128, late: v128): bool {
  let farthestEarly = early;
  let farthestLate = late;
  let at = column;
  const end = column + columnBytes;
  do {
    farthestEarly = i32x4.min_s(farthestEarly, v128.load(at));
    farthestLate = i32x4.min_s(farthestLate, v128.load(at, 16));
    at += stride;
  } while (at !== end);
  return v128.any_true(v128.or(v128.xor(farthestEarly, early), v128.xor(farthestLate, late)));
}

/** Whether a rectangle of the window is nearer than `nearest` throughout. It may look up to 7 pixels further right. @inline */
export function hides(s: Sweep, left: i32, top: i32, columns: i32, rows: i32, nearest: i32): bool {
  const limit = i32x4.splat(nearest);
  const stride = <usize>s.strideBytes;
  let column = s.depths + pixelOffset(s, left, top);
  const end = column + <usize>(columns << 2);
  do {
    if (shows(column, stride, <usize>rows * stride, limit, limit)) return false;
    column += 32;
  } while (column < end);
  return true;
}

/**
 * Cuts the hidden columns off both ends of the current triangle's rectangle, and returns whether any are left. Its
 * depths are found as filling finds them, so rounding cannot cut off a pixel that would show; `lift` is added to them.
 */
export function trimHidden(s: Sweep, setup: usize, lift: f32): bool {
  const plane = s.plane;
  const top = load<i32>(setup, TOP);
  const rows = load<i32>(setup, ROWS);
  const base = most(rowDepth(plane, <f32>top), rowDepth(plane, <f32>(top + rows - 1)));
  const perX = all(plane.depthPerX);
  const nearest = all(s.nearest);
  const bias = i32x4.splat(s.sighting.actor.depthBias);
  const stride = <usize>s.strideBytes;
  const row = s.depths + pixelOffset(s, 0, top);
  let left = load<i32>(setup, LEFT);
  let right = left + load<i32>(setup, COLUMNS);
  let isLeftFound = false;
  do {
    const x = isLeftFound ? right - 8 : left;
    const xs = add(all(<f32>x - plane.originX), ramp());
    const early = i32x4.add(least(nearest, add(all(lift), mulAdd(perX, xs, base))), bias);
    const late = i32x4.add(least(nearest, add(all(lift), mulAdd(perX, add(xs, all(4)), base))), bias);
    if (shows(row + <usize>(x << 2), stride, <usize>rows * stride, early, late)) {
      if (isLeftFound) break;
      isLeftFound = true;
    } else if (isLeftFound) right -= 8;
    else left += 8;
  } while (left + (isLeftFound ? 16 : 0) < right);
  store<i32>(setup, left, LEFT);
  store<i32>(setup, right - left, COLUMNS);
  return isLeftFound;
}
