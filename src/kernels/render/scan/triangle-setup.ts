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
import { Actor, Sweep, windowOf } from '../sweep';
import { BASIS_BYTES, DEPTH, FACING, INVERSE_W, ORIGIN_X, ORIGIN_Y, PER_X, PER_Y, WEIGHT_B, WEIGHT_C } from './basis';

/** The pixels of its bounds that are in the window, as i32. A triangle without area has none. */
export const LEFT: usize = BASIS_BYTES;
export const TOP: usize = LEFT + 16;
export const COLUMNS: usize = TOP + 16;
export const ROWS: usize = COLUMNS + 16;
/** Non-zero if the edge functions are valid and the quicker way to fill it. */
export const NARROW: usize = ROWS + 16;
/** A depth that none of it is nearer than. */
export const NEAREST: usize = NARROW + 16;
/** Three planes of i32, from the pixel (LEFT, TOP), in 1/65536 square pixels. None is negative inside. */
export const EDGE_AB: usize = NEAREST + 16;
export const EDGE_BC: usize = EDGE_AB + 48;
export const EDGE_CA: usize = EDGE_BC + 48;

/** Wider than this, testing the whole bounding box costs more than finding each row's span. */
const NARROW_WIDTH: f32 = 12;
/** Keeps the edge functions of a narrow triangle within 31 bits. */
const NARROW_HEIGHT: f32 = 500;

/** How far a pixel's samples lie from its centre. @inline */
export function sampleReach(s: Sweep): v128 {
  return all(s.coverage ? 0.375 : 0);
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

/** @inline */
function setUpCoverage(
  s: Sweep,
  ax: v128,
  ay: v128,
  bx: v128,
  by: v128,
  cx: v128,
  cy: v128,
  twiceArea: v128,
  facing: v128,
): void {
  const setup = area(s, SETUP);
  const reach = sampleReach(s);
  const window = f32x4.convert_i32x4_s(windowOf(s));
  const minX = least(ax, least(bx, cx));
  const minY = least(ay, least(by, cy));
  const maxX = most(ax, most(bx, cx));
  const maxY = most(ay, most(by, cy));
  const left = most(xxxx(window), f32x4.ceil(sub(minX, reach)));
  const top = most(yyyy(window), f32x4.ceil(sub(minY, reach)));
  v128.store(setup, toInts(left), LEFT);
  v128.store(setup, toInts(top), TOP);
  v128.store(setup, toInts(sub(least(zzzz(window), f32x4.ceil(add(maxX, reach))), left)), COLUMNS);
  v128.store(setup, v128.and(toInts(sub(least(wwww(window), f32x4.ceil(add(maxY, reach))), top)), facing), ROWS);
  v128.store(
    setup,
    v128.and(f32x4.le(sub(maxX, minX), all(NARROW_WIDTH)), f32x4.le(sub(maxY, minY), all(NARROW_HEIGHT))),
    NARROW,
  );

  if (s.coverage) return;
  const flip = i32x4.shr_s(twiceArea, 31);
  const x0 = toSubpixels(ax, left);
  const y0 = toSubpixels(ay, top);
  const x1 = toSubpixels(bx, left);
  const y1 = toSubpixels(by, top);
  const x2 = toSubpixels(cx, left);
  const y2 = toSubpixels(cy, top);
  storeEdge(setup + EDGE_AB, x0, y0, x1, y1, flip);
  storeEdge(setup + EDGE_BC, x1, y1, x2, y2, flip);
  storeEdge(setup + EDGE_CA, x2, y2, x0, y0, flip);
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

/** One corner of four triangles. */
@unmanaged
class Corners {
  x: v128;
  y: v128;
  depth: v128;
  inverseW: v128;
}

const CORNERS: usize = EDGE_CA + 48;

/** Sets up the four triangles whose words are at `words`. */
export function setUpFour(s: Sweep, actor: Actor, words: usize): void {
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
  setUpCoverage(s, a.x, a.y, b.x, b.y, c.x, c.y, twiceArea, drawn);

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
