// Lines and points. They keep their size on the screen, so each is drawn as a small quadrilateral there.
import { Cluster } from '../scene';
import { area, MATRIX, SETUP, SPANS } from '../scratch';
import { add, all, first, mul, sub } from '../simd';
import { follow, Sweep } from '../sweep';
import { DEPTH, INVERSE_W, setOrigin, setPlane, WEIGHT_B, WEIGHT_C } from './basis';
import { CLIP_PLANES, CLIP_POINT_BYTES, distanceInside, loadClipPoint, storeBetween, storeClipPoint } from './clip';
import { gridWindow } from './grid';
import { beginOutline, closeRing, discardOutline, setPoint } from './outline';
import { positionOf, snap, toClip, toScreen } from './project';
import { beginPrimitive, endPrimitive, paintSpans } from './spans';
import { scanOutline } from './walls';

/** Brings a mark just far enough forward to show on the face it lies on, without showing through the next. */
const LIFT: f64 = 1.0005;
/** Up to this width a line has the same number of pixels in every column or row; above it, square ends. */
const THIN_PIXELS: f32 = 1.5;

/** @inline */
function wordOf(cluster: Cluster, index: i32): u32 {
  return load<u32>(follow<Cluster, usize>(cluster, cluster.primitivesAt) + (index << 2));
}

/** @inline */
function halfSize(s: Sweep): f32 {
  return s.sighting.actor.material.sizePixels * s.pixelScale * 0.5;
}

/** Whether both ends are well above or well below the window. @inline */
function missesRows(s: Sweep, a: v128, b: v128): bool {
  const reach = halfSize(s) * 1.5 + 1;
  const yA = f32x4.extract_lane(a, 1);
  const yB = f32x4.extract_lane(b, 1);
  return !(max(yA, yB) + reach >= <f32>s.top && min(yA, yB) - reach <= <f32>s.bottom);
}

/** Paints from `start` to `end`, `side` wide on either hand, with the basis that is set up. */
function drawQuad(s: Sweep, cluster: Cluster, word: u32, start: v128, end: v128, side: v128): void {
  const outline = beginOutline(s);
  if (!outline) return;
  setPoint(s, 0, snap(add(start, side)));
  setPoint(s, 1, snap(add(end, side)));
  setPoint(s, 2, snap(sub(end, side)));
  setPoint(s, 3, snap(sub(start, side)));
  closeRing(s, outline, 4);
  beginPrimitive(s, cluster, area(s, SETUP), word & 255, (word >> 8) & 255, word & 255, word >> 24);
  paintSpans(s, area(s, SPANS), scanOutline(s, outline, false, gridWindow(s), area(s, SPANS)));
  endPrimitive(s);
  discardOutline(s, outline);
}

/** The basis of a segment from a to b on the screen, which lie at the fractions `from` and `to` of the whole line. */
function setSegmentBasis(basis: usize, a: v128, b: v128, from: f64, to: f64): void {
  const dx = <f64>first(sub(b, a));
  const dy = <f64>f32x4.extract_lane(sub(b, a), 1);
  const scale = dx || dy ? 1 / (dx * dx + dy * dy) : 0;
  const depth = f32x4.extract_lane(a, 2) * LIFT;
  const depthStep = (f32x4.extract_lane(b, 2) * LIFT - depth) * scale;
  const inverseW = <f64>f32x4.extract_lane(a, 3);
  const inverseWStep = (f32x4.extract_lane(b, 3) - inverseW) * scale;
  const weightStep = (to * f32x4.extract_lane(b, 3) - from * inverseW) * scale;
  setOrigin(basis, first(a), f32x4.extract_lane(a, 1), 1);
  setPlane(basis, DEPTH, depth, depthStep * dx, depthStep * dy);
  setPlane(basis, INVERSE_W, inverseW, inverseWStep * dx, inverseWStep * dy);
  setPlane(basis, WEIGHT_B, from * inverseW, weightStep * dx, weightStep * dy);
  setPlane(basis, WEIGHT_C, 0, 0, 0);
}

function drawSegment(s: Sweep, cluster: Cluster, word: u32, a: v128, b: v128, from: f64, to: f64): void {
  const dx = first(sub(b, a));
  const dy = f32x4.extract_lane(sub(b, a), 1);
  if (missesRows(s, a, b) || !(abs(dx) + abs(dy) > 0)) return;
  // The end that is farther away is the origin: the other may be at the near plane, with a huge depth.
  if (f32x4.extract_lane(a, 2) <= f32x4.extract_lane(b, 2)) setSegmentBasis(area(s, SETUP), a, b, from, to);
  else setSegmentBasis(area(s, SETUP), b, a, to, from);
  const half = halfSize(s);
  if (half * 2 <= THIN_PIXELS && !s.coverage) {
    drawQuad(s, cluster, word, a, b, abs(dx) > abs(dy) ? f32x4(0, half, 0, 0) : f32x4(half, 0, 0, 0));
    return;
  }
  const scale = all(half / sqrt(dx * dx + dy * dy));
  const along = mul(f32x4(dx, dy, 0, 0), scale);
  drawQuad(s, cluster, word, sub(a, along), add(b, along), mul(f32x4(-dy, dx, 0, 0), scale));
}

/** Liang and Barsky's clipping: each plane narrows the range of the line's parameter. */
function drawClippedLine(s: Sweep, cluster: Cluster, word: u32, clipA: v128, clipB: v128): void {
  const a = area(s, MATRIX);
  const b = a + CLIP_POINT_BYTES;
  const cut = b + CLIP_POINT_BYTES;
  storeClipPoint(a, clipA);
  storeClipPoint(b, clipB);
  let from: f64 = 0;
  let to: f64 = 1;
  for (let plane = 0; plane < CLIP_PLANES; plane++) {
    const insideA = distanceInside(s, plane, a);
    const insideB = distanceInside(s, plane, b);
    if (insideA < 0 && insideB < 0) return;
    if (insideA < 0) from = max(from, insideA / (insideA - insideB));
    if (insideB < 0) to = min(to, insideA / (insideA - insideB));
  }
  if (!(from < to)) return;
  storeBetween(cut, a, b, from);
  const start = toScreen(loadClipPoint(cut));
  storeBetween(cut, a, b, to);
  drawSegment(s, cluster, word, start, toScreen(loadClipPoint(cut)), from, to);
}

export function drawLines(s: Sweep, cluster: Cluster): void {
  const actor = s.sighting.actor;
  for (let index = 0; index < cluster.primitiveCount; index++) {
    const word = wordOf(cluster, index);
    const a = toClip(actor, positionOf(cluster, word & 255));
    const b = toClip(actor, positionOf(cluster, (word >> 8) & 255));
    if (s.sighting.clipped) drawClippedLine(s, cluster, word, a, b);
    else drawSegment(s, cluster, word, toScreen(a), toScreen(b), 0, 1);
  }
}

export function drawPoints(s: Sweep, cluster: Cluster): void {
  const half = halfSize(s);
  const along = f32x4(half, 0, 0, 0);
  for (let index = 0; index < cluster.primitiveCount; index++) {
    const word = wordOf(cluster, index);
    const point = toScreen(toClip(s.sighting.actor, positionOf(cluster, word & 255)));
    const inFront = f32x4.extract_lane(point, 3) > 0 && f32x4.extract_lane(point, 2) <= 2;
    const inColumns = first(point) + half + 1 >= <f32>s.left && first(point) - half <= <f32>s.right;
    if (!inFront || !inColumns || missesRows(s, point, point)) continue;
    setSegmentBasis(area(s, SETUP), point, point, 0, 0);
    drawQuad(s, cluster, word, sub(point, along), add(point, along), f32x4(0, half, 0, 0));
  }
}
