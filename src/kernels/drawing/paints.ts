// The colours of a gradient or a hatching, four pixels at a time. Each pixel is taken back into the plane on its
// own and in double precision, so stops and lines stay sharp at any zoom, and true in perspective.
import { scaleByAlpha } from './canvas';
import { HATCH, LINEAR, Paint, packed, REFLECT, REPEAT, Stop } from './packed';
import { Linear, Projection } from './space';
import { lineShift } from './view';

/** @inline */
function times(pair: v128, factor: f64): v128 {
  return f64x2.mul(pair, f64x2.splat(factor));
}

/** @inline */
function plus(pair: v128, term: f64): v128 {
  return f64x2.add(pair, f64x2.splat(term));
}

/** A linear function at two points of one row. @inline */
function atPair(linear: Linear, x: v128, y: f64): v128 {
  return plus(times(x, linear.x), linear.y * y + linear.one);
}

/** @inline */
function squaredLength(x: v128, y: v128): v128 {
  return f64x2.add(f64x2.mul(x, x), f64x2.mul(y, y));
}

/** @inline */
function fraction(pair: v128): v128 {
  return f64x2.sub(pair, f64x2.floor(pair));
}

/** Two pairs of doubles as four floats. @inline */
function narrowed(first: v128, second: v128): v128 {
  return v128.shuffle<i64>(f32x4.demote_f64x2_zero(first), f32x4.demote_f64x2_zero(second), 0, 2);
}

/** Rounds floats from 0 to 255 into the top bytes of their lanes. Adding 2²³ is quicker than a conversion. @inline */
function topBytes(levels: v128): v128 {
  return i32x4.shl(f32x4.add(levels, f32x4.splat(8388608)), 24);
}

/** @inline */
function hasCircle(paint: Paint, offset: v128): v128 {
  return f64x2.ge(times(offset, paint.growth), f64x2.splat(-paint.radius));
}

/** The greatest offset whose circle passes through each point, or "not a number" if none does. @inline */
function radialOffsets(paint: Paint, u: v128, v: v128): v128 {
  // a·t² − 2b·t + c = 0
  const a = paint.centerU * paint.centerU + paint.centerV * paint.centerV - paint.growth * paint.growth;
  const b = plus(f64x2.add(times(u, paint.centerU), times(v, paint.centerV)), paint.radius * paint.growth);
  const c = plus(squaredLength(u, v), -paint.radius * paint.radius);
  let offset: v128;
  if (abs(a) < 1e-12) offset = f64x2.div(c, f64x2.add(b, b));
  else {
    const middle = times(b, 1 / a);
    const half = times(f64x2.sqrt(f64x2.sub(f64x2.mul(b, b), times(c, a))), abs(1 / a));
    const greater = f64x2.add(middle, half);
    offset = v128.bitselect(greater, f64x2.sub(middle, half), hasCircle(paint, greater));
  }
  return v128.or(offset, v128.not(hasCircle(paint, offset)));
}

/** @inline */
function gradientOffsets(paint: Paint, fromScreen: Projection, x: v128, y: f64): v128 {
  const scale = f64x2.div(f64x2.splat(1), atPair(fromScreen.w, x, y));
  const u = f64x2.mul(atPair(fromScreen.x, x, y), scale);
  const offset = paint.kind === LINEAR ? u : radialOffsets(paint, u, f64x2.mul(atPair(fromScreen.y, x, y), scale));
  if (paint.spread === REPEAT) return fraction(offset);
  if (paint.spread === REFLECT) return f64x2.abs(f64x2.sub(offset, times(f64x2.nearest(times(offset, 0.5)), 2)));
  return offset;
}

/** The last stop that is not past an offset, leaving out the very last. @inline */
function stopBefore(paint: Paint, offset: f32): Stop {
  let low: u32 = 0;
  for (let high = paint.stopCount - 1; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (packed<Stop>(paint.stops, middle).offset <= offset) low = middle;
    else high = middle;
  }
  return packed<Stop>(paint.stops, low);
}

/** @inline */
function mix(from: f32, to: f32, share: v128): v128 {
  return f32x4.add(f32x4.splat(from), f32x4.mul(f32x4.splat(to - from), share));
}

/** @inline */
function colorsBetween(from: Stop, to: Stop, offsets: v128): v128 {
  const share = f32x4.div(f32x4.sub(offsets, f32x4.splat(from.offset)), f32x4.splat(to.offset - from.offset));
  const alpha = mix(from.alpha * 255, to.alpha * 255, share);
  const red = i32x4.shr_u(topBytes(f32x4.mul(mix(from.red, to.red, share), alpha)), 24);
  const green = i32x4.shr_u(topBytes(f32x4.mul(mix(from.green, to.green, share), alpha)), 16);
  const blue = i32x4.shr_u(topBytes(f32x4.mul(mix(from.blue, to.blue, share), alpha)), 8);
  return v128.or(v128.or(red, green), v128.or(blue, topBytes(alpha)));
}

/** The stops run from -1 to 2. Neighbours mostly lie between the same two, so one round is usually enough. @inline */
function gradientColors(paint: Paint, unclamped: v128): v128 {
  const offsets = f32x4.pmin(f32x4.pmax(unclamped, f32x4.splat(-0.5)), f32x4.splat(1.5));
  let colors = i32x4.splat(0);
  for (let waiting = i32x4.bitmask(f32x4.eq(offsets, offsets)); waiting !== 0; ) {
    const firstWaiting = i8x16.swizzle(offsets, i32x4.splat(0x03020100 + ctz(waiting) * 0x04040404));
    const from = stopBefore(paint, f32x4.extract_lane(firstWaiting, 0));
    const to = changetype<Stop>(changetype<usize>(from) + offsetof<Stop>());
    const between = v128.and(f32x4.ge(offsets, f32x4.splat(from.offset)), f32x4.lt(offsets, f32x4.splat(to.offset)));
    colors = v128.or(colors, v128.and(colorsBetween(from, to, offsets), between));
    waiting &= ~i32x4.bitmask(between);
  }
  return colors;
}

/** How much of the way from 0 to u is on the lines. @inline */
function inkUpTo(paint: Paint, u: v128): v128 {
  return f64x2.add(times(f64x2.floor(u), paint.share), f64x2.pmin(fraction(u), f64x2.splat(paint.share)));
}

/** The share of two pixels that is on the lines. It is a mean across each, so fine lines fade to a tint. @inline */
function hatchInk(paint: Paint, fromScreen: Projection, x: v128, y: f64): v128 {
  const scale = f64x2.div(f64x2.splat(1), atPair(fromScreen.w, x, y));
  const u = f64x2.mul(atPair(fromScreen.x, x, y), scale);
  const phase = fraction(u);
  if (lineShift === 0) return v128.and(f64x2.lt(phase, f64x2.splat(paint.share)), f64x2.splat(1));
  const perX = plus(times(u, -fromScreen.w.x), fromScreen.x.x);
  const perY = plus(times(u, -fromScreen.w.y), fromScreen.x.y);
  const footprint = f64x2.mul(f64x2.sqrt(squaredLength(perX, perY)), scale);
  const from = f64x2.sub(phase, times(footprint, 0.5));
  return f64x2.div(f64x2.sub(inkUpTo(paint, f64x2.add(from, footprint)), inkUpTo(paint, from)), footprint);
}

/** Premultiplied RGBA8 for the four pixels from a column on. */
export function colorsAt(paint: Paint, fromScreen: Projection, column: i32, row: i32): v128 {
  const x = f64x2(<f64>column + 0.5, <f64>column + 1.5);
  const nextX = plus(x, 2);
  const y = <f64>row + 0.5;
  if (paint.kind !== HATCH) {
    const offsets = narrowed(gradientOffsets(paint, fromScreen, x, y), gradientOffsets(paint, fromScreen, nextX, y));
    return gradientColors(paint, offsets);
  }
  const shares = narrowed(hatchInk(paint, fromScreen, x, y), hatchInk(paint, fromScreen, nextX, y));
  const ink = topBytes(f32x4.mul(shares, f32x4.splat(255)));
  const lines = scaleByAlpha(i32x4.splat(paint.color), ink);
  return i8x16.add_sat_u(lines, scaleByAlpha(i32x4.splat(paint.background), v128.not(ink)));
}
