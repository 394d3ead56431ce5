// Sets up four triangles at once, one in each lane: their Basis, followed by the fields below.
import { area, SCREEN_VERTICES, SETUP } from '../scratch';
import { FACE_DEPTH_SLACK } from '../sighting';
import {
  add,
  all,
  highHalves,
  least,
  lowHalves,
  most,
  mul,
  mulAdd,
  sub,
  toInts,
  wwww,
  xxxx,
  yyyy,
  zipHigh,
  zipLow,
  zzzz,
} from '../simd';
import { Actor, Sweep } from '../sweep';
import { BASIS_BYTES, DEPTH, FACING, INVERSE_W, ORIGIN_X, ORIGIN_Y, PER_X, PER_Y, WEIGHT_B, WEIGHT_C } from './basis';
import { FINE_SHIFT, gridWindow, toGrid } from './grid';
import { BEND_X, BEND_Y, bentCrossings, setUpWalls, straightCrossings } from './triangle-walls';

/** A rectangle of the window, as i32, that holds all its pixels there. ROWS is 0 if there are none. */
export const LEFT: usize = BASIS_BYTES;
export const TOP: usize = LEFT + 16;
export const COLUMNS: usize = TOP + 16;
export const ROWS: usize = COLUMNS + 16;
/** Non-zero if it is quickest to test that whole rectangle. */
export const NARROW: usize = ROWS + 16;
/** A depth that none of it is nearer than. */
export const NEAREST: usize = NARROW + 16;
/** For a narrow one: three planes of i32, from the pixel (LEFT, TOP), in 1/65536 square pixels, none negative inside. */
export const EDGE_AB: usize = NEAREST + 16;
export const EDGE_BC: usize = EDGE_AB + 48;
export const EDGE_CA: usize = EDGE_BC + 48;
const CORNERS: usize = EDGE_CA + 48;
/** For all others, and for the A-buffer. */
export const WALLS: usize = CORNERS + 3 * offsetof<Corners>();

/** Beyond this many columns, testing a whole rectangle costs more than finding each row's span. */
const NARROW_COLUMNS: f32 = 12;
/** Bounds of at most this area keep the edge functions within 31 bits. */
const NARROW_AREA: f32 = 8000;
/** In samples: more than a crossing's rounding error. */
const CROSSING_SLACK: f32 = 0.125;

/** One corner of four triangles. */
@unmanaged
class Corners {
  x: v128;
  y: v128;
  depth: v128;
  inverseW: v128;
}

/** The screen vertex at a corner of the triangle whose word is at `word`. @inline */
export function cornerOf(vertices: usize, word: usize, corner: usize): v128 {
  return v128.load(vertices + ((<usize>load<u8>(word + corner)) << 4));
}

/** @inline */
function storePlane(at: usize, atOrigin: v128, perX: v128, perY: v128): void {
  v128.store(at, atOrigin);
  v128.store(at, perX, PER_X);
  v128.store(at, perY, PER_Y);
}

/**
 * The edge from (x0, y0) to (x1, y1), in 1/256 pixels from the first pixel; `flip` is set where the triangle turns
 * the other way. Edges that are neither left nor top ones lose 1, so that they do not own their ties.
 * @inline
 */
function storeEdge(at: usize, x0: v128, y0: v128, x1: v128, y1: v128, flip: v128): void {
  const perX = i32x4.sub(v128.xor(i32x4.sub(y0, y1), flip), flip);
  const perY = i32x4.sub(v128.xor(i32x4.sub(x1, x0), flip), flip);
  const zero = i32x4.splat(0);
  const owns = i32x4.gt_s(i32x4.sub(perX, i32x4.gt_s(perY, zero)), zero);
  const atFirstPixel = i32x4.sub(v128.not(i32x4.add(i32x4.mul(perX, x0), i32x4.mul(perY, y0))), owns);
  storePlane(at, atFirstPixel, i32x4.shl(perX, 8), i32x4.shl(perY, 8));
}

/** @inline */
function toSubpixels(coordinate: v128, origin: v128): v128 {
  return toInts(mul(sub(coordinate, origin), all(256)));
}

/** bx·cy − cx·by for the two low lanes, exactly. @inline */
function crossLow(bx: v128, by: v128, cx: v128, cy: v128): v128 {
  const plus = f64x2.mul(f64x2.promote_low_f32x4(bx), f64x2.promote_low_f32x4(cy));
  return f32x4.demote_f64x2_zero(f64x2.sub(plus, f64x2.mul(f64x2.promote_low_f32x4(cx), f64x2.promote_low_f32x4(by))));
}

/** Sets up the edge functions from the pixel (left, top). @inline */
function setUpEdges(setup: usize, a: Corners, b: Corners, c: Corners, left: v128, top: v128, twiceArea: v128): void {
  const flip = i32x4.shr_s(twiceArea, 31);
  const x0 = toSubpixels(a.x, left);
  const y0 = toSubpixels(a.y, top);
  const x1 = toSubpixels(b.x, left);
  const y1 = toSubpixels(b.y, top);
  const x2 = toSubpixels(c.x, left);
  const y2 = toSubpixels(c.y, top);
  storeEdge(setup + EDGE_AB, x0, y0, x1, y1, flip);
  storeEdge(setup + EDGE_BC, x1, y1, x2, y2, flip);
  storeEdge(setup + EDGE_CA, x2, y2, x0, y0, flip);
}

/** Stores the first pixel that holds any of the samples from ≤ i < to, and their count where `kept` is set. @inline */
function storePixels(shift: i32, firstAt: usize, countAt: usize, from: v128, to: v128, kept: v128): void {
  const first = i32x4.shr_s(toInts(from), shift);
  const last = i32x4.shr_s(toInts(sub(to, all(1))), shift);
  v128.store(firstAt, first);
  v128.store(countAt, v128.and(i32x4.sub(last, i32x4.add(first, i32x4.splat(-1))), kept));
}

/** @inline */
function areNarrow(fits: v128, left: v128, right: v128): v128 {
  return v128.and(fits, f32x4.le(sub(right, left), all(NARROW_COLUMNS)));
}

/** @inline */
function setUpCoverage(s: Sweep, a: Corners, b: Corners, c: Corners, twiceArea: v128, drawn: v128, shift: i32): void {
  const setup = area(s, SETUP);
  const window = f32x4.convert_i32x4_s(gridWindow(s));
  const minX = toGrid(least(a.x, least(b.x, c.x)), shift);
  const minY = toGrid(least(a.y, least(b.y, c.y)), shift);
  const maxX = toGrid(most(a.x, most(b.x, c.x)), shift);
  const maxY = toGrid(most(a.y, most(b.y, c.y)), shift);
  const top = most(yyyy(window), f32x4.ceil(minY));
  const bottom = least(wwww(window), f32x4.ceil(maxY));
  let left = most(xxxx(window), f32x4.ceil(minX));
  let right = least(zzzz(window), f32x4.ceil(maxX));
  const fits = f32x4.le(mul(add(sub(maxX, minX), all(4)), add(sub(maxY, minY), all(1))), all(NARROW_AREA));

  if (shift || !i32x4.all_true(areNarrow(fits, left, right)) || !s.sighting.actor.plain) {
    // Within a window's few rows, a large triangle is often far narrower than its bounds.
    const walls = setup + WALLS;
    setUpWalls(
      walls,
      toGrid(a.x, shift),
      toGrid(a.y, shift),
      toGrid(b.x, shift),
      toGrid(b.y, shift),
      toGrid(c.x, shift),
      toGrid(c.y, shift),
    );
    const last = sub(bottom, all(1));
    const upper = straightCrossings(walls, top, false);
    const lower = straightCrossings(walls, last, false);
    const upperBent = bentCrossings(walls, top, false);
    const lowerBent = bentCrossings(walls, last, false);
    const bendY = v128.load(walls, BEND_Y);
    const bend = v128.bitselect(v128.load(walls, BEND_X), upper, v128.and(f32x4.gt(bendY, top), f32x4.le(bendY, last)));
    const from = least(least(least(upper, lower), least(upperBent, lowerBent)), bend);
    const to = most(most(most(upper, lower), most(upperBent, lowerBent)), bend);
    left = most(left, f32x4.ceil(sub(from, all(CROSSING_SLACK))));
    right = least(right, f32x4.ceil(add(to, all(CROSSING_SLACK))));
  }
  const kept = v128.and(drawn, f32x4.lt(left, right));
  storePixels(shift, setup + LEFT, setup + COLUMNS, left, right, kept);
  storePixels(shift, setup + TOP, setup + ROWS, top, bottom, kept);
  if (shift) return;
  v128.store(setup, areNarrow(fits, left, right), NARROW);
  setUpEdges(setup, a, b, c, left, top, twiceArea);
}

/** The plane through the values a, b and c at the corners, given the slopes of the screen weights of b and c. @inline */
function storeInterpolant(
  at: usize,
  a: v128,
  b: v128,
  c: v128,
  bPerX: v128,
  bPerY: v128,
  cPerX: v128,
  cPerY: v128,
): void {
  const toB = sub(b, a);
  const toC = sub(c, a);
  storePlane(at, a, mulAdd(toB, bPerX, mul(toC, cPerX)), mulAdd(toB, bPerY, mul(toC, cPerY)));
}

/** Turns one corner of four triangles into four vectors: x, y, depth and 1/w. @inline */
function gatherCorner(s: Sweep, words: usize, corner: usize, result: usize): void {
  const vertices = area(s, SCREEN_VERTICES);
  const v0 = cornerOf(vertices, words, corner);
  const v1 = cornerOf(vertices, words + 4, corner);
  const v2 = cornerOf(vertices, words + 8, corner);
  const v3 = cornerOf(vertices, words + 12, corner);
  const corners = changetype<Corners>(result);
  corners.x = lowHalves(zipLow(v0, v1), zipLow(v2, v3));
  corners.y = highHalves(zipLow(v0, v1), zipLow(v2, v3));
  corners.depth = lowHalves(zipHigh(v0, v1), zipHigh(v2, v3));
  corners.inverseW = highHalves(zipHigh(v0, v1), zipHigh(v2, v3));
}

/** @inline */
function setUp(s: Sweep, actor: Actor, words: usize, shift: i32): void {
  const setup = area(s, SETUP);
  const a = changetype<Corners>(setup + CORNERS);
  const b = changetype<Corners>(setup + CORNERS + offsetof<Corners>());
  const c = changetype<Corners>(setup + CORNERS + 2 * offsetof<Corners>());
  gatherCorner(s, words, 0, changetype<usize>(a));
  gatherCorner(s, words, 1, changetype<usize>(b));
  gatherCorner(s, words, 2, changetype<usize>(c));

  const bx = sub(b.x, a.x);
  const by = sub(b.y, a.y);
  const cx = sub(c.x, a.x);
  const cy = sub(c.y, a.y);
  const high = crossLow(highHalves(bx, bx), highHalves(by, by), highHalves(cx, cx), highHalves(cy, cy));
  const twiceArea = lowHalves(crossLow(bx, by, cx, cy), high);
  const facing = mul(twiceArea, all(actor.frontSign));
  const drawn = f32x4.gt(actor.cullsBackFaces ? facing : f32x4.abs(facing), all(0));
  setUpCoverage(s, a, b, c, twiceArea, drawn, shift);

  const scale = f32x4.div(all(1), twiceArea);
  const bPerX = mul(cy, scale);
  const bPerY = f32x4.neg(mul(cx, scale));
  const cPerX = f32x4.neg(mul(by, scale));
  const cPerY = mul(bx, scale);
  v128.store(setup, a.x, ORIGIN_X);
  v128.store(setup, a.y, ORIGIN_Y);
  v128.store(setup, facing, FACING);
  const nearest = mul(most(a.depth, most(b.depth, c.depth)), all(FACE_DEPTH_SLACK));
  v128.store(setup, actor.depthBias ? all(s.sighting.nearest) : least(all(s.sighting.nearest), nearest), NEAREST);
  storeInterpolant(setup + DEPTH, a.depth, b.depth, c.depth, bPerX, bPerY, cPerX, cPerY);
  storeInterpolant(setup + INVERSE_W, a.inverseW, b.inverseW, c.inverseW, bPerX, bPerY, cPerX, cPerY);
  storePlane(setup + WEIGHT_B, all(0), mul(bPerX, b.inverseW), mul(bPerY, b.inverseW));
  storePlane(setup + WEIGHT_C, all(0), mul(cPerX, c.inverseW), mul(cPerY, c.inverseW));
}

/** Sets up the four triangles whose words are at `words`. */
export function setUpFour(s: Sweep, actor: Actor, words: usize): void {
  setUp(s, actor, words, 0);
}

/** The same on the A-buffer's grid. */
export function setUpFourFinely(s: Sweep, actor: Actor, words: usize): void {
  setUp(s, actor, words, FINE_SHIFT);
}
