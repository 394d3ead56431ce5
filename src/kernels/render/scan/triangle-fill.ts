// Fills one triangle that has been set up. A narrow one tests its bounding box, a vector to a row, with edge
// functions; a wide one walks its two walls. Both are exact, so they cover the pixels that walls.ts would.
import { Cluster } from '../scene';
import { area, SCREEN_VERTICES } from '../scratch';
import { add, all, least, mul, mulAdd, ramp } from '../simd';
import { Actor, pixelOffset, Sweep } from '../sweep';
import { DEPTH, field, ORIGIN_X, ORIGIN_Y, PER_X, PER_Y, spread } from './basis';
import { beginPrimitive, endPrimitive, fillSpan, paintSpan } from './spans';
import { addSurface } from './surface';
import { COLUMNS, EDGE_AB, EDGE_BC, EDGE_CA, LEFT, NARROW, ROWS, TOP } from './triangle-setup';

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
  const nearest = all(s.sighting.nearest);
  const start = s.depths + pixelOffset(s, left, top);
  const columnBytes = <usize>load<i32>(setup, ROWS) * stride;
  let passed = i32x4.splat(0);
  let column = 0;
  do {
    const columns = i32x4.add(i32x4.splat(column), i32x4(0, 1, 2, 3));
    let ab = edgeAt(setup, EDGE_AB, columns);
    let bc = edgeAt(setup, EDGE_BC, columns);
    let ca = edgeAt(setup, EDGE_CA, columns);
    const across = mul(spread(setup, DEPTH + PER_X), add(all(<f32>(left + column) - field(setup, ORIGIN_X)), ramp()));
    let down = all(<f32>top - field(setup, ORIGIN_Y));
    let at = start + <usize>(column << 2);
    const end = at + columnBytes;
    do {
      const plane = add(across, mulAdd(spread(setup, DEPTH + PER_Y), down, spread(setup, DEPTH)));
      const depth = v128.or(least(nearest, plane), i32x4.shr_s(v128.or(ab, v128.or(bc, ca)), 31));
      const before = v128.load(at);
      const wins = i32x4.gt_s(depth, before);
      v128.store(at, i32x4.max_s(depth, before));
      v128.store(at + toPixels, i32x4.max_u(v128.and(wins, surface), v128.load(at + toPixels)));
      passed = v128.or(passed, wins);
      ab = i32x4.add(ab, spread(setup, EDGE_AB + PER_Y));
      bc = i32x4.add(bc, spread(setup, EDGE_BC + PER_Y));
      ca = i32x4.add(ca, spread(setup, EDGE_CA + PER_Y));
      down = add(down, all(1));
      at += stride;
    } while (at !== end);
    column += 4;
  } while (column < load<i32>(setup, COLUMNS));
  return v128.any_true(passed);
}

/**
 * Fills the rows top ≤ y < bottom between two edges, one in each f64 lane, given as x0, y0 of both and their
 * run and rise. Returns whether a plain triangle won a pixel; any other is painted as the current primitive.
 */
function fillBetween(
  s: Sweep,
  setup: usize,
  plain: bool,
  top: i32,
  bottom: i32,
  a0: v128,
  a1: v128,
  b0: v128,
  b1: v128,
): bool {
  const starts = v128.shuffle<f32>(a0, b0, 0, 4, 1, 5);
  const ends = v128.shuffle<f32>(a1, b1, 0, 4, 1, 5);
  const x0 = f64x2.promote_low_f32x4(starts);
  const y0 = f64x2.promote_low_f32x4(v128.shuffle<f64>(starts, starts, 1, 1));
  const run = f64x2.sub(f64x2.promote_low_f32x4(ends), x0);
  const rise = f64x2.sub(f64x2.promote_low_f32x4(v128.shuffle<f64>(ends, ends, 1, 1)), y0);
  let numerator = f64x2.add(f64x2.mul(x0, rise), f64x2.mul(f64x2.sub(f64x2.splat(<f64>top), y0), run));
  let passed = i32x4.splat(0);
  for (let y = top; y < bottom; y++) {
    const crossings = f64x2.add(f64x2.ceil(f64x2.div(numerator, rise)), f64x2.splat(6755399441055744.0));
    numerator = f64x2.add(numerator, run);
    const left = max(min(i32x4.extract_lane(crossings, 0), i32x4.extract_lane(crossings, 2)), s.left);
    const right = min(max(i32x4.extract_lane(crossings, 0), i32x4.extract_lane(crossings, 2)), s.right);
    if (left >= right) continue;
    if (!plain) {
      paintSpan(s, y, left, right);
      continue;
    }
    const at = pixelOffset(s, left, y);
    const base = all(field(setup, DEPTH + PER_Y) * (<f32>y - field(setup, ORIGIN_Y)) + field(setup, DEPTH));
    const wins = fillSpan(
      s.depths + at,
      s.pixels + at,
      right - left,
      <f32>left - field(setup, ORIGIN_X),
      spread(setup, DEPTH + PER_X),
      base,
      all(s.sighting.nearest),
      i32x4.splat(0),
      i32x4.splat(<i32>s.surfacesNext),
    );
    passed = v128.or(passed, wins);
  }
  return v128.any_true(passed);
}

/** @inline */
function yOf(vertex: usize): f32 {
  return load<f32>(vertex, 4);
}

/** A triangle has one critical point, its top corner; one wall goes straight down, the other bends once. */
function fillWide(s: Sweep, setup: usize, word: u32, plain: bool): bool {
  const a = area(s, SCREEN_VERTICES) + ((word & 255) << 4);
  const b = area(s, SCREEN_VERTICES) + (((word >> 8) & 255) << 4);
  const c = area(s, SCREEN_VERTICES) + (((word >> 16) & 255) << 4);
  const upper = select(a, b, yOf(a) <= yOf(b));
  const lower = a ^ b ^ upper;
  const apex = select(upper, c, yOf(upper) <= yOf(c));
  const foot = select(c, lower, yOf(lower) <= yOf(c));
  const bend = a ^ b ^ c ^ apex ^ foot;

  const top = load<i32>(setup, TOP);
  const bottom = top + load<i32>(setup, ROWS);
  const middle = min(max(<i32>ceil(yOf(bend)), top), bottom);
  let won = false;
  if (top < middle)
    won = fillBetween(s, setup, plain, top, middle, v128.load(apex), v128.load(foot), v128.load(apex), v128.load(bend));
  if (
    middle < bottom &&
    fillBetween(s, setup, plain, middle, bottom, v128.load(apex), v128.load(foot), v128.load(bend), v128.load(foot))
  )
    won = true;
  return won;
}

/** Draws the triangle `word`, which is set up at `setup`. @inline */
export function fillTriangle(s: Sweep, actor: Actor, cluster: Cluster, setup: usize, word: u32): void {
  if (load<i32>(setup, ROWS) === 0) return;
  const a = word & 255;
  const b = (word >> 8) & 255;
  const c = (word >> 16) & 255;
  if (!actor.plain) {
    beginPrimitive(s, cluster, setup, a, b, c, word >> 24);
    fillWide(s, setup, word, false);
    endPrimitive(s);
  } else if (load<i32>(setup, NARROW) ? fillNarrow(s, setup) : fillWide(s, setup, word, true)) {
    addSurface(s, actor, cluster, setup, a, b, c, word >> 24);
  }
}
