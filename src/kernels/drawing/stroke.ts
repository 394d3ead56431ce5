// The outline of a stroked polyline: along one side and back along the other. It winds as the sum of a rectangle
// for each chord and a wedge for each join, all one way round, so the non-zero rule fills it however it overlaps.
// Along curves the joins are round, which keeps the outline as close to the truth as the polyline is.
import { FINEST_SHARE } from './flatten';
import { CUT, POINTED, ROUND, Stroke } from './packed';
import { Vertex, vertex, vertexCount } from './polyline';
import { outcode, Space, toleranceNear } from './space';
import { length } from './view';
import { closeRing, lineTo } from './walls';

let space = changetype<Space>(0);
let stroke = changetype<Stroke>(0);

// The latest chord: its length, and the unit normal on the side being traced, which is its direction turned left.
let normalX: f64 = 0;
let normalY: f64 = 0;
let chordLength: f64 = 0;

/** @inline */
function measureChord(from: Vertex, to: Vertex): void {
  chordLength = length(to.x - from.x, to.y - from.y);
  const scale = 1 / chordLength;
  normalX = (from.y - to.y) * scale;
  normalY = (to.x - from.x) * scale;
}

/** Goes to a point that is measured from a vertex in radii. @inline */
function offsetTo(pivot: Vertex, x: f64, y: f64): void {
  lineTo(pivot.x + x * stroke.radius, pivot.y + y * stroke.radius);
}

/** In radii. @inline */
function toleranceAt(pivot: Vertex): f64 {
  return toleranceNear(space, pivot.x, pivot.y, stroke.radius) / stroke.radius + FINEST_SHARE;
}

/** Turns right about a vertex, from one unit vector to another. */
function arcTo(pivot: Vertex, x0: f64, y0: f64, x1: f64, y1: f64, tolerance: f64): void {
  const chord = length(x0 - x1, y0 - y1);
  const middleX = (y0 - y1) / chord;
  const middleY = (x1 - x0) / chord;
  const radius = stroke.radius;
  const sag = 1 - middleX * x0 - middleY * y0;
  // A short chord gives no sure direction, but it bounds the sag by itself.
  const bulges = sag > tolerance && chord * chord > 4 * tolerance;
  if (bulges && outcode(space, pivot.x + middleX * radius, pivot.y + middleY * radius, chord * radius) === 0) {
    arcTo(pivot, x0, y0, middleX, middleY, tolerance);
    arcTo(pivot, middleX, middleY, x1, y1, tolerance);
  } else offsetTo(pivot, x1, y1);
}

/** Takes the outline from the latest chord, which ends at `pivot`, to the next. */
function join(pivot: Vertex, next: Vertex): void {
  const x0 = normalX;
  const y0 = normalY;
  const lengthBefore = chordLength;
  measureChord(pivot, next);
  const sine = x0 * normalY - y0 * normalX;
  const cosine = x0 * normalX + y0 * normalY;
  const style = pivot.isCorner ? stroke.join : ROUND;
  const isInner = sine > 0;

  // Where the two sides meet is enough if both chords reach that far, or else if the join is or looks like a miter.
  const sidesMeet = isInner
    ? 2 * stroke.radius * sine <= (lengthBefore < chordLength ? lengthBefore : chordLength) * (1 + cosine)
    : (style === POINTED && stroke.miterLimit * stroke.miterLimit * (1 + cosine) >= 2) ||
      (cosine > 0.5 && 1 - cosine <= 3 * toleranceAt(pivot));
  if (sidesMeet) {
    offsetTo(pivot, (x0 + normalX) / (1 + cosine), (y0 + normalY) / (1 + cosine));
    return;
  }
  offsetTo(pivot, x0, y0);
  if (isInner) offsetTo(pivot, 0, 0);
  if (!isInner && style === ROUND) arcTo(pivot, x0, y0, normalX, normalY, toleranceAt(pivot));
  else offsetTo(pivot, normalX, normalY);
}

/** Takes the outline round the end of the latest chord. */
function cap(pivot: Vertex): void {
  if (stroke.cap === POINTED) {
    offsetTo(pivot, normalY + normalX, normalY - normalX);
    offsetTo(pivot, normalY - normalX, -normalY - normalX);
    return;
  }
  offsetTo(pivot, normalX, normalY);
  if (stroke.cap === ROUND) arcTo(pivot, normalX, normalY, -normalX, -normalY, toleranceAt(pivot));
  else offsetTo(pivot, -normalX, -normalY);
}

/** Traces the left side of the polyline from one of its ends to the other, and the cap or the joins that follow. */
function traceSide(first: i32, last: i32, closed: bool): void {
  const step = first < last ? 1 : -1;
  measureChord(vertex(first), vertex(first + step));
  for (let index = first + step; index !== last; index += step) join(vertex(index), vertex(index + step));
  if (!closed) {
    cap(vertex(last));
    return;
  }
  join(vertex(last), vertex(first));
  join(vertex(first), vertex(first + step));
  closeRing();
}

export function strokePolyline(pointSpace: Space, style: Stroke, closed: bool): void {
  space = pointSpace;
  stroke = style;
  if (vertexCount > 1) {
    traceSide(0, vertexCount - 1, closed);
    traceSide(vertexCount - 1, 0, closed);
  } else if (vertexCount === 1 && stroke.cap !== CUT) {
    normalX = 0;
    normalY = 1;
    cap(vertex(0));
    normalY = -1;
    cap(vertex(0));
  }
  closeRing();
}
