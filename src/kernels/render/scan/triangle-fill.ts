// Fills one triangle that has been set up. A narrow one tests its bounding box, a vector to a row, with edge
// functions; a wide one walks its two walls. Both are exact, so they cover the pixels that walls.ts would.
import { coverTriangle } from '../abuffer/triangle';
import { hides } from '../occlusion';
import { Cluster, OPAQUE } from '../scene';
import { area, SCREEN_VERTICES, SPANS } from '../scratch';
import { add, all, highHalves, least, mulAdd, ROUNDING_F64, ramp, toInts, zipLow } from '../simd';
import { Actor, pixelOffset, Sweep } from '../sweep';
import { DEPTH, field, ORIGIN_X, ORIGIN_Y, PER_X, PER_Y, spread } from './basis';
import { addSpan } from './grid';
import { beginDepths, endPrimitive, fillSpans, paintSpans, testDepths } from './spans';
import { addSurface } from './surface';
import { COLUMNS, EDGE_AB, EDGE_BC, EDGE_CA, LEFT, NARROW, NEAREST, ROWS, TOP } from './triangle-setup';

/** An edge function at four pixels of the top row. @inline */
function edgeAt(setup: usize, edge: usize, columns: v128): v128 {
  return i32x4.add(spread(setup, edge), i32x4.mul(spread(setup, edge + PER_X), columns));
}

/** Returns whether it won a pixel. @inline */
function fillNarrow(s: Sweep, setup: usize): bool {
  const left = load<i32>(setup, LEFT);
  const top = load<i32>(setup, TOP);
  const stride = <usize>s.strideBytes;
  const toPixels = s.pixels - s.depths;
  const surface = i32x4.splat(<i32>s.surfacesNext);
  const nearest = spread(setup, NEAREST);
  const start = s.depths + pixelOffset(s, left, top);
  const columnBytes = <usize>load<i32>(setup, ROWS) * stride;
  const abPerY = spread(setup, EDGE_AB + PER_Y);
  const bcPerY = spread(setup, EDGE_BC + PER_Y);
  const caPerY = spread(setup, EDGE_CA + PER_Y);
  const depthPerY = spread(setup, DEPTH + PER_Y);
  let passed = i32x4.splat(0);
  let column = 0;
  do {
    const columns = i32x4.add(i32x4.splat(column), i32x4(0, 1, 2, 3));
    let ab = edgeAt(setup, EDGE_AB, columns);
    let bc = edgeAt(setup, EDGE_BC, columns);
    let ca = edgeAt(setup, EDGE_CA, columns);
    const xs = add(all(<f32>(left + column) - field(setup, ORIGIN_X)), ramp());
    const across = mulAdd(spread(setup, DEPTH + PER_X), xs, spread(setup, DEPTH));
    let down = all(<f32>top - field(setup, ORIGIN_Y));
    let at = start + <usize>(column << 2);
    const end = at + columnBytes;
    do {
      const plane = mulAdd(depthPerY, down, across);
      const depth = v128.or(least(nearest, plane), i32x4.shr_s(v128.or(ab, v128.or(bc, ca)), 31));
      passed = v128.or(passed, testDepths(at, toPixels, depth, surface));
      ab = i32x4.add(ab, abPerY);
      bc = i32x4.add(bc, bcPerY);
      ca = i32x4.add(ca, caPerY);
      down = add(down, all(1));
      at += stride;
    } while (at !== end);
    column += 4;
  } while (column < load<i32>(setup, COLUMNS));
  return v128.any_true(passed);
}

/** Lists the spans of the rows top ≤ y < bottom between two edges, whose ends are given as x, x, y, y. @inline */
function scanBetween(s: Sweep, top: i32, bottom: i32, starts: v128, ends: v128, spans: usize): usize {
  if (top >= bottom) return spans;
  const x0 = f64x2.promote_low_f32x4(starts);
  const y0 = f64x2.promote_low_f32x4(highHalves(starts, starts));
  const run = f64x2.sub(f64x2.promote_low_f32x4(ends), x0);
  const rise = f64x2.sub(f64x2.promote_low_f32x4(highHalves(ends, ends)), y0);
  let numerator = f64x2.add(f64x2.mul(x0, rise), f64x2.mul(f64x2.sub(f64x2.splat(<f64>top), y0), run));
  const left = i32x4.splat(s.left);
  const right = i32x4.splat(s.right);
  let next = spans;
  let y = top;
  do {
    const crossings = f64x2.add(f64x2.ceil(f64x2.div(numerator, rise)), f64x2.splat(ROUNDING_F64));
    const swapped = v128.shuffle<f32>(crossings, crossings, 2, 3, 0, 1);
    const from = i32x4.max_s(i32x4.min_s(crossings, swapped), left);
    const to = i32x4.min_s(i32x4.max_s(crossings, swapped), right);
    next = addSpan(next, y, i32x4.extract_lane(from, 0), i32x4.extract_lane(to, 0));
    numerator = f64x2.add(numerator, run);
    y++;
  } while (y < bottom);
  return next;
}

/** Lists a triangle's spans. From its one critical point, one wall goes straight down and the other bends once. */
function scanTriangle(s: Sweep, setup: usize, apex: v128, bend: v128, foot: v128): usize {
  const top = load<i32>(setup, TOP);
  const bottom = top + load<i32>(setup, ROWS);
  const middle = i32x4.extract_lane(toInts(f32x4.ceil(bend)), 1);
  const upper = scanBetween(s, top, min(middle, bottom), zipLow(apex, apex), zipLow(foot, bend), area(s, SPANS));
  return scanBetween(s, max(middle, top), bottom, zipLow(apex, bend), zipLow(foot, foot), upper);
}

/** @inline */
function yOf(vertex: usize): f32 {
  return load<f32>(vertex, 4);
}

function fillByRows(s: Sweep, actor: Actor, cluster: Cluster, setup: usize, word: u32): void {
  const nearest = load<i32>(setup, NEAREST) + actor.depthBias;
  if (
    hides(s, load<i32>(setup, LEFT), load<i32>(setup, TOP), load<i32>(setup, COLUMNS), load<i32>(setup, ROWS), nearest)
  )
    return;
  const a = area(s, SCREEN_VERTICES) + ((word & 255) << 4);
  const b = area(s, SCREEN_VERTICES) + (((word >> 8) & 255) << 4);
  const c = area(s, SCREEN_VERTICES) + (((word >> 16) & 255) << 4);
  const upper = select(a, b, yOf(a) <= yOf(b));
  const lower = a ^ b ^ upper;
  const apex = select(upper, c, yOf(upper) <= yOf(c));
  const foot = select(c, lower, yOf(lower) <= yOf(c));
  const bend = a ^ b ^ c ^ apex ^ foot;

  if (s.coverage) {
    coverTriangle(s, cluster, setup, word, v128.load(apex), v128.load(bend), v128.load(foot));
    return;
  }
  const end = scanTriangle(s, setup, v128.load(apex), v128.load(bend), v128.load(foot));
  beginDepths(s, setup, field(setup, NEAREST));
  const opaque = actor.alphaMode === OPAQUE;
  if (opaque && !fillSpans(s, s.plane, s.surfacesNext, area(s, SPANS), end)) return;
  addSurface(s, actor, cluster, setup, word & 255, (word >> 8) & 255, (word >> 16) & 255, word >> 24);
  if (opaque) return;
  paintSpans(s, area(s, SPANS), end);
  endPrimitive(s);
}

/** Draws the triangle `word`, which is set up at `setup`. @inline */
export function fillTriangle(s: Sweep, actor: Actor, cluster: Cluster, setup: usize, word: u32): void {
  if (load<i32>(setup, ROWS) === 0) return;
  if (!load<i32>(setup, NARROW) || !actor.plain || s.coverage) {
    fillByRows(s, actor, cluster, setup, word);
  } else if (fillNarrow(s, setup)) {
    addSurface(s, actor, cluster, setup, word & 255, (word >> 8) & 255, (word >> 16) & 255, word >> 24);
  }
}
