// Fills one triangle that has been set up. A narrow one tests its bounding box, a vector to a row, with edge
// functions; a wide one walks its two walls. Both are exact, so they cover the pixels that walls.ts would.
import { trimHidden } from '../occlusion';
import { Cluster, OPAQUE } from '../scene';
import { area, SPANS } from '../scratch';
import { add, all, least, mul, mulAdd, ROUNDING_F64, ramp } from '../simd';
import { Actor, pixelOffset, Sweep } from '../sweep';
import { DEPTH, field, ORIGIN_X, ORIGIN_Y, PER_X, PER_Y, spread } from './basis';
import { addSpan } from './grid';
import { beginDepths, endPrimitive, fillSpans, paintSpans, testDepths } from './spans';
import { addTriangleSurface } from './surface';
import { COLUMNS, EDGE_AB, EDGE_BC, EDGE_CA, LEFT, NARROW, NEAREST, ROWS, TOP, WALLS } from './triangle-setup';
import { APEX_X, BEND_X, BEND_Y, FOOT_X, TO_Y } from './triangle-walls';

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
    const across = mul(spread(setup, DEPTH + PER_X), xs);
    let down = all(<f32>top - field(setup, ORIGIN_Y));
    let at = start + <usize>(column << 2);
    const end = at + columnBytes;
    do {
      const plane = add(across, mulAdd(depthPerY, down, spread(setup, DEPTH)));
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

/** One coordinate of two corners. @inline */
function pairOf(one: usize, other: usize): v128 {
  return f64x2(<f64>load<f32>(one), <f64>load<f32>(other));
}

/** Lists the spans of the rows top ≤ y < bottom, between the straight wall and the edge from `start` to `end`. @inline */
function scanBetween(setup: usize, top: i32, bottom: i32, start: usize, end: usize, spans: usize): usize {
  if (top >= bottom) return spans;
  const walls = setup + WALLS;
  const x0 = pairOf(walls + APEX_X, walls + start);
  const y0 = pairOf(walls + APEX_X + TO_Y, walls + start + TO_Y);
  const run = f64x2.sub(pairOf(walls + FOOT_X, walls + end), x0);
  const rise = f64x2.sub(pairOf(walls + FOOT_X + TO_Y, walls + end + TO_Y), y0);
  let numerator = f64x2.add(f64x2.mul(x0, rise), f64x2.mul(f64x2.sub(f64x2.splat(<f64>top), y0), run));
  const left = spread(setup, LEFT);
  const right = i32x4.add(left, spread(setup, COLUMNS));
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

/** Lists a triangle's spans, above its bend and below. */
function scanTriangle(s: Sweep, setup: usize): usize {
  const top = load<i32>(setup, TOP);
  const bottom = top + load<i32>(setup, ROWS);
  const middle = <i32>ceil(field(setup + WALLS, BEND_Y));
  const upper = scanBetween(setup, top, min(middle, bottom), APEX_X, BEND_X, area(s, SPANS));
  return scanBetween(setup, max(middle, top), bottom, BEND_X, FOOT_X, upper);
}

function fillByRows(s: Sweep, actor: Actor, cluster: Cluster, setup: usize, word: u32): void {
  beginDepths(s, setup, field(setup, NEAREST));
  if (!trimHidden(s, setup, 0)) return;
  const end = scanTriangle(s, setup);
  const opaque = actor.alphaMode === OPAQUE;
  if (opaque && !fillSpans(s, s.plane, s.surfacesNext, area(s, SPANS), end)) return;
  addTriangleSurface(s, actor, cluster, setup, word);
  if (opaque) return;
  paintSpans(s, area(s, SPANS), end);
  endPrimitive(s);
}

/** Draws the triangle `word`, which is set up at `setup`. @inline */
export function fillTriangle(s: Sweep, actor: Actor, cluster: Cluster, setup: usize, word: u32): void {
  if (!load<i32>(setup, NARROW) || !actor.plain) fillByRows(s, actor, cluster, setup, word);
  else if (fillNarrow(s, setup)) addTriangleSurface(s, actor, cluster, setup, word);
}
