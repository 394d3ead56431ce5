// Polygons as they are: concave, with holes, crossing themselves, never triangulated.
import { Cluster, Polygon } from '../scene';
import { area, SETUP } from '../scratch';
import { addressOf, follow, Sighting, Sweep, takeForView } from '../sweep';
import { FACING, field, setBasisFromCorners } from './basis';
import { CLIP_POINT_BYTES, storeClipPoint } from './clip';
import { addClippedRing, addRing, beginOutline, clipBuffer, discardOutline, Outline } from './outline';
import { positionOf, toClip } from './project';
import { beginPrimitive, endPrimitive } from './spans';
import { gridShift, meetsWindow, scanOutline } from './walls';

/** The middle of the part of low ≤ sample < high that is in a picture `size` pixels across. @inline */
function middlePixel(s: Sweep, low: i32, high: i32, size: i32): f32 {
  return <f32>((max(low >> gridShift(s), 0) + min(high >> gridShift(s), size)) >> 1);
}

/** Draws an outline with the depth and attributes of the plane through the corners a, b and c of a cluster. */
export function drawOutline(
  s: Sweep,
  outline: Outline,
  nonZero: bool,
  cluster: Cluster,
  a: i32,
  b: i32,
  c: i32,
  tag: u32,
): void {
  if (!meetsWindow(s, outline)) return;
  const actor = s.sighting.actor;
  const basis = area(s, SETUP);
  const determinant = setBasisFromCorners(
    basis,
    toClip(actor, positionOf(cluster, a)),
    toClip(actor, positionOf(cluster, b)),
    toClip(actor, positionOf(cluster, c)),
    middlePixel(s, outline.left, outline.right, s.width),
    middlePixel(s, outline.top, outline.bottom, s.height),
    actor.frontSign,
  );
  if (!(abs(determinant) > 0) || (actor.cullsBackFaces && field(basis, FACING) < 0)) return;
  beginPrimitive(s, cluster, basis, a, b, c, tag);
  scanOutline(s, outline, nonZero);
  endPrimitive(s);
}

/** A triangle that crosses the near plane or the guard band is a polygon once it is clipped. */
export function drawClippedTriangle(s: Sweep, cluster: Cluster, word: u32): void {
  const outline = beginOutline(s);
  const ring = clipBuffer(s, 3);
  if (!outline || !ring) return;
  for (let corner = 0; corner < 3; corner++) {
    const position = positionOf(cluster, (word >> (corner * 8)) & 255);
    storeClipPoint(ring + corner * CLIP_POINT_BYTES, toClip(s.sighting.actor, position));
  }
  addClippedRing(s, outline, ring, 3);
  drawOutline(s, outline, true, cluster, word & 255, (word >> 8) & 255, (word >> 16) & 255, word >> 24);
  discardOutline(s, outline);
}

/** @inline */
function polygonOf(cluster: Cluster, index: i32): Polygon {
  return follow<Cluster, Polygon>(cluster, cluster.primitivesAt + index * <i32>offsetof<Polygon>());
}

/** Projects a cluster's polygons when the sweep first reaches it; later bands only move down their walls. */
function outlineCluster(s: Sweep, sighting: Sighting, cluster: Cluster): void {
  const outlines = takeForView(s, cluster.primitiveCount << 2);
  for (let index = 0; index < cluster.primitiveCount && !s.overflow; index++) {
    const polygon = polygonOf(cluster, index);
    const outline = beginOutline(s);
    if (!outline) return;
    let vertex = polygon.firstVertex;
    for (let ring = 0; ring < polygon.ringCount; ring++) {
      const count = load<i32>(follow<Polygon, usize>(polygon, polygon.ringSizesAt) + (ring << 2));
      addRing(s, outline, positionOf(cluster, vertex), count);
      vertex += count;
    }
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
