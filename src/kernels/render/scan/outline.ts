// A polygon on the screen, cut at its critical points into walls: chains of edges along which y only grows
// (Gordon, Peterson and Reynolds; Hersch). Its size grows with the critical points, and an edge costs nothing
// more than its two coordinates.
import { least, most } from '../simd';
import { Actor, addressOf, Sweep, VIEW_FULL } from '../sweep';
import { CLIP_POINT_BYTES, clippedCapacity, clipRing, loadClipPoint, storeClipPoint } from './clip';
import { gridShift, toGrid } from './grid';
import { POSITION_BYTES, toClip, toScreen } from './project';

/** Two f32, in units of the sample grid. */
export const POINT_BYTES = 8;

@unmanaged
export class Wall {
  /** It crosses the sample rows top ≤ y < bottom. */
  top: i32;
  bottom: i32;
  /** Its critical point, and the bytes from one of its points to the next, whose sign is its winding. */
  start: usize;
  step: i32;
  /** The point that the sweep has reached. */
  cursor: usize;
  next: Wall | null;
}

@unmanaged
export class Outline {
  /** The samples that it can cover: left ≤ x < right, top ≤ y < bottom. */
  left: i32;
  top: i32;
  right: i32;
  bottom: i32;
  walls: Wall | null;
}

const OUTLINE_BYTES: usize = 32;

/** Starts an outline in the view's memory. Rings are added behind it. */
export function beginOutline(s: Sweep): Outline | null {
  if (!hasRoom(s, 0)) return null;
  const outline = changetype<Outline>(s.viewNext);
  s.viewNext += OUTLINE_BYTES;
  outline.left = outline.top = i32.MAX_VALUE;
  outline.right = outline.bottom = i32.MIN_VALUE;
  outline.walls = null;
  return outline;
}

/** Whether a ring fits, at worst, with the two buffers for clipping it at the far end of the memory. */
function hasRoom(s: Sweep, points: i32): bool {
  const perPoint = <u64>(POINT_BYTES + offsetof<Wall>() + 2 * CLIP_POINT_BYTES);
  if (<u64>(points + 4) * perPoint < <u64>(s.viewEnd - s.viewNext)) return true;
  s.overflow = VIEW_FULL;
  return false;
}

/** Writes the next point of the ring being built. @inline */
export function setPoint(s: Sweep, index: i32, screen: v128): void {
  v128.store64_lane(s.viewNext + <usize>(index * POINT_BYTES), toGrid(screen, gridShift(s)), 0);
}

/** @inline */
function yOf(point: usize): f32 {
  return load<f32>(point, 4);
}

/** Keeps the chain of points from `upper` to `lower` as a wall, if it crosses a sample row. @inline */
function addWall(s: Sweep, outline: Outline, upper: usize, lower: usize): void {
  const wall = changetype<Wall>(s.viewNext);
  wall.top = <i32>ceil(yOf(upper));
  wall.bottom = <i32>ceil(yOf(lower));
  if (wall.top === wall.bottom) return;
  wall.start = wall.cursor = upper;
  wall.step = lower > upper ? POINT_BYTES : -POINT_BYTES;
  wall.next = outline.walls;
  outline.walls = wall;
  s.viewNext += offsetof<Wall>();
}

/**
 * Ends the ring of `count` points: the paper's DETCR, which follows y around it and cuts wherever it turns.
 * It also cuts at the first point, so that no wall has to wrap around the end of the array.
 */
export function closeRing(s: Sweep, outline: Outline, count: i32): void {
  const points = s.viewNext;
  const last = points + <usize>(count * POINT_BYTES);
  store<u64>(last, load<u64>(points));
  s.viewNext = last + POINT_BYTES;

  let low = v128.load64_splat(points);
  let high = low;
  let turn = points;
  let descending = true;
  for (let point = points; point < last; point += POINT_BYTES) {
    const rise = yOf(point + POINT_BYTES) - yOf(point);
    if (descending ? rise < 0 : rise > 0) {
      addWall(s, outline, descending ? turn : point, descending ? point : turn);
      turn = point;
      descending = !descending;
    }
    low = least(low, v128.load64_splat(point));
    high = most(high, v128.load64_splat(point));
  }
  addWall(s, outline, descending ? turn : last, descending ? last : turn);
  s.viewNext = (s.viewNext + 15) & ~15;

  outline.left = min(outline.left, <i32>ceil(f32x4.extract_lane(low, 0)));
  outline.top = min(outline.top, <i32>ceil(f32x4.extract_lane(low, 1)));
  outline.right = max(outline.right, <i32>ceil(f32x4.extract_lane(high, 0)));
  outline.bottom = max(outline.bottom, <i32>ceil(f32x4.extract_lane(high, 1)));
}

/** Where to store the clip points of a ring for `addClippedRing`; 0 if there is no room. */
export function clipBuffer(s: Sweep, count: i32): usize {
  return hasRoom(s, clippedCapacity(count)) ? s.viewEnd - clippedCapacity(count) * CLIP_POINT_BYTES : 0;
}

export function addClippedRing(s: Sweep, outline: Outline, ring: usize, count: i32): void {
  const result = ring - clippedCapacity(count) * CLIP_POINT_BYTES;
  const length = clipRing(s, ring, count, result);
  if (length < 3) return;
  for (let i = 0; i < length; i++) setPoint(s, i, toScreen(loadClipPoint(result + i * CLIP_POINT_BYTES)));
  closeRing(s, outline, length);
}

/** Adds `count` consecutive positions of an actor as a ring. */
export function addRing(s: Sweep, outline: Outline, actor: Actor, positions: usize, count: i32, clipped: bool): void {
  if (clipped) {
    const ring = clipBuffer(s, count);
    if (!ring) return;
    for (let i = 0; i < count; i++)
      storeClipPoint(ring + i * CLIP_POINT_BYTES, toClip(actor, positions + i * POSITION_BYTES));
    addClippedRing(s, outline, ring, count);
  } else if (hasRoom(s, count)) {
    for (let i = 0; i < count; i++) setPoint(s, i, toScreen(toClip(actor, positions + i * POSITION_BYTES)));
    closeRing(s, outline, count);
  }
}

/** Frees an outline that was needed only once, and was the last thing made. @inline */
export function discardOutline(s: Sweep, outline: Outline): void {
  s.viewNext = addressOf(outline);
}
