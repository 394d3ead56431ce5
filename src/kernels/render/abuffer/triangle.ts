// Coverage masks for a triangle, from the crossings of its walls with four rows of samples at a time.
import { hides, trimHidden } from '../occlusion';
import { DEPTH, field, ORIGIN_X, ORIGIN_Y, PER_X, PER_Y, spread } from '../scan/basis';
import { beginDepths, endPrimitive } from '../scan/spans';
import { addTriangleSurface } from '../scan/surface';
import { COLUMNS, LEFT, NEAREST, ROWS, TOP, WALLS } from '../scan/triangle-setup';
import { APEX_Y, bentCrossings, FOOT_Y, straightCrossings } from '../scan/triangle-walls';
import { Cluster } from '../scene';
import { add, all, least, most, mul, mulAdd, ROUNDING_F32, ramp, sub, toInts } from '../simd';
import { Actor, pixelOffset, Surface, Sweep } from '../sweep';
import { paintPrimitive } from './alpha';
import { coverRows, masksOf, sampleRowsOf } from './convex';
import { slopeOf } from './pieces';
import { addQuad, keepQuads, paintQuads, quadsEnd } from './quads';

/** Up to this many columns, trying them all costs less than finding out which of them a row covers. */
const FEW_COLUMNS = 8;

/** Set in the sample rows that lie between a triangle's apex and its foot. @inline */
function isCrossed(walls: usize, rows: v128): v128 {
  return v128.and(f32x4.ge(rows, spread(walls, APEX_Y)), f32x4.lt(rows, spread(walls, FOOT_Y)));
}

/** Fills SAMPLE_ROWS within the triangle's rectangle. */
function findCrossings(s: Sweep, setup: usize): void {
  const walls = setup + WALLS;
  const origin = all(<f32>(s.left << 2));
  const left = all(<f32>(load<i32>(setup, LEFT) << 2));
  const right = add(left, all(<f32>(load<i32>(setup, COLUMNS) << 2)));
  let rows = add(all(<f32>(load<i32>(setup, TOP) << 2)), ramp());
  let row = 0;
  do {
    const straight = straightCrossings(walls, rows, true);
    const bent = bentCrossings(walls, rows, true);
    const lefts = most(left, f32x4.ceil(least(straight, bent)));
    const rights = least(right, f32x4.ceil(most(straight, bent)));
    const crossed = v128.and(isCrossed(walls, rows), f32x4.lt(lefts, rights));
    sampleRowsOf(s, row).lefts = toInts(sub(v128.bitselect(lefts, right, crossed), origin));
    sampleRowsOf(s, row).rights = v128.and(toInts(sub(rights, origin)), crossed);
    rows = add(rows, all(4));
  } while (++row < load<i32>(setup, ROWS));
}

/** The first sample at or after each crossing, counted from the one that `origin` stands for. @inline */
function samplesFrom(crossings: v128, origin: v128): v128 {
  return i32x4.sub(add(f32x4.ceil(crossings), all(ROUNDING_F32)), origin);
}

/** Lists the quads of a plain triangle's rectangle, one or two to a row. Returns whether any of them may show. @inline */
function listColumns(s: Sweep, setup: usize, hasTwo: bool): bool {
  const walls = setup + WALLS;
  const left = load<i32>(setup, LEFT);
  const top = load<i32>(setup, TOP);
  const perX = spread(setup, DEPTH + PER_X);
  const perY = spread(setup, DEPTH + PER_Y);
  const slope = add(f32x4.abs(perX), f32x4.abs(perY));
  const nearest = spread(setup, NEAREST);
  const origin = i32x4.splat(reinterpret<i32>(ROUNDING_F32) + (left << 2));
  const width = i32x4.shl(spread(setup, COLUMNS), 2);
  const xs = add(all(<f32>left - field(setup, ORIGIN_X)), ramp());
  const early = mul(perX, xs);
  const late = mul(perX, add(xs, all(4)));
  const noBias = i32x4.splat(0);
  const stride = <usize>s.strideBytes;
  let down = all(<f32>top - field(setup, ORIGIN_Y));
  let rows = add(all(<f32>(top << 2)), ramp());
  let at = pixelOffset(s, left, top);
  const end = at + <usize>load<i32>(setup, ROWS) * stride;
  let quads = quadsEnd(s);
  do {
    const straight = straightCrossings(walls, rows, true);
    const bent = bentCrossings(walls, rows, true);
    const lefts = samplesFrom(least(straight, bent), origin);
    const rights = v128.and(i32x4.min_s(samplesFrom(most(straight, bent), origin), width), isCrossed(walls, rows));
    const base = mulAdd(perY, down, spread(setup, DEPTH));
    quads = addQuad(s, quads, at, masksOf(lefts, rights, 0), add(early, base), slope, nearest, noBias);
    if (hasTwo) quads = addQuad(s, quads, at + 16, masksOf(lefts, rights, 1), add(late, base), slope, nearest, noBias);
    rows = add(rows, all(4));
    down = add(down, all(1));
    at += stride;
  } while (at !== end);
  return keepQuads(s, quads);
}

function listOneColumn(s: Sweep, setup: usize): bool {
  return listColumns(s, setup, false);
}

function listTwoColumns(s: Sweep, setup: usize): bool {
  return listColumns(s, setup, true);
}

function coverWide(s: Sweep, actor: Actor, cluster: Cluster, setup: usize, word: u32): void {
  paintQuads(s);
  beginDepths(s, setup, field(setup, NEAREST));
  if (!trimHidden(s, setup, slopeOf(s.surface) * 0.375)) return;
  findCrossings(s, setup);
  if (!coverRows(s, load<i32>(setup, TOP), load<i32>(setup, ROWS))) return;
  addTriangleSurface(s, actor, cluster, setup, word);
  paintPrimitive(s);
  endPrimitive(s);
}

/** @inline */
function coverNarrow(s: Sweep, actor: Actor, cluster: Cluster, setup: usize, word: u32): void {
  const columns = load<i32>(setup, COLUMNS);
  const nearest = load<i32>(setup, NEAREST);
  if (hides(s, load<i32>(setup, LEFT), load<i32>(setup, TOP), columns, load<i32>(setup, ROWS), nearest)) return;
  s.surface = changetype<Surface>(s.surfacesNext);
  const shows = columns > 4 ? listTwoColumns(s, setup) : listOneColumn(s, setup);
  if (shows) addTriangleSurface(s, actor, cluster, setup, word);
}

/** Draws the triangle `word`, which is set up at `setup`. Its quads may be left waiting for `paintQuads`. @inline */
export function coverTriangle(s: Sweep, actor: Actor, cluster: Cluster, setup: usize, word: u32): void {
  if (load<i32>(setup, COLUMNS) > FEW_COLUMNS || !actor.plain) coverWide(s, actor, cluster, setup, word);
  else coverNarrow(s, actor, cluster, setup, word);
}
