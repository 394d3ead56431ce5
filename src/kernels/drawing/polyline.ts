// Polylines with real vertices. One grows down the stack, so nothing else may be pushed until it is whole.
import { popTo, push, stackTop } from './arena';
import { at, Space, toleranceNear } from './space';
import { clamp, length } from './view';

/** Vertices closer than this share of their coordinates are one: the way between them is only rounding. */
const ROUNDING: f64 = 1e-13;

@unmanaged
export class Vertex {
  x: f64;
  y: f64;
  /** The end of a segment, as opposed to a point along a curve. */
  isCorner: u64;
}

let base: usize = 0;
export let vertexCount: i32 = 0;

/** @inline */
export function vertex(index: i32): Vertex {
  return changetype<Vertex>(base - (index + 1) * offsetof<Vertex>());
}

/** @inline */
function coincides(other: Vertex, x: f64, y: f64): bool {
  return abs(x - other.x) + abs(y - other.y) <= ROUNDING * (abs(x) + abs(y));
}

export function beginPolyline(): void {
  base = stackTop;
  vertexCount = 0;
}

export function addVertex(x: f64, y: f64, isCorner: bool): void {
  if (vertexCount > 0 && coincides(vertex(vertexCount - 1), x, y)) {
    vertex(vertexCount - 1).isCorner |= u64(isCorner);
    return;
  }
  const added = changetype<Vertex>(push(offsetof<Vertex>()));
  added.x = x;
  added.y = y;
  added.isCorner = u64(isCorner);
  vertexCount++;
}

/** Drops a last vertex that repeats the first. */
export function closePolyline(): void {
  if (vertexCount < 2 || !coincides(vertex(vertexCount - 1), vertex(0).x, vertex(0).y)) return;
  vertexCount--;
  popTo(stackTop + offsetof<Vertex>());
}

function addProjected(space: Space, x: f64, y: f64, w: f64, isCorner: bool): void {
  addVertex(at(space.toScreen.x, x, y) / w, at(space.toScreen.y, x, y) / w, isCorner);
}

/** Replaces the polyline by its picture. What is too near gives way to a short cut, out of sight. */
export function projectPolyline(space: Space, closed: bool): void {
  const first = changetype<usize>(vertex(0));
  const count = vertexCount;
  let from = vertex(closed ? count - 1 : 0);
  let fromW = at(space.toScreen.w, from.x, from.y);
  beginPolyline();
  for (let index = 0; index < count; index++) {
    const to = changetype<Vertex>(first - index * offsetof<Vertex>());
    const toW = at(space.toScreen.w, to.x, to.y);
    if (fromW < space.nearW !== toW < space.nearW) {
      const t = (space.nearW - fromW) / (toW - fromW);
      addProjected(space, from.x + (to.x - from.x) * t, from.y + (to.y - from.y) * t, space.nearW, false);
    }
    if (toW >= space.nearW) addProjected(space, to.x, to.y, toW, to.isCorner !== 0);
    from = to;
    fromW = toW;
  }
  if (closed) closePolyline();
}

/** @inline */
function distanceToChord(point: Vertex, from: Vertex, to: Vertex): f64 {
  const x = point.x - from.x;
  const y = point.y - from.y;
  const alongX = to.x - from.x;
  const alongY = to.y - from.y;
  const t = clamp((x * alongX + y * alongY) / (alongX * alongX + alongY * alongY), 0, 1);
  return length(x - t * alongX, y - t * alongY);
}

/**
 * Drops the corners that are too slight to see, as most of a coastline's are from afar. A stroke with round joins
 * moves no further than its path does. The chords at the ends stay, since caps face along them.
 */
export function thinPolyline(space: Space, strokeRadius: f64): void {
  if (vertexCount < 5) return;
  let kept = 1;
  let strayed: f64 = 0;
  for (let index = 2; index < vertexCount; index++) {
    const point = vertex(index);
    if (point.isCorner && index < vertexCount - 2) {
      const last = vertex(kept);
      const next = vertex(index + 1);
      const around = strokeRadius + abs(last.x - point.x) + abs(last.y - point.y);
      strayed += distanceToChord(point, last, next);
      if (strayed < 2 * toleranceNear(space, point.x, point.y, around) && !coincides(last, next.x, next.y)) continue;
    }
    strayed = 0;
    const moved = vertex(++kept);
    moved.x = point.x;
    moved.y = point.y;
    moved.isCorner = point.isCorner;
  }
  vertexCount = kept + 1;
}
