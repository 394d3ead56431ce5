// A BSP tree as src/scene/bsp builds it. It holds no vertices: a piece is a polygon of a packed mesh together with
// the cuts that bound it. The two sides of a cut share its numbers, so pieces cover their polygon's pixels exactly.
import { Instance, Node, Scene } from '../scene';
import { addressOf, follow, Sweep } from '../sweep';

/**
 * As a Node: its box holds its whole subtree, `cone` is its plane, `targetAt` leads to the pieces that lie in the
 * plane, from the top layer down, and `childCount` is their number. Coordinates are from the tree's origin.
 */
@unmanaged
export class BspNode extends Node {
  /** The subtrees on the plane's two sides, or 0. */
  frontAt: i32;
  backAt: i32;
}

@unmanaged
export class BspPiece {
  /** The address of its polygon's cluster, and the polygon's number there. */
  cluster: usize;
  primitive: i32;
  /** The number of its instance among the tree's members. */
  member: i32;
  /** If it is from a Polygon, that one's number among the tree's. */
  polygon: i32;
  cutsAt: i32;
  cutCount: i32;
}

/** A splitting plane's signed distances from a polygon's three corners, and the side that is kept. */
@unmanaged
export class BspCut {
  atA: f32;
  atB: f32;
  atC: f32;
  keepsFront: i32;
}

@unmanaged
export class BspTree {
  /** An Instance that stands for the tree; its matrix places the nodes. */
  selfAt: i32;
  /** 0 in an empty tree. */
  rootAt: i32;
  memberCount: i32;
  polygonCount: i32;
}

/** Who plays a tree's members in one revision. An instance that has changed since is left to the S-buffer. */
@unmanaged
export class BspCast {
  tree: BspTree;
  /** For each member its number among the scene's instances, or −1. */
  membersAt: i32;
  /** For each of the scene's instances a byte: whether it is a member. */
  flagsAt: i32;
}

export function isInTree(s: Sweep, instance: Instance): bool {
  if (!s.bsp) return false;
  const scene = changetype<Scene>(s.scene);
  const cast = changetype<BspCast>(s.bsp);
  const inScene = addressOf(instance) > s.scene && addressOf(instance) < follow<Scene, usize>(scene, scene.rootAt);
  return inScene && load<u8>(follow<BspCast, usize>(cast, cast.flagsAt) + instance.placement) !== 0;
}
