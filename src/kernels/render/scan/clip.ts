// Clipping against the near plane and the guard band (Sutherland and Hodgman), in f64 because the near plane
// may be very close. A cut is always measured from the inside end of an edge, so neighbours agree on it.

import { GUARD_PIXELS } from '../sighting';
import { highHalves, lowHalves } from '../simd';
import { Sweep } from '../sweep';

export const CLIP_PLANES = 5;

/** A point in clip space. */
@unmanaged
export class ClipPoint {
  x: f64;
  y: f64;
  depth: f64;
  w: f64;
}

export const CLIP_POINT_BYTES: usize = offsetof<ClipPoint>();

/** @inline */
export function storeClipPoint(address: usize, clip: v128): void {
  v128.store(address, f64x2.promote_low_f32x4(clip));
  v128.store(address, f64x2.promote_low_f32x4(highHalves(clip, clip)), 16);
}

/** @inline */
export function loadClipPoint(address: usize): v128 {
  return lowHalves(f32x4.demote_f64x2_zero(v128.load(address)), f32x4.demote_f64x2_zero(v128.load(address, 16)));
}

/** Positive on the inside of a plane. @inline */
export function distanceInside(s: Sweep, plane: i32, address: usize): f64 {
  const point = changetype<ClipPoint>(address);
  if (plane === 0) return 2 * point.w - point.depth;
  const coordinate = plane & 1 ? point.x : point.y;
  if (plane <= 2) return coordinate + GUARD_PIXELS * point.w;
  return (<f64>(plane & 1 ? s.width : s.height) + GUARD_PIXELS) * point.w - coordinate;
}

/** Stores the point a fraction of the way from one to another. */
export function storeBetween(address: usize, from: usize, to: usize, fraction: f64): void {
  for (let half: usize = 0; half < CLIP_POINT_BYTES; half += 16) {
    const start = v128.load(from + half);
    v128.store(
      address + half,
      f64x2.add(start, f64x2.mul(f64x2.sub(v128.load(to + half), start), f64x2.splat(fraction))),
    );
  }
}

function clipToPlane(s: Sweep, plane: i32, ring: usize, count: i32, result: usize): i32 {
  let next = result;
  let previous = ring + (count - 1) * CLIP_POINT_BYTES;
  let before = distanceInside(s, plane, previous);
  for (let point = ring; point < ring + count * CLIP_POINT_BYTES; point += CLIP_POINT_BYTES) {
    const now = distanceInside(s, plane, point);
    if (before >= 0 !== now >= 0) {
      if (now >= 0) storeBetween(next, point, previous, now / (now - before));
      else storeBetween(next, previous, point, before / (before - now));
      next += CLIP_POINT_BYTES;
    }
    if (now >= 0) {
      storeBetween(next, point, point, 0);
      next += CLIP_POINT_BYTES;
    }
    previous = point;
    before = now;
  }
  return <i32>((next - result) / CLIP_POINT_BYTES);
}

/** @inline */
function isInside(s: Sweep, ring: usize, count: i32): bool {
  const reach = f64x2(<f64>s.width + GUARD_PIXELS, <f64>s.height + GUARD_PIXELS);
  for (let at = ring; at < ring + count * CLIP_POINT_BYTES; at += CLIP_POINT_BYTES) {
    const w = f64x2.splat(changetype<ClipPoint>(at).w);
    const sides = v128.and(
      f64x2.ge(v128.load(at), f64x2.mul(w, f64x2.splat(-GUARD_PIXELS))),
      f64x2.le(v128.load(at), f64x2.mul(w, reach)),
    );
    if (!i64x2.all_true(sides) || !(distanceInside(s, 0, at) >= 0)) return false;
  }
  return true;
}

/** The most points that a ring can have after clipping: each plane cuts each edge once, and each other plane's. */
export function clippedCapacity(count: i32): i32 {
  return count * 4 + 16;
}

/**
 * Clips a ring, with room for `clippedCapacity` points at `ring` and at `result`, and returns the result's length.
 * Where a concave ring falls into pieces, they stay joined along the plane by edges that cancel.
 */
export function clipRing(s: Sweep, ring: usize, count: i32, result: usize): i32 {
  if (isInside(s, ring, count)) {
    for (let at: usize = 0; at < CLIP_POINT_BYTES * count; at += 16) v128.store(result + at, v128.load(ring + at));
    return count;
  }
  let length = count;
  for (let plane = 0; plane < CLIP_PLANES && length > 0; plane++) {
    if (length + (length >> 1) > clippedCapacity(count)) return 0;
    length = plane & 1 ? clipToPlane(s, plane, result, length, ring) : clipToPlane(s, plane, ring, length, result);
  }
  return length;
}
