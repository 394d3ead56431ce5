// Spans and rectangles on the grid of samples: the pixel centres, or with the A-buffer 4×4 samples to a pixel.
import { all, highHalves, lowHalves, mulAdd } from '../simd';
import { addressOf, Sweep, windowOf } from '../sweep';
import { Outline } from './outline';

/** The samples left ≤ x < right of row y. */
@unmanaged
export class Span {
  y: i32;
  left: i32;
  right: i32;
}

export const SPAN_BYTES: usize = offsetof<Span>();

/** Writes a span at the end of a list, and returns the new end, which is the old one if the span is empty. @inline */
export function addSpan(end: usize, y: i32, left: i32, right: i32): usize {
  const span = changetype<Span>(end);
  span.y = y;
  span.left = left;
  span.right = right;
  return end + select<usize>(SPAN_BYTES, 0, left < right);
}

/** The A-buffer's samples to a pixel along each axis, as a shift. */
export const FINE_SHIFT = 2;

/** @inline */
export function gridShift(s: Sweep): i32 {
  return s.coverage * FINE_SHIFT;
}

/** From screen coordinates to those of the grid with this shift. @inline */
export function toGrid(coordinates: v128, shift: i32): v128 {
  return shift ? mulAdd(coordinates, all(4), all(1.5)) : coordinates;
}

/** A rectangle is four i32: left, top, right and bottom. @inline */
export function gridWindow(s: Sweep): v128 {
  return i32x4.shl(windowOf(s), gridShift(s));
}

/** @inline */
export function boundsOf(outline: Outline): v128 {
  return v128.load(addressOf(outline), offsetof<Outline>('left'));
}

/** @inline */
export function intersect(a: v128, b: v128): v128 {
  const inner = i32x4.min_s(a, b);
  return lowHalves(i32x4.max_s(a, b), highHalves(inner, inner));
}

/** @inline */
export function isEmpty(rectangle: v128): bool {
  return (i32x4.bitmask(i32x4.gt_s(highHalves(rectangle, rectangle), rectangle)) & 3) !== 3;
}
