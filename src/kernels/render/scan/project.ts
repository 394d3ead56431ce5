// From an actor's space to the screen. Every path goes through these two functions, so a vertex that
// primitives share lands on exactly the same point for all of them.
import { Cluster } from '../scene';
import { add, all, mulAdd, sub, withW, wwww } from '../simd';
import { Actor, follow } from '../sweep';

export const POSITION_BYTES: usize = 12;

/** @inline */
export function positionOf(cluster: Cluster, vertex: i32): usize {
  return follow<Cluster, usize>(cluster, cluster.positionsAt) + <usize>vertex * POSITION_BYTES;
}

/** @inline */
export function transform(position: usize, perX: v128, perY: v128, perZ: v128, origin: v128): v128 {
  const x = v128.load32_splat(position);
  const y = v128.load32_splat(position, 4);
  return mulAdd(perX, x, mulAdd(perY, y, mulAdd(perZ, v128.load32_splat(position, 8), origin)));
}

/** @inline */
export function toClip(actor: Actor, position: usize): v128 {
  return transform(position, actor.clipX, actor.clipY, actor.clipZ, actor.clipOrigin);
}

/**
 * Rounds x and y to 1/256 of a pixel (Hersch's fixed-point real numbers) by passing them through a float
 * with that spacing. On this grid, crossings and edge functions are exact, so ties are true ties.
 * @inline
 */
export function snap(point: v128): v128 {
  const grid = f32x4(49152, 49152, 0, 0);
  return sub(add(point, grid), grid);
}

/** x, y, depth and 1/w. @inline */
export function toScreen(clip: v128): v128 {
  return snap(f32x4.div(withW(clip, all(1)), wwww(clip)));
}
