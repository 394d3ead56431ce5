// The S-buffer (Barkan and Gordon, section 4.2) for one window. Clusters are drawn from front to back, and a
// box that the window's depths already hide is never opened. The order depends on the view alone, so a pixel
// comes out the same in whichever window it is drawn.
import { castActor } from './actor';
import { isInTree } from './bsp/tree';
import { hides } from './occlusion';
import { enqueue, takeNearest } from './queue';
import { drawLines, drawPoints } from './scan/marks';
import { drawPolygons } from './scan/polygons';
import { drawTriangles } from './scan/triangles';
import { BLEND, Cluster, DRAWING, Instance, LINES, Node, POLYGONS, SCENE, Scene, TRIANGLES } from './scene';
import { sight } from './sighting';
import {
  Actor,
  addressOf,
  follow,
  MAX_SURFACE_BYTES,
  pixelOffset,
  Sighting,
  Surface,
  Sweep,
  takeForView,
  WINDOW_FULL,
} from './sweep';

/** Adds a packed scene to the view. Its root is never a leaf, so it is never deferred and keeps its link. */
export function addScene(s: Sweep, scene: Scene): void {
  if (scene.instanceCount === 0) return;
  const actor = castActor(s, follow<Scene, Instance>(scene, scene.selfAt));
  const root = changetype<Sighting>(takeForView(s, offsetof<Sighting>()));
  if (s.overflow || !sight(s, changetype<Actor>(actor), follow<Scene, Node>(scene, scene.rootAt), 4, root)) return;
  root.next = s.roots;
  s.roots = root;
}

/** Empties the window: every pixel is infinitely far away, and shows the first Surface, the background. */
export function clearWindow(s: Sweep): void {
  const background = changetype<Surface>(s.surfacesStart);
  store<usize>(s.surfacesStart, 0, offsetof<Surface>('actor'));
  background.look = s.background;
  s.surfacesNext = s.surfacesStart + offsetof<Surface>();
  s.fragmentsNext = s.fragmentsStart;
  s.freePieces = 0;
  s.blended = null;
  s.drawings = null;

  const surfaces = i32x4.splat(<i32>s.surfacesStart);
  const far = i32x4.splat(0);
  const rowBytes = <usize>((s.right - s.left) << 2);
  for (let y = s.top; y < s.bottom; y++) {
    const depths = s.depths + pixelOffset(s, s.left, y);
    const pixels = s.pixels + pixelOffset(s, s.left, y);
    for (let at: usize = 0; at < rowBytes; at += 32) {
      v128.store(depths + at, far);
      v128.store(depths + at, far, 16);
      v128.store(pixels + at, surfaces);
      v128.store(pixels + at, surfaces, 16);
    }
  }
}

/** @inline */
function meetsWindow(s: Sweep, it: Sighting): bool {
  return <bool>(i32(it.top < s.bottom) & i32(it.bottom > s.top) & i32(it.left < s.right) & i32(it.right > s.left));
}

/** Whether all the window's pixels in a sighting's rectangle are nearer than it can be. */
function isHidden(s: Sweep, sighting: Sighting): bool {
  const left = max(sighting.left, s.left);
  const top = max(sighting.top, s.top);
  const nearest = reinterpret<i32>(sighting.nearest) + sighting.actor.depthBias;
  return hides(s, left, top, min(sighting.right, s.right) - left, min(sighting.bottom, s.bottom) - top, nearest);
}

function sightChildren(s: Sweep, parent: Sighting, actor: Actor, firstChild: usize, count: i32): void {
  const children = takeForView(s, count * offsetof<Sighting>());
  if (!children) return;
  let next = children;
  for (let i = 0; i < count; i++) {
    const node = changetype<Node>(firstChild + i * offsetof<Node>());
    if (sight(s, actor, node, parent.nearest, changetype<Sighting>(next))) next += offsetof<Sighting>();
  }
  s.viewNext = next;
  parent.details = children;
  parent.detailCount = <i32>((next - children) / offsetof<Sighting>());
}

/** An inner node's children are nodes; a leaf of the scene has its instance's root as its one child. */
function open(s: Sweep, sighting: Sighting): void {
  const node = sighting.node;
  if (!sighting.details && node.childCount) {
    sightChildren(s, sighting, sighting.actor, follow<Node, usize>(node, node.targetAt), node.childCount);
  } else if (!sighting.details) {
    const instance = follow<Node, Instance>(node, node.targetAt);
    const actor = castActor(s, instance);
    if (actor) sightChildren(s, sighting, actor, instance.shape, 1);
  }
  if (s.overflow) return;
  for (let i = 0; i < sighting.detailCount; i++) {
    const child = changetype<Sighting>(sighting.details + i * offsetof<Sighting>());
    if (meetsWindow(s, child)) enqueue(s, child);
  }
}

/** Lists a drawing for the host, which has it painted. Its Actor is kept as the sighting's details. */
function deferDrawing(s: Sweep, sighting: Sighting, instance: Instance): void {
  if (!sighting.details) sighting.details = addressOf(castActor(s, instance));
  sighting.next = s.drawings;
  s.drawings = sighting;
}

function drawCluster(s: Sweep, sighting: Sighting): void {
  const cluster = follow<Node, Cluster>(sighting.node, sighting.node.targetAt);
  if (<usize>cluster.primitiveCount * MAX_SURFACE_BYTES > s.surfacesEnd - s.surfacesNext) {
    s.overflow = WINDOW_FULL;
    return;
  }
  s.sighting = sighting;
  if (cluster.kind === TRIANGLES) drawTriangles(s, cluster);
  else if (cluster.kind === POLYGONS) drawPolygons(s, cluster);
  else if (s.castingShadows) return;
  else if (cluster.kind === LINES) drawLines(s, cluster);
  else drawPoints(s, cluster);
}

function visit(s: Sweep, sighting: Sighting): void {
  const node = sighting.node;
  if (node.childCount) {
    open(s, sighting);
  } else if (sighting.actor.instance.kind === SCENE) {
    const instance = follow<Node, Instance>(node, node.targetAt);
    if (instance.kind === DRAWING) deferDrawing(s, sighting, instance);
    else if (!isInTree(s, instance)) open(s, sighting);
  } else if (sighting.actor.alphaMode === BLEND && !s.picking) {
    sighting.next = s.blended;
    s.blended = sighting;
  } else {
    drawCluster(s, sighting);
  }
}

/** Finds each pixel's nearest opaque surface, and lists the translucent clusters and drawings for later. */
export function drawOpaque(s: Sweep): void {
  s.queueLength = 0;
  let root = s.roots;
  while (root) {
    if (meetsWindow(s, root)) enqueue(s, root);
    root = root.next;
  }
  while (s.queueLength > 0 && !s.overflow) {
    const sighting = takeNearest(s);
    if (!isHidden(s, sighting)) visit(s, sighting);
  }
}

/** Adds the translucent clusters' fragments, once the opaque surfaces are known. */
export function drawBlended(s: Sweep): void {
  let sighting = s.blended;
  while (sighting) {
    if (!s.overflow && !isHidden(s, sighting)) drawCluster(s, sighting);
    sighting = sighting.next;
  }
}
