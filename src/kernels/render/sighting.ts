// Projects the boxes of a hierarchy. This builds the paper's polygon table (section 4.2) at the level of
// clusters, and only as far down as the sweep has had to look.
import { MESH, Node } from './scene';
import {
  add,
  all,
  dot3,
  first,
  least,
  leastLane,
  most,
  mostLane,
  mul,
  mulAdd,
  sub,
  withW,
  wwww,
  xxxx,
  yyyy,
  zzzz,
} from './simd';
import { Actor, addressOf, Sighting, Sweep } from './sweep';

/** Vertices may lie this far outside the picture without being clipped. Snapping is exact up to 16384. */
export const GUARD_PIXELS: f32 = 8192;
/** Covers rounding, snapping, and the A-buffer's samples, which reach 3/8 of a pixel from its centre. */
const BOUNDS_SLACK_PIXELS: f32 = 0.5;
/** How much nearer than its box a face may be, by rounding; and a line or a sheet, which are lifted on purpose. */
export const FACE_DEPTH_SLACK: f32 = 1.00002;
const LIFTED_DEPTH_SLACK: f32 = 1.01;

/** @inline */
function facesAway(actor: Actor, node: Node, low: v128, high: v128): bool {
  const cone = node.cone;
  const half = mul(sub(high, low), all(0.5));
  const sight = sub(mul(add(low, half), wwww(actor.eye)), actor.eye);
  const radius = mul(f32x4.sqrt(dot3(half, half)), wwww(actor.eye));
  return first(dot3(sight, cone)) > first(mulAdd(wwww(cone), f32x4.sqrt(dot3(sight, sight)), radius));
}

/**
 * The least of coordinate/w over the part of a box that is in front of the near plane. The corners in front
 * give a bound; it holds unless a corner behind lies on the wrong side of it (Blinn's screen coverage).
 * @inline
 */
function lowerBound(a: v128, b: v128, wA: v128, wB: v128, frontA: v128, frontB: v128): f32 {
  const none = all(Infinity);
  const bound = leastLane(
    least(v128.bitselect(f32x4.div(a, wA), none, frontA), v128.bitselect(f32x4.div(b, wB), none, frontB)),
  );
  const escapes = v128.or(
    v128.andnot(f32x4.lt(a, mul(bound, wA)), frontA),
    v128.andnot(f32x4.lt(b, mul(bound, wB)), frontB),
  );
  return v128.any_true(escapes) ? -Infinity : first(bound);
}

/** @inline */
function allBelow(a: v128, b: v128, wA: v128, wB: v128, limit: f32): bool {
  return i32x4.all_true(v128.and(f32x4.lt(a, mul(all(limit), wA)), f32x4.lt(b, mul(all(limit), wB))));
}

/** @inline */
function pixelFrom(coordinate: f32, limit: f32): i32 {
  return coordinate > 0 ? <i32>ceil(coordinate < limit ? coordinate : limit) : 0;
}

/** Fills in the Sighting of a node that lies behind depth `nearest`. False if none of it can be in the picture. */
export function sight(s: Sweep, actor: Actor, node: Node, nearest: f32, sighting: Sighting): bool {
  const low = withW(v128.load(addressOf(node), offsetof<Node>('minX')), all(0));
  const high = withW(v128.load(addressOf(node), offsetof<Node>('maxX')), all(0));
  const size = sub(high, low);
  if (actor.cullsBackFaces && facesAway(actor, node, low, high)) return false;

  // The eight corners in clip space: four in the vectors named A, and the opposite face in those named B.
  const corner = mulAdd(
    actor.clipX,
    xxxx(low),
    mulAdd(actor.clipY, yyyy(low), mulAdd(actor.clipZ, zzzz(low), actor.clipOrigin)),
  );
  const alongX = mul(actor.clipX, xxxx(size));
  const alongY = mul(actor.clipY, yyyy(size));
  const alongZ = mul(actor.clipZ, zzzz(size));
  const odd = f32x4(0, 1, 0, 1);
  const late = f32x4(0, 0, 1, 1);
  const xA = mulAdd(xxxx(alongX), odd, mulAdd(xxxx(alongY), late, xxxx(corner)));
  const yA = mulAdd(yyyy(alongX), odd, mulAdd(yyyy(alongY), late, yyyy(corner)));
  const dA = mulAdd(zzzz(alongX), odd, mulAdd(zzzz(alongY), late, zzzz(corner)));
  const wA = mulAdd(wwww(alongX), odd, mulAdd(wwww(alongY), late, wwww(corner)));
  const xB = add(xA, xxxx(alongZ));
  const yB = add(yA, yyyy(alongZ));
  const dB = add(dA, zzzz(alongZ));
  const wB = add(wA, wwww(alongZ));

  const frontA = v128.and(f32x4.le(dA, add(wA, wA)), f32x4.gt(wA, all(0)));
  const frontB = v128.and(f32x4.le(dB, add(wB, wB)), f32x4.gt(wB, all(0)));
  if (!v128.any_true(v128.or(frontA, frontB))) return false;
  const inFront = i32x4.all_true(v128.and(frontA, frontB));

  const instance = actor.instance;
  const margin = actor.marginPixels + BOUNDS_SLACK_PIXELS;
  const width = <f32>s.width;
  const height = <f32>s.height;
  if (!inFront) {
    if (allBelow(xA, xB, wA, wB, -margin) || allBelow(f32x4.neg(xA), f32x4.neg(xB), wA, wB, -width - margin))
      return false;
    if (allBelow(yA, yB, wA, wB, -margin) || allBelow(f32x4.neg(yA), f32x4.neg(yB), wA, wB, -height - margin))
      return false;
  }
  const left = lowerBound(xA, xB, wA, wB, frontA, frontB) - margin;
  const top = lowerBound(yA, yB, wA, wB, frontA, frontB) - margin;
  const right = margin - lowerBound(f32x4.neg(xA), f32x4.neg(xB), wA, wB, frontA, frontB);
  const bottom = margin - lowerBound(f32x4.neg(yA), f32x4.neg(yB), wA, wB, frontA, frontB);
  sighting.left = pixelFrom(left, width);
  sighting.top = pixelFrom(top, height);
  sighting.right = pixelFrom(right, width);
  sighting.bottom = pixelFrom(bottom, height);
  if (sighting.left >= sighting.right || sighting.top >= sighting.bottom) return false;

  const lifted = instance.kind !== MESH || instance.layer !== 0 || actor.marginPixels > 0;
  const depth = inFront ? first(mostLane(most(f32x4.div(dA, wA), f32x4.div(dB, wB)))) : <f32>2;
  if (!(depth > 0)) return false;
  const reach = GUARD_PIXELS / 2;
  sighting.nearest = min(nearest, depth * (lifted ? LIFTED_DEPTH_SLACK : FACE_DEPTH_SLACK));
  sighting.clipped = i32(
    depth > 1.99 || left < -reach || top < -reach || right > width + reach || bottom > height + reach,
  );
  sighting.tieBreak = ~(
    ((<u32>instance.placement) << 14) |
    ((<u32>(addressOf(node) - instance.shape) >> 4) & (instance.kind === MESH ? 0x3fff : 0))
  );
  sighting.node = node;
  sighting.actor = actor;
  sighting.details = 0;
  return true;
}
