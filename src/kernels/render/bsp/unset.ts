// Front-to-back display (Gordon and Chen; Barkan and Gordon, section 4.3): each scanline has one run-length list
// of the samples that are not set yet. It is a count, then that many rising u16 columns from the window's left
// edge, which are in turn the start of a run and its end.
import { addSpan, gridShift } from '../scan/grid';
import { area, UNSET_LISTS, UNSET_ROW_BYTES } from '../scratch';
import { Sweep } from '../sweep';

/** @inline */
function listOf(s: Sweep, y: i32): usize {
  return area(s, UNSET_LISTS) + <usize>(y - (s.top << gridShift(s))) * UNSET_ROW_BYTES;
}

/** @inline */
function lengthOf(list: usize): i32 {
  return load<u16>(list);
}

/** @inline */
function columnAt(list: usize, index: i32): i32 {
  return load<u16>(list + <usize>(index << 1), 2);
}

/** @inline */
function setColumn(list: usize, index: i32, column: i32): void {
  store<u16>(list + <usize>(index << 1), column, 2);
}

/** How many of the list's columns are at or before this one: an odd number if it is unset. @inline */
function rank(list: usize, column: i32): i32 {
  let low = 0;
  for (let size = lengthOf(list); size > 0; ) {
    const half = size >> 1;
    const later = columnAt(list, low + half) <= column;
    low = select(low + half + 1, low, later);
    size = select(size - half - 1, half, later);
  }
  return low;
}

export function resetUnset(s: Sweep): void {
  const shift = gridShift(s);
  for (let y = s.top << shift; y < s.bottom << shift; y++) {
    store<u16>(listOf(s, y), 2);
    setColumn(listOf(s, y), 0, 0);
    setColumn(listOf(s, y), 1, (s.right - s.left) << shift);
  }
  s.unsetRows = (s.bottom - s.top) << shift;
}

/** Whether any of the samples left ≤ x < right of row y is unset. @inline */
export function anyUnset(s: Sweep, y: i32, left: i32, right: i32): bool {
  const list = listOf(s, y);
  const origin = s.left << gridShift(s);
  const index = rank(list, left - origin);
  return (index & 1) !== 0 || (index < lengthOf(list) && columnAt(list, index) < right - origin);
}

/** The paper's merge: adds the unset parts of a span to a list of spans, and returns its new end. */
export function addUnsetParts(s: Sweep, y: i32, left: i32, right: i32, spans: usize): usize {
  const list = listOf(s, y);
  const origin = s.left << gridShift(s);
  let next = spans;
  for (
    let index = rank(list, left - origin) & ~1;
    index < lengthOf(list) && columnAt(list, index) + origin < right;
    index += 2
  ) {
    next = addSpan(next, y, max(left, columnAt(list, index) + origin), min(right, columnAt(list, index + 1) + origin));
  }
  return next;
}

/** Takes a span, which lies within one run, off the list. */
export function markSet(s: Sweep, y: i32, left: i32, right: i32): void {
  const list = listOf(s, y);
  const origin = s.left << gridShift(s);
  const length = lengthOf(list);
  const end = rank(list, left - origin);
  const fromStart = columnAt(list, end - 1) === left - origin;
  const toEnd = columnAt(list, end) === right - origin;
  if (fromStart && toEnd) {
    for (let index = end + 1; index < length; index++) setColumn(list, index - 2, columnAt(list, index));
    store<u16>(list, length - 2);
    s.unsetRows -= i32(length === 2);
  } else if (fromStart) {
    setColumn(list, end - 1, right - origin);
  } else if (toEnd) {
    setColumn(list, end, left - origin);
  } else {
    for (let index = length - 1; index >= end; index--) setColumn(list, index + 2, columnAt(list, index));
    setColumn(list, end, left - origin);
    setColumn(list, end + 1, right - origin);
    store<u16>(list, length + 2);
  }
}
