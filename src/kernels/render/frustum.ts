// Which boxes and points of an actor can project into a rectangle of the screen.
import { transform } from './scan/project';
import { Node } from './scene';
import { add, all, first, highHalves, lowHalves, most, mul, sub, withW, wwww, xxxx, yyyy, zzzz } from './simd';
import { Actor, addressOf } from './sweep';

/** A rectangle of pixels as `sidesOf` takes it, grown by more than rounding and the A-buffer's samples reach. @inline */
export function edgesOf(rectangle: v128): v128 {
  const edges = f32x4.convert_i32x4_s(rectangle);
  return sub(lowHalves(f32x4.neg(edges), highHalves(edges, edges)), f32x4(-0.5, -0.5, 0.5, 0.5));
}

/** How far a point of clip space is inside the left, top, right and bottom edge. @inline */
export function sidesOf(clip: v128, edges: v128): v128 {
  return add(lowHalves(clip, f32x4.neg(clip)), mul(edges, wwww(clip)));
}

/** How far it is beyond the near plane, in every lane. @inline */
export function beyondNear(clip: v128): v128 {
  return sub(add(wwww(clip), wwww(clip)), zzzz(clip));
}

/** The greatest that a linear measure gets over a box, from its rates along the axes. @inline */
function greatest(low: v128, high: v128, perX: v128, perY: v128, perZ: v128, atOrigin: v128): v128 {
  const x = most(mul(perX, xxxx(low)), mul(perX, xxxx(high)));
  const y = most(mul(perY, yyyy(low)), mul(perY, yyyy(high)));
  return add(add(x, y), add(most(mul(perZ, zzzz(low)), mul(perZ, zzzz(high))), atOrigin));
}

/** The five planes around a rectangle's view, in an actor's own space. */
@unmanaged
export class Frustum {
  sidesPerX: v128;
  sidesPerY: v128;
  sidesPerZ: v128;
  sidesAtOrigin: v128;
  /** The near plane's rates along x, y and z, and its value at the origin. */
  near: v128;
}

export function setFrustum(frustum: Frustum, actor: Actor, edges: v128): void {
  frustum.sidesPerX = sidesOf(actor.clipX, edges);
  frustum.sidesPerY = sidesOf(actor.clipY, edges);
  frustum.sidesPerZ = sidesOf(actor.clipZ, edges);
  frustum.sidesAtOrigin = sidesOf(actor.clipOrigin, edges);
  frustum.near = f32x4(
    first(beyondNear(actor.clipX)),
    first(beyondNear(actor.clipY)),
    first(beyondNear(actor.clipZ)),
    first(beyondNear(actor.clipOrigin)),
  );
}

/** @inline */
export function meetsBox(frustum: Frustum, node: Node): bool {
  const low = withW(v128.load(addressOf(node), offsetof<Node>('minX')), all(0));
  const high = withW(v128.load(addressOf(node), offsetof<Node>('maxX')), all(0));
  const sides = greatest(low, high, frustum.sidesPerX, frustum.sidesPerY, frustum.sidesPerZ, frustum.sidesAtOrigin);
  const near = frustum.near;
  const beyond = greatest(low, high, xxxx(near), yyyy(near), zzzz(near), wwww(near));
  return i32x4.all_true(v128.and(f32x4.ge(sides, all(0)), f32x4.ge(beyond, all(0))));
}

/** A bit for each plane that the position at this address is outside of. @inline */
export function outcodeOf(frustum: Frustum, position: usize): i32 {
  const near = frustum.near;
  const sides = transform(position, frustum.sidesPerX, frustum.sidesPerY, frustum.sidesPerZ, frustum.sidesAtOrigin);
  const beyond = transform(position, xxxx(near), yyyy(near), zzzz(near), wwww(near));
  return i32x4.bitmask(sides) | (i32x4.bitmask(beyond) << 4);
}
