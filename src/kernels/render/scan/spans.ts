// The current primitive, and what its spans do to the window.
import { coverSpans } from '../abuffer/masks';
import { addFragment, FULL_MASK } from '../fragments';
import { BLEND, Cluster, OPAQUE } from '../scene';
import { area, RUNS } from '../scratch';
import { channel, RUN_BYTES, Run, SPAN_COLORS, SPAN_DEPTHS, startOf } from '../shade/channels';
import { setRun, shadeWithAlpha } from '../shade/runs';
import { add, all, least, mulAdd, ramp } from '../simd';
import { Actor, addressOf, DepthPlane, MAX_COLUMNS, pixelOffset, Surface, Sweep } from '../sweep';
import { copyDepthPlane, rowDepth } from './basis';
import { SPAN_BYTES, Span } from './grid';
import { addSurface } from './surface';

/** Starts a primitive with only the depths of its Surface, which is enough to find out whether it shows. @inline */
export function beginDepths(s: Sweep, basis: usize, nearest: f32): void {
  const actor = s.sighting.actor;
  s.surface = changetype<Surface>(s.surfacesNext);
  s.plane = changetype<DepthPlane>(actor.depthBias ? addressOf(actor) : s.surfacesNext);
  s.nearest = nearest;
  s.painted = 0;
  copyDepthPlane(basis, s.surface);
}

/** Makes the Surface that the following spans paint. */
export function beginPrimitive(s: Sweep, cluster: Cluster, basis: usize, a: i32, b: i32, c: i32, tag: u32): void {
  beginDepths(s, basis, s.sighting.nearest);
  addSurface(s, s.sighting.actor, cluster, basis, a, b, c, tag);
}

/** Gives the Surface back if no pixel refers to it. */
export function endPrimitive(s: Sweep): void {
  if (!s.painted) s.surfacesNext = addressOf(s.surface);
}

/** The depths of the current primitive at four pixels from (x, y), as integers. @inline */
export function depthsAt(s: Sweep, x: i32, y: i32): v128 {
  const plane = s.plane;
  const depths = mulAdd(all(plane.depthPerX), add(all(<f32>x - plane.originX), ramp()), rowDepth(plane, <f32>y));
  return i32x4.add(least(all(s.nearest), depths), i32x4.splat(s.sighting.actor.depthBias));
}

/** Set in the lanes that come before column `right`. @inline */
export function lanesBefore(x: i32, right: i32): v128 {
  return i32x4.gt_s(i32x4.splat(right - x), i32x4(0, 1, 2, 3));
}

/**
 * The depth test along spans of one plane; returns whether any pixel passed. Surfaces are made at rising
 * addresses, so a maximum selects the new one.
 */
export function fillSpans(s: Sweep, plane: DepthPlane, surface: usize, first: usize, end: usize): bool {
  if (first === end) return false;
  const perX = all(plane.depthPerX);
  const nearest = all(s.nearest);
  const bias = i32x4.splat(s.sighting.actor.depthBias);
  const surfaces = i32x4.splat(<i32>surface);
  const toPixels = s.pixels - s.depths;
  let passed = i32x4.splat(0);
  let address = first;
  do {
    const span = changetype<Span>(address);
    const base = rowDepth(plane, <f32>span.y);
    let xs = add(all(<f32>span.left - plane.originX), ramp());
    let remaining = i32x4.sub(i32x4.splat(span.right - span.left), i32x4(1, 2, 3, 4));
    let at = s.depths + pixelOffset(s, span.left, span.y);
    const stop = at + <usize>((span.right - span.left) << 2);
    do {
      const depths = i32x4.add(least(nearest, mulAdd(perX, xs, base)), bias);
      passed = v128.or(passed, testDepths(at, toPixels, v128.or(depths, i32x4.shr_s(remaining, 31)), surfaces));
      xs = add(xs, all(4));
      remaining = i32x4.sub(remaining, i32x4.splat(4));
      at += 16;
    } while (at < stop);
    address += SPAN_BYTES;
  } while (address < end);
  return v128.any_true(passed);
}

/** Offers four pixels their depths and a new surface. Returns the lanes that took them. @inline */
export function testDepths(at: usize, toPixels: usize, depths: v128, surfaces: v128): v128 {
  const before = v128.load(at);
  const wins = i32x4.gt_s(depths, before);
  v128.store(at, i32x4.max_s(depths, before));
  v128.store(at + toPixels, i32x4.max_u(v128.and(wins, surfaces), v128.load(at + toPixels)));
  return wins;
}

/** @inline */
function visibleLanes(s: Sweep, x: i32, y: i32, right: i32): v128 {
  return v128.and(i32x4.gt_s(depthsAt(s, x, y), v128.load(s.depths + pixelOffset(s, x, y))), lanesBefore(x, right));
}

/** The least alpha byte that counts as a hit, when a primitive is drawn as all or nothing. @inline */
export function alphaThreshold(actor: Actor): i32 {
  return actor.alphaMode === BLEND ? 1 : <i32>ceil(actor.material.alphaCutoff * 255);
}

function paintMasked(s: Sweep, y: i32, left: i32, right: i32, colors: usize): void {
  const threshold = i32x4.splat(alphaThreshold(s.sighting.actor));
  const surfaces = i32x4.splat(<i32>addressOf(s.surface));
  for (let x = left; x < right; x += 4) {
    const holes = i32x4.gt_s(threshold, i32x4.shr_u(v128.load(colors + ((x - left) << 2)), 24));
    const depths = v128.and(depthsAt(s, x, y), v128.andnot(lanesBefore(x, right), holes));
    s.painted |= i32(v128.any_true(testDepths(s.depths + pixelOffset(s, x, y), s.pixels - s.depths, depths, surfaces)));
  }
}

function paintBlended(s: Sweep, y: i32, left: i32, right: i32, colors: usize): void {
  const depths = channel(s, SPAN_DEPTHS);
  for (let x = left; x < right; x += 4) v128.store(depths + ((x - left) << 2), depthsAt(s, x, y));
  const start = pixelOffset(s, left, y);
  for (let along: usize = 0; along < <usize>((right - left) << 2); along += 4) {
    const depth = load<i32>(depths + along);
    const color = load<u32>(colors + along);
    if (color >> 24 && depth > load<i32>(s.depths + start + along))
      addFragment(s, start + along, depth, color, FULL_MASK, false);
  }
}

/** Shades the runs from RUNS to `end` and paints them by their alpha. */
function paintRuns(s: Sweep, end: usize): void {
  const blends = s.sighting.actor.alphaMode === BLEND && !s.picking;
  shadeWithAlpha(s, s.surface, end, !blends);
  for (let address = area(s, RUNS); address < end; address += RUN_BYTES) {
    const run = changetype<Run>(address);
    const right = <i32>run.x + <i32>((startOf(address + RUN_BYTES) - run.start) >> 2);
    if (blends) paintBlended(s, <i32>run.y, <i32>run.x, right, channel(s, SPAN_COLORS) + run.start);
    else paintMasked(s, <i32>run.y, <i32>run.x, right, channel(s, SPAN_COLORS) + run.start);
  }
}

/** These must be shaded before they are known to show, so their hidden ends are cut off first. */
function paintByAlpha(s: Sweep, first: usize, end: usize): void {
  let run = area(s, RUNS);
  let pixels = 0;
  for (let address = first; address < end; address += SPAN_BYTES) {
    const y = changetype<Span>(address).y;
    let left = changetype<Span>(address).left;
    let right = changetype<Span>(address).right;
    while (left < right && !v128.any_true(visibleLanes(s, left, y, right))) left += 4;
    if (left >= right) continue;
    while (right - left > 4 && !v128.any_true(visibleLanes(s, right - 4, y, right))) right -= 4;
    if (pixels + right - left > MAX_COLUMNS) {
      paintRuns(s, run);
      run = area(s, RUNS);
      pixels = 0;
    }
    setRun(run, pixels << 2, s.surface, <f32>left, <f32>y);
    run += RUN_BYTES;
    pixels += right - left;
    changetype<Run>(run).start = pixels << 2;
  }
  if (pixels) paintRuns(s, run);
}

/** Paints a list of spans on the window's grid, in row order, with the current primitive. */
export function paintSpans(s: Sweep, first: usize, end: usize): void {
  if (s.coverage) coverSpans(s, first, end);
  else if (s.sighting.actor.alphaMode !== OPAQUE) paintByAlpha(s, first, end);
  else if (fillSpans(s, s.plane, addressOf(s.surface), first, end)) s.painted = 1;
}
