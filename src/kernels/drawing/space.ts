// How a layer's own coordinates reach the screen. The picture's four sides are straight lines in those
// coordinates too, even in perspective, so curves are culled and judged flat without being projected.
import { push } from './arena';
import { packed, Transform } from './packed';
import { length, view } from './view';

/** How far a chord may stray from its curve. Four times less takes twice the chords. */
export const TOLERANCE_PIXELS: f64 = 1.0 / 16.0;

/** The function x·X + y·Y + one of a point (X, Y). */
@unmanaged
export class Linear {
  x: f64;
  y: f64;
  one: f64;
  /** How fast it can change. */
  steepness: f64;
}

/** @inline */
export function at(linear: Linear, x: f64, y: f64): f64 {
  return linear.x * x + linear.y * y + linear.one;
}

export function pushLinear(x: f64, y: f64, one: f64): Linear {
  const linear = changetype<Linear>(push(offsetof<Linear>()));
  linear.x = x;
  linear.y = y;
  linear.one = one;
  linear.steepness = length(x, y);
  return linear;
}

function pushSum(a: Linear, aTimes: f64, b: Linear, bTimes: f64): Linear {
  return pushLinear(a.x * aTimes + b.x * bTimes, a.y * aTimes + b.y * bTimes, a.one * aTimes + b.one * bTimes);
}

/** A homography: a point goes to (x / w, y / w). */
@unmanaged
export class Projection {
  x: Linear;
  y: Linear;
  w: Linear;
}

function pushProjection(x: Linear, y: Linear, w: Linear): Projection {
  const projection = changetype<Projection>(push(offsetof<Projection>()));
  projection.x = x;
  projection.y = y;
  projection.w = w;
  return projection;
}

function pushThrough(t: Transform, x: f64, y: f64, one: f64): Linear {
  return pushLinear(x * t.a + y * t.b, x * t.c + y * t.d, x * t.e + y * t.f + one);
}

/** From a layer's coordinates to the screen. With no transform, from the drawing's plane. */
export function pushToScreen(transform: u32): Projection {
  if (transform === 0) {
    const x = pushLinear(view.xx, view.xy, view.x1);
    return pushProjection(x, pushLinear(view.yx, view.yy, view.y1), pushLinear(view.wx, view.wy, view.w1));
  }
  const t = packed<Transform>(transform);
  const x = pushThrough(t, view.xx, view.xy, view.x1);
  return pushProjection(x, pushThrough(t, view.yx, view.yy, view.y1), pushThrough(t, view.wx, view.wy, view.w1));
}

export function pushIdentity(): Projection {
  return pushProjection(pushLinear(1, 0, 0), pushLinear(0, 1, 0), pushLinear(0, 0, 1));
}

export function pushInverse(projection: Projection): Projection {
  const x = projection.x;
  const y = projection.y;
  const w = projection.w;
  const k =
    1 / (w.x * (x.y * y.one - x.one * y.y) + w.y * (x.one * y.x - x.x * y.one) + w.one * (x.x * y.y - x.y * y.x));
  return pushProjection(
    pushLinear(k * (y.y * w.one - y.one * w.y), k * (w.y * x.one - w.one * x.y), k * (x.y * y.one - x.one * y.y)),
    pushLinear(k * (y.one * w.x - y.x * w.one), k * (w.one * x.x - w.x * x.one), k * (x.one * y.x - x.x * y.one)),
    pushLinear(k * (y.x * w.y - y.y * w.x), k * (w.x * x.y - w.y * x.x), k * (x.x * y.y - x.y * y.x)),
  );
}

/** `projection`, then an affine map. */
export function pushFollowed(projection: Projection, t: Transform): Projection {
  const x = pushSum(pushSum(projection.x, t.a, projection.y, t.c), 1, projection.w, t.e);
  const y = pushSum(pushSum(projection.x, t.b, projection.y, t.d), 1, projection.w, t.f);
  return pushProjection(x, y, projection.w);
}

@unmanaged
export class Space {
  toScreen: Projection;
  /** Each is positive on the picture's side. Nothing behind the eye is inside all four. */
  left: Linear;
  right: Linear;
  top: Linear;
  bottom: Linear;
  /** Half the least w in the picture: outlines are cut here, out of sight, before they are divided by w. */
  nearW: f64;
  /** The tolerance in the layer's units, where w is 1. */
  toleranceAtUnitW: f64;
}

/** The space of a picture grown by a margin. */
export function pushSpace(toScreen: Projection, marginPixels: f64): Space {
  const space = changetype<Space>(push(offsetof<Space>()));
  const right = <f64>view.width + marginPixels;
  const bottom = <f64>view.height + marginPixels;
  space.toScreen = toScreen;
  space.left = pushSum(toScreen.x, 1, toScreen.w, marginPixels);
  space.right = pushSum(toScreen.x, -1, toScreen.w, right);
  space.top = pushSum(toScreen.y, 1, toScreen.w, marginPixels);
  space.bottom = pushSum(toScreen.y, -1, toScreen.w, bottom);

  // 1 / w is linear on the screen, so it peaks at a corner.
  const inverseW = pushInverse(toScreen).w;
  const peak = at(inverseW, inverseW.x > 0 ? right : -marginPixels, inverseW.y > 0 ? bottom : -marginPixels);
  space.nearW = 0.5 / peak;

  // A step moves X by (step · gradient of (x − X·w)) / w, and that gradient is steepest at one of the sides.
  const stretch = max(
    max(space.left.steepness, space.right.steepness),
    max(space.top.steepness, space.bottom.steepness),
  );
  space.toleranceAtUnitW = TOLERANCE_PIXELS / stretch;
  return space;
}

/** False for a plane that is seen edge on, or is out of the picture altogether. @inline */
export function isInSight(space: Space): bool {
  return space.nearW > 0 && space.nearW < Infinity;
}

/** One bit for each side of the picture that a whole disc is beyond. @inline */
export function outcode(space: Space, x: f64, y: f64, radius: f64): i32 {
  return (
    i32(at(space.left, x, y) < -radius * space.left.steepness) |
    (i32(at(space.right, x, y) < -radius * space.right.steepness) << 1) |
    (i32(at(space.top, x, y) < -radius * space.top.steepness) << 2) |
    (i32(at(space.bottom, x, y) < -radius * space.bottom.steepness) << 3)
  );
}

/** Whether a quadrilateral, and all within `radius` of it, is beyond one side of the picture. */
export function isHidden(
  space: Space,
  radius: f64,
  x0: f64,
  y0: f64,
  x1: f64,
  y1: f64,
  x2: f64,
  y2: f64,
  x3: f64,
  y3: f64,
): bool {
  const sides = outcode(space, x0, y0, radius);
  if (sides === 0) return false;
  return (
    (sides & outcode(space, x1, y1, radius) & outcode(space, x2, y2, radius) & outcode(space, x3, y3, radius)) !== 0
  );
}

/** @inline */
export function isBoxHidden(space: Space, radius: f64, minX: f64, minY: f64, maxX: f64, maxY: f64): bool {
  return isHidden(space, radius, minX, minY, maxX, minY, maxX, maxY, minX, maxY);
}

/** A distance that is too small to see anywhere in a disc. @inline */
export function toleranceNear(space: Space, x: f64, y: f64, radius: f64): f64 {
  const w = at(space.toScreen.w, x, y) - radius * space.toScreen.w.steepness;
  return space.toleranceAtUnitW * max(w, space.nearW);
}
