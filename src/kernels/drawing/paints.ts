// The colour of a gradient or a hatching at one pixel. Each pixel is taken back into the plane on its own and in
// double precision, so stops and lines stay sharp at any zoom, and true in perspective.
import { colorOfLanes, lanesOfColor } from './canvas';
import { HATCH, LINEAR, Paint, packed, REFLECT, REPEAT, Stop } from './packed';
import { at, Projection } from './space';
import { clamp, length, lineShift } from './view';

/** @inline */
function spread(paint: Paint, t: f64): f64 {
  if (paint.spread === REPEAT) return t - floor(t);
  if (paint.spread === REFLECT) return abs(t - 2 * nearest(t * 0.5));
  return t;
}

/** @inline */
function lanesOfStop(stop: Stop): v128 {
  return v128.load(changetype<usize>(stop), offsetof<Stop>('red'));
}

/** The stops run from offset 0 to offset 1. */
function gradientColor(paint: Paint, t: f64): u32 {
  const offset = clamp(spread(paint, t), 0, 1);
  let low: u32 = 0;
  for (let high = paint.stopCount - 1; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (packed<Stop>(paint.stops, middle).offset <= offset) low = middle;
    else high = middle;
  }
  const from = packed<Stop>(paint.stops, low);
  const to = packed<Stop>(paint.stops, low + 1);
  const share = offset < to.offset ? <f32>(offset - from.offset) / <f32>(to.offset - from.offset) : <f32>1;
  const color = f32x4.add(
    lanesOfStop(from),
    f32x4.mul(f32x4.sub(lanesOfStop(to), lanesOfStop(from)), f32x4.splat(share)),
  );
  const alpha = f32x4.splat(f32x4.extract_lane(color, 3) * 255);
  return colorOfLanes(f32x4.mul(f32x4.replace_lane(color, 3, 1), alpha));
}

/** A point takes the greatest offset whose circle passes through it, and no colour if none does. */
function radialColor(paint: Paint, u: f64, v: f64): u32 {
  // a·t² − 2b·t + c = 0
  const a = paint.centerU * paint.centerU + paint.centerV * paint.centerV - paint.growth * paint.growth;
  const b = u * paint.centerU + v * paint.centerV + paint.radius * paint.growth;
  const c = u * u + v * v - paint.radius * paint.radius;
  const root = sqrt(b * b - a * c);
  let t: f64;
  if (abs(a) < 1e-12) t = c / (2 * b);
  else {
    t = (a > 0 ? b + root : b - root) / a;
    if (paint.radius + t * paint.growth < 0) t = (2 * b) / a - t;
  }
  return paint.radius + t * paint.growth >= 0 ? gradientColor(paint, t) : 0;
}

/** How much of the way from 0 to u is on the lines. @inline */
function inkUpTo(paint: Paint, u: f64): f64 {
  return floor(u) * paint.share + clamp(u - floor(u), 0, paint.share);
}

/** The lines are averaged across `footprint`, so those too fine to tell apart fade to an even tint. */
function hatchColor(paint: Paint, u: f64, footprint: f64): u32 {
  const phase = u - floor(u);
  if (lineShift === 0) return phase < paint.share ? paint.color : paint.background;
  const ink = (inkUpTo(paint, phase + footprint / 2) - inkUpTo(paint, phase - footprint / 2)) / footprint;
  const background = lanesOfColor(paint.background);
  const contrast = f32x4.sub(lanesOfColor(paint.color), background);
  return colorOfLanes(f32x4.add(background, f32x4.mul(contrast, f32x4.splat(<f32>clamp(ink, 0, 1)))));
}

/** Premultiplied RGBA8 at a point of the screen. */
export function colorAt(paint: Paint, fromScreen: Projection, x: f64, y: f64): u32 {
  const w = 1 / at(fromScreen.w, x, y);
  const u = at(fromScreen.x, x, y) * w;
  if (paint.kind === LINEAR) return gradientColor(paint, u);
  if (paint.kind !== HATCH) return radialColor(paint, u, at(fromScreen.y, x, y) * w);
  return hatchColor(
    paint,
    u,
    abs(w) * length(fromScreen.x.x - u * fromScreen.w.x, fromScreen.x.y - u * fromScreen.w.y),
  );
}
