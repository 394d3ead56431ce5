// What a span does to the window, for every primitive but the plain triangle, which has a faster path.
import { addFragment } from '../fragments';
import { BLEND, Cluster, OPAQUE } from '../scene';
import { channel, SPAN_COLORS } from '../shade/channels';
import { shadeSpan } from '../shade/runs';
import { add, all, least, mulAdd, ramp } from '../simd';
import { Actor, addressOf, DepthPlane, pixelOffset, Surface, Sweep } from '../sweep';
import { rowDepth } from './basis';
import { addSurface } from './surface';

/** Makes the Surface that the following spans paint. */
export function beginPrimitive(s: Sweep, cluster: Cluster, basis: usize, a: i32, b: i32, c: i32, tag: u32): void {
  const actor = s.sighting.actor;
  s.surface = changetype<Surface>(s.surfacesNext);
  s.plane = changetype<DepthPlane>(actor.depthBias ? addressOf(actor) : s.surfacesNext);
  s.painted = 0;
  addSurface(s, actor, cluster, basis, a, b, c, tag);
}

/** Gives the Surface back if no pixel refers to it. */
export function endPrimitive(s: Sweep): void {
  if (!s.painted) s.surfacesNext = addressOf(s.surface);
}

/** The depths of the current primitive at four pixels from (x, y), as integers. @inline */
export function depthsAt(s: Sweep, x: i32, y: i32): v128 {
  const plane = s.plane;
  const depths = mulAdd(all(plane.depthPerX), add(all(<f32>x - plane.originX), ramp()), rowDepth(plane, <f32>y));
  return i32x4.add(least(all(s.sighting.nearest), depths), i32x4.splat(s.sighting.actor.depthBias));
}

/** Set in the lanes that come before column `right`. @inline */
function lanesBefore(x: i32, right: i32): v128 {
  return i32x4.gt_s(i32x4.splat(right - x), i32x4(0, 1, 2, 3));
}

/**
 * The depth test along a span of one plane. Surfaces are made at rising addresses, so a maximum selects the new one.
 * Returns lanes that are set if any pixel passed.
 * @inline
 */
export function fillSpan(
  depths: usize,
  pixels: usize,
  count: i32,
  fromOrigin: f32,
  perX: v128,
  base: v128,
  nearest: v128,
  bias: v128,
  surface: v128,
): v128 {
  let xs = add(all(fromOrigin), ramp());
  let remaining = i32x4.sub(i32x4.splat(count - 1), i32x4(0, 1, 2, 3));
  let passed = i32x4.splat(0);
  for (let at: usize = 0; at < <usize>(count << 2); at += 16) {
    const depth = v128.or(i32x4.add(least(nearest, mulAdd(perX, xs, base)), bias), i32x4.shr_s(remaining, 31));
    const before = v128.load(depths + at);
    const wins = i32x4.gt_s(depth, before);
    v128.store(depths + at, i32x4.max_s(depth, before));
    v128.store(pixels + at, i32x4.max_u(v128.and(wins, surface), v128.load(pixels + at)));
    passed = v128.or(passed, wins);
    xs = add(xs, all(4));
    remaining = i32x4.sub(remaining, i32x4.splat(4));
  }
  return passed;
}

function paintOpaque(s: Sweep, y: i32, left: i32, right: i32): void {
  const plane = s.plane;
  const at = pixelOffset(s, left, y);
  const passed = fillSpan(
    s.depths + at,
    s.pixels + at,
    right - left,
    <f32>left - plane.originX,
    all(plane.depthPerX),
    rowDepth(plane, <f32>y),
    all(s.sighting.nearest),
    i32x4.splat(s.sighting.actor.depthBias),
    i32x4.splat(<i32>addressOf(s.surface)),
  );
  s.painted |= i32(v128.any_true(passed));
}

/** The lanes of four pixels that pass the depth test, as bits. @inline */
function visibleLanes(s: Sweep, depths: v128, x: i32, y: i32, right: i32): v128 {
  return v128.and(i32x4.gt_s(depths, v128.load(s.depths + pixelOffset(s, x, y))), lanesBefore(x, right));
}

/** The least alpha byte that counts as a hit, when a primitive is drawn as all or nothing. @inline */
export function alphaThreshold(actor: Actor): i32 {
  return actor.alphaMode === BLEND ? 1 : <i32>ceil(actor.material.alphaCutoff * 255);
}

function paintMasked(s: Sweep, y: i32, left: i32, right: i32): void {
  const threshold = i32x4.splat(alphaThreshold(s.sighting.actor));
  const surface = i32x4.splat(<i32>addressOf(s.surface));
  shadeSpan(s, s.surface, left, y, right - left, true);
  for (let x = left; x < right; x += 4) {
    const at = pixelOffset(s, x, y);
    const depths = depthsAt(s, x, y);
    const alphas = i32x4.shr_u(v128.load(channel(s, SPAN_COLORS) + ((x - left) << 2)), 24);
    const wins = v128.andnot(visibleLanes(s, depths, x, y, right), i32x4.gt_s(threshold, alphas));
    v128.store(s.depths + at, v128.bitselect(depths, v128.load(s.depths + at), wins));
    v128.store(s.pixels + at, v128.bitselect(surface, v128.load(s.pixels + at), wins));
    s.painted |= i32(v128.any_true(wins));
  }
}

function paintBlended(s: Sweep, y: i32, left: i32, right: i32): void {
  shadeSpan(s, s.surface, left, y, right - left, false);
  for (let x = left; x < right; x++) {
    const at = pixelOffset(s, x, y);
    const depth = i32x4.extract_lane(depthsAt(s, x, y), 0);
    const color = load<u32>(channel(s, SPAN_COLORS) + ((x - left) << 2));
    if (color >> 24 && depth > load<i32>(s.depths + at)) addFragment(s, at, depth, color, 0xffff, false);
  }
}

/** Paints the pixels left ≤ x < right of row y, all inside the window, with the current primitive. */
export function paintSpan(s: Sweep, y: i32, left: i32, right: i32): void {
  const alphaMode = s.sighting.actor.alphaMode;
  if (alphaMode === OPAQUE) {
    paintOpaque(s, y, left, right);
    return;
  }
  // The rest must be shaded before they are known to show, so the hidden start is skipped first.
  let x = left;
  while (x < right && !v128.any_true(visibleLanes(s, depthsAt(s, x, y), x, y, right))) x += 4;
  if (x >= right) return;
  if (alphaMode === BLEND && !s.picking) paintBlended(s, y, x, right);
  else paintMasked(s, y, x, right);
}
