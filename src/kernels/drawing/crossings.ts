// Vertical scan-conversion (Hersch, section 5): each wall gives exactly one crossing on each of its scanlines.
// Walls are taken one at a time, from left to right, so that each scanline's crossings arrive almost sorted.
import { push, pushZeroed, stackTop } from './arena';
import { KEY_BYTES, lowerOf, makeKey, sortKeys } from './keys';
import { lineShift } from './view';
import { Edge, edgeStep, Stretch } from './walls';

/** A crossing is a key: x in 256ths of a pixel, then the tag of its wall. */
export const SUBPIXEL_SHIFT = 8;

/** For each scanline of the rows at hand, where its crossings end. They begin where those of the one before end. */
let ends: usize = 0;

/** @inline */
function endSlot(line: i32): usize {
  return ends + line * sizeof<usize>();
}

/** @inline */
export function crossingsEnd(line: i32): usize {
  return load<usize>(endSlot(line));
}

/** Sorts the crossings of a scanline, and returns the first. @inline */
export function sortedCrossings(line: i32): usize {
  const first = crossingsEnd(line - 1);
  sortKeys(first, crossingsEnd(line));
  return first;
}

/** @inline */
export function windingOf(crossing: usize): i32 {
  return <i32>(lowerOf(crossing) & 1) * 2 - 1;
}

/** @inline */
export function polygonOf(crossing: usize): u32 {
  return lowerOf(crossing) >> 1;
}

/** @inline */
function xOn(edge: Edge, line: i32): i64 {
  return edge.lastX - edge.slope * <i64>(edge.end - 1 - line);
}

function scanStretch(stretch: Stretch, from: i32, to: i32): void {
  // Without antialiasing a crossing selects the first pixel whose centre is not to its left.
  const precision = (<i64>-1) << (lineShift === 0 ? 32 + SUBPIXEL_SHIFT : 32);
  const tag = <i64>stretch.tag;
  const step = edgeStep(stretch.tag);
  const end = min(stretch.end, to);
  let line = max(stretch.start, from);
  for (let address = stretch.edge; line < end; address += step) {
    const edge = changetype<Edge>(address);
    if (edge.end <= line) continue;
    const slope = edge.slope;
    const edgeEnd = min(edge.end, end);
    let x = xOn(edge, line);
    for (let slot = endSlot(line), last = endSlot(edgeEnd); slot !== last; slot += sizeof<usize>()) {
      const crossing = load<usize>(slot);
      store<i64>(crossing, (x & precision) | tag);
      store<usize>(slot, crossing + KEY_BYTES);
      x += slope;
    }
    line = edgeEnd;
  }
}

/** Turns the changes in the number of walls, scanline by scanline, into the places where their crossings go. */
function makeRoom(from: i32, to: i32, crossingCount: u64): void {
  let next = push(crossingCount * KEY_BYTES);
  let walls: usize = 0;
  store<usize>(endSlot(from - 1), next);
  for (let line = from; line < to; line++) {
    walls += load<usize>(endSlot(line));
    store<usize>(endSlot(line), next);
    next += walls * KEY_BYTES;
  }
}

/** Pushes the crossings of a block's walls with the scanlines from `from` up to `to`. */
export function findCrossings(stretches: usize, from: i32, to: i32): void {
  ends = pushZeroed((to - from + 2) * sizeof<usize>()) - (from - 1) * sizeof<usize>();
  const wallsEnd = stackTop;
  let crossingCount: u64 = 0;
  for (let address = stretches; address !== 0; address = changetype<Stretch>(address).next) {
    const stretch = changetype<Stretch>(address);
    const start = max(stretch.start, from);
    const end = min(stretch.end, to);
    if (start >= end) continue;
    store<usize>(endSlot(start), load<usize>(endSlot(start)) + 1);
    store<usize>(endSlot(end), load<usize>(endSlot(end)) - 1);
    crossingCount += end - start;
    store<i64>(push(KEY_BYTES), makeKey(<i32>(xOn(changetype<Edge>(stretch.edge), stretch.start) >> 32), <u32>address));
  }
  const walls = stackTop;
  sortKeys(walls, wallsEnd);
  makeRoom(from, to, crossingCount);
  for (let wall = walls; wall < wallsEnd; wall += KEY_BYTES) scanStretch(changetype<Stretch>(lowerOf(wall)), from, to);
}
