// A BSP tree in scanline mode (Barkan and Gordon, section 4.3). The walk skips the subtrees that miss the window,
// so what it meets is the paper's active polygon table for these scanlines, already in order. From front to back
// it also skips those whose pixels are all set, and it stops when every scanline's list of unset pixels is empty.
import { castActor } from '../actor';
import { edgesOf, Frustum, meetsBox, setFrustum } from '../frustum';
import { gridShift, intersect, isEmpty } from '../scan/grid';
import { Instance, instanceOf, Scene } from '../scene';
import { sight } from '../sighting';
import { dot3, first, mul, wwww } from '../simd';
import { Actor, addressOf, follow, Sighting, Sweep, takeForView, windowOf } from '../sweep';
import { drawPiece } from './piece';
import { BspCast, BspNode, BspPiece, BspTree } from './tree';
import { anyUnset, resetUnset } from './unset';

/** Looking for a subtree's pixels costs about as much as drawing a piece, so it is done only every few levels. */
const LEVELS_PER_TEST = 3;
/**
 * A piece is its polygon's spans within its cuts, and where a cut meets an edge at a small angle, rounding carries it
 * beyond its box. This much of that is drawn and no more, so that a pixel never depends on its window.
 */
const REACH_PIXELS = 1;

/** What lasts for the view. Followed by a Sighting's address for each member, and an outline's for each polygon. */
@unmanaged
class Walk extends Frustum {
  /** The tree's own. */
  actor: Actor;
  /** For testing subtrees. */
  probe: Sighting;
  instances: usize;
  outlines: usize;
}

function beginView(s: Sweep, cast: BspCast): void {
  const tree = cast.tree;
  const bytes = offsetof<Walk>() + <usize>((tree.memberCount + tree.polygonCount) << 2);
  const walk = changetype<Walk>(takeForView(s, bytes));
  const probe = takeForView(s, offsetof<Sighting>());
  const actor = castActor(s, follow<BspTree, Instance>(tree, tree.selfAt));
  if (s.overflow) return;
  for (let at: usize = 0; at < bytes; at += 16) v128.store(addressOf(walk) + at, i32x4.splat(0));
  walk.actor = changetype<Actor>(actor);
  walk.actor.marginPixels += <f32>REACH_PIXELS;
  walk.probe = changetype<Sighting>(probe);
  walk.instances = follow<BspCast, usize>(cast, cast.membersAt);
  walk.outlines = addressOf(walk) + offsetof<Walk>() + (tree.memberCount << 2);
  s.bspTables = addressOf(walk);
}

/** Makes a member's actor the current one. False if this revision has it no more. */
function selectMember(s: Sweep, walk: Walk, member: i32): bool {
  const slot = addressOf(walk) + offsetof<Walk>() + (member << 2);
  if (!load<usize>(slot)) {
    const instance = load<i32>(walk.instances + (member << 2));
    if (instance < 0) return false;
    const sighting = changetype<Sighting>(takeForView(s, offsetof<Sighting>()));
    const actor = castActor(s, instanceOf(changetype<Scene>(s.scene), instance));
    if (s.overflow) return false;
    sighting.actor = changetype<Actor>(actor);
    sighting.nearest = 4;
    store<Sighting>(slot, sighting);
  }
  s.sighting = load<Sighting>(slot);
  return true;
}

/** The samples of the window that a node's subtree may set. */
function reachOf(s: Sweep, walk: Walk, node: BspNode): v128 {
  if (!sight(s, walk.actor, node, 4, walk.probe)) return i32x4.splat(0);
  const bounds = v128.load(addressOf(walk.probe), offsetof<Sighting>('left'));
  return i32x4.shl(intersect(bounds, windowOf(s)), gridShift(s));
}

function showsThrough(s: Sweep, rectangle: v128): bool {
  const left = i32x4.extract_lane(rectangle, 0);
  const right = i32x4.extract_lane(rectangle, 2);
  for (let y = i32x4.extract_lane(rectangle, 1); y < i32x4.extract_lane(rectangle, 3) && left < right; y++) {
    if (anyUnset(s, y, left, right)) return true;
  }
  return false;
}

function drawPlane(s: Sweep, walk: Walk, node: BspNode, reach: v128): void {
  for (let step = 0; step < node.childCount && !s.overflow; step++) {
    const index = s.backToFront ? node.childCount - 1 - step : step;
    const piece = follow<BspNode, BspPiece>(node, node.targetAt + index * <i32>offsetof<BspPiece>());
    if (selectMember(s, walk, piece.member)) drawPiece(s, piece, walk.outlines, reach);
  }
}

/** Recurses into the subtree that is drawn first, and loops into the other. The builder bounds the depth. */
function visit(s: Sweep, walk: Walk, root: BspNode, rootLevel: i32): void {
  const eye = walk.actor.eye;
  let node = root;
  for (let level = rootLevel; s.unsetRows && !s.overflow && meetsBox(walk, node); level++) {
    const reach = reachOf(s, walk, node);
    if (isEmpty(reach) || (!s.backToFront && level % LEVELS_PER_TEST === 0 && !showsThrough(s, reach))) return;
    const eyeInFront = first(dot3(node.cone, eye)) + first(wwww(mul(node.cone, eye))) > 0;
    const frontFirst = eyeInFront !== (s.backToFront !== 0);
    const earlyAt = frontFirst ? node.frontAt : node.backAt;
    const lateAt = frontFirst ? node.backAt : node.frontAt;
    if (earlyAt) visit(s, walk, follow<BspNode, BspNode>(node, earlyAt), level + 1);
    drawPlane(s, walk, node, reach);
    if (!lateAt) return;
    node = follow<BspNode, BspNode>(node, lateAt);
  }
}

/** Draws the view's tree into a window that has just been cleared. */
export function drawTree(s: Sweep): void {
  const cast = changetype<BspCast>(s.bsp);
  if (!cast.tree.rootAt) return;
  if (!s.bspTables) beginView(s, cast);
  if (s.overflow) return;
  const walk = changetype<Walk>(s.bspTables);
  setFrustum(
    walk,
    walk.actor,
    edgesOf(i32x4.add(windowOf(s), i32x4.mul(i32x4(-1, -1, 1, 1), i32x4.splat(REACH_PIXELS + 1)))),
  );
  resetUnset(s);
  visit(s, walk, follow<BspTree, BspNode>(cast.tree, cast.tree.rootAt), 0);
}
