// Whether the window's depths already hide something.
import { pixelOffset, Sweep } from './sweep';

/** Whether a rectangle of the window is nearer than `nearest` throughout. It may look up to 7 pixels further right. @inline */
export function hides(s: Sweep, left: i32, top: i32, columns: i32, rows: i32, nearest: i32): bool {
  const limit = i32x4.splat(nearest);
  const stride = <usize>s.strideBytes;
  let column = s.depths + pixelOffset(s, left, top);
  const end = column + <usize>(columns << 2);
  do {
    let farthest = limit;
    let at = column;
    const last = column + <usize>rows * stride;
    do {
      farthest = i32x4.min_s(farthest, i32x4.min_s(v128.load(at), v128.load(at, 16)));
      at += stride;
    } while (at !== last);
    if (v128.any_true(v128.xor(farthest, limit))) return false;
    column += 32;
  } while (column < end);
  return true;
}
