// Merges the rows that the drawing kernel has painted into the window, at the depth of the drawing's plane.
import { addFragment, FULL_MASK } from './fragments';
import { rowDepth } from './scan/basis';
import { add, all, least, mulAdd, ramp } from './simd';
import { Actor, pixelOffset, Sighting, Sweep } from './sweep';

/** `colors` is laid out like the window's planes, and holds the columns left ≤ x < right. */
export function mergeDrawing(s: Sweep, sighting: Sighting, colors: usize, left: i32, right: i32): void {
  const actor = changetype<Actor>(sighting.details);
  const perX = all(actor.depthPerX);
  const nearest = all(sighting.nearest);
  const bias = i32x4.splat(actor.depthBias);
  for (let y = s.top; y < s.bottom; y++) {
    const base = rowDepth(actor, <f32>y);
    for (let x = left, at = pixelOffset(s, left, y); x < right; x += 4, at += 16) {
      const color = v128.and(v128.load(colors + at), i32x4.gt_s(i32x4.splat(right - x), i32x4(0, 1, 2, 3)));
      const alphas = i32x4.shr_u(color, 24);
      if (!v128.any_true(alphas)) continue;
      const plane = mulAdd(perX, add(all(<f32>x - actor.originX), ramp()), base);
      const depths = i32x4.add(least(nearest, plane), bias);
      const before = v128.load(s.depths + at);
      const visible = v128.and(i32x4.gt_s(depths, before), f32x4.le(plane, all(2)));
      const opaque = v128.and(visible, i32x4.eq(alphas, i32x4.splat(255)));
      v128.store(s.depths + at, v128.bitselect(depths, before, opaque));
      v128.store(s.pixels + at, v128.bitselect(color, v128.load(s.pixels + at), opaque));

      const translucent = v128.andnot(v128.and(visible, i32x4.gt_s(alphas, i32x4.splat(0))), opaque);
      for (let lanes = i32x4.bitmask(translucent); lanes; lanes &= lanes - 1) {
        const lane = ctz(lanes) << 2;
        const depth = i32x4.extract_lane(i8x16.swizzle(depths, i32x4.splat(0x03020100 + lane * 0x01010101)), 0);
        addFragment(s, at + lane, depth, load<u32>(colors + at + lane), FULL_MASK, true);
      }
    }
  }
}

/**
 * A drawing is antialiased as it is painted, at the picture's size; for a supersampled window each of its pixels
 * is repeated. `painted` is the pixel that goes to column `left` of the window's top row.
 */
export function enlargeDrawing(
  s: Sweep,
  painted: usize,
  strideBytes: usize,
  colors: usize,
  left: i32,
  right: i32,
): void {
  const factor = <i32>s.pixelScale;
  for (let y = s.top; y < s.bottom; y++) {
    let from = painted + <usize>((y - s.top) / factor) * strideBytes;
    for (let x = left; x < right; x += factor, from += 4)
      v128.store(colors + pixelOffset(s, x, y), v128.load32_splat(from));
  }
}
