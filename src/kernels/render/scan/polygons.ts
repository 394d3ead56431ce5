// Polygons as they are: concave, with holes, crossing themselves, never triangulated.
import { Cluster, Polygon } from '../scene';
import { area, SETUP, SPANS } from '../scratch';
import { Actor, addressOf, follow, Sighting, Sweep, takeForView } from '../sweep';
import { FACING, field, setBasisFromCorners } from './basis';
import { CLIP_POINT_BYTES, storeClipPoint } from './clip';
import { boundsOf, gridShift, gridWindow, intersect, isEmpty } from './grid';
import { addClippedRing, addRing, beginOutline, clipBuffer, discardOutline, Outline } from './outline';
import { positionOf, toClip } from './project';
import { beginPrimitive, endPrimitive, paintSpans } from './spans';
import { scanOutline } from './walls';

/** The middle of the part of low ≤ sample < high that is in a picture `size` pixels across. @inline */
function middlePixel(s: Sweep, low: i32, high: i32, size: i32): f32 {
  return <f32>((max(low >> gridShift(s), 0) + min(high >> gridShift(s), size)) >> 1);
}

/** Sets SETUP to the plane through the corners a, b and c of a cluster. False if the outline is not to be drawn. */
export function setUpOutline(s: Sweep, outline: Outline, cluster: Cluster, a: i32, b: i32, c: i32): bool {
  if (isEmpty(intersect(boundsOf(outline), gridWindow(s)))) return false;
  const actor = s.sighting.actor;
  const determinant = setBasisFromCorners(
    area(s, SETUP),
    toClip(actor, positionOf(cluster, a)),
    toClip(actor, positionOf(cluster, b)),
    toClip(actor, positionOf(cluster, c)),
    middlePixel(s, outline.left, outline.right, s.width),
    middlePixel(s, outline.top, outline.bottom, s.height),
    actor.frontSign,
  );
  return abs(determinant) > 0 && !(actor.cullsBackFaces && field(area(s, SETUP), FACING) < 0);
}

function drawOutline(
  s: Sweep,
  outline: Outline,
  nonZero: bool,
  cluster: Cluster,
  a: i32,
  b: i32,
  c: i32,
  tag: u32,
): void {
  if (!setUpOutline(s, outline, cluster, a, b, c)) return;
  const end = scanOutline(s, outline, nonZero, gridWindow(s), area(s, SPANS));
  beginPrimitive(s, cluster, area(s, SETUP), a, b, c, tag);
  paintSpans(s, area(s, SPANS), end);
  endPrimitive(s);
}

/** A triangle that crosses the near plane or the guard band is a polygon once it is clipped. */
export function drawClippedTriangle(s: Sweep, cluster: Cluster, word: u32): void {
  const outline = outlineTriangle(s, s.sighting.actor, cluster, word);
  if (!outline) return;
  drawOutline(s, outline, false, cluster, word & 255, (word >> 8) & 255, (word >> 16) & 255, word >> 24);
  discardOutline(s, outline);
}

/** Null if the view's memory is full, as below. */
export function outlineTriangle(s: Sweep, actor: Actor, cluster: Cluster, word: u32): Outline | null {
  const outline = beginOutline(s);
  const ring = clipBuffer(s, 3);
  if (!outline || !ring) return null;
  for (let corner = 0; corner < 3; corner++) {
    storeClipPoint(ring + corner * CLIP_POINT_BYTES, toClip(actor, positionOf(cluster, (word >> (corner * 8)) & 255)));
  }
  addClippedRing(s, outline, ring, 3);
  return outline;
}

export function outlinePolygon(
  s: Sweep,
  actor: Actor,
  cluster: Cluster,
  polygon: Polygon,
  clipped: bool,
): Outline | null {
  const outline = beginOutline(s);
  if (!outline) return null;
  let vertex = polygon.firstVertex;
  for (let ring = 0; ring < polygon.ringCount; ring++) {
    const count = load<i32>(follow<Polygon, usize>(polygon, polygon.ringSizesAt) + (ring << 2));
    addRing(s, outline, actor, positionOf(cluster, vertex), count, clipped);
    vertex += count;
  }
  return outline;
}

/** @inline */
export function polygonOf(cluster: Cluster, index: i32): Polygon {
  return follow<Cluster, Polygon>(cluster, cluster.primitivesAt + index * <i32>offsetof<Polygon>());
}

/** Projects a cluster's polygons when the sweep first reaches it; later bands only move down their walls. */
function outlineCluster(s: Sweep, sighting: Sighting, cluster: Cluster): void {
  const outlines = takeForView(s, cluster.primitiveCount << 2);
  for (let index = 0; index < cluster.primitiveCount && !s.overflow; index++) {
    const outline = outlinePolygon(s, sighting.actor, cluster, polygonOf(cluster, index), sighting.clipped !== 0);
    store<usize>(outlines + (index << 2), addressOf(outline));
  }
  sighting.details = outlines;
}

export function drawPolygons(s: Sweep, cluster: Cluster): void {
  const sighting = s.sighting;
  if (!sighting.details) outlineCluster(s, sighting, cluster);
  for (let index = 0; index < cluster.primitiveCount && !s.overflow; index++) {
    const polygon = polygonOf(cluster, index);
    const outline = load<Outline>(sighting.details + (index << 2));
    drawOutline(
      s,
      outline,
      polygon.nonZero !== 0,
      cluster,
      polygon.cornerA,
      polygon.cornerB,
      polygon.cornerC,
      polygon.tag,
    );
  }
}
