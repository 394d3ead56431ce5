// Arrays of 64-bit keys: what they are sorted by is in the upper word, and what goes with it in the lower.

export const KEY_BYTES = 8;

/** @inline */
export function makeKey(upper: i32, lower: u32): i64 {
  return ((<i64>upper) << 32) | <i64>lower;
}

/** @inline */
export function upperOf(key: usize): i32 {
  return load<i32>(key, 4);
}

/** @inline */
export function lowerOf(key: usize): u32 {
  return load<u32>(key);
}

/** One pass of Shell's sort. It gives up, leaving the keys in some order, when they have moved too far in all. @inline */
function insertionPass(first: usize, end: usize, gapBytes: usize, budgetBytes: i64): bool {
  for (let next = first + gapBytes; next < end; next += KEY_BYTES) {
    const key = load<i64>(next);
    if (load<i64>(next - gapBytes) <= key) continue;
    let hole = next;
    do {
      store<i64>(hole, load<i64>(hole - gapBytes));
      hole -= gapBytes;
    } while (hole >= first + gapBytes && load<i64>(hole - gapBytes) > key);
    store<i64>(hole, key);
    budgetBytes -= next - hole;
    if (budgetBytes < 0) return false;
  }
  return true;
}

function shellSort(first: usize, end: usize): void {
  let gap = (end - first) / KEY_BYTES;
  do {
    gap = (gap / 3) | 1;
    insertionPass(first, end, gap * KEY_BYTES, i64.MAX_VALUE);
  } while (gap > 1);
}

/** Linear for keys that are nearly in order, as the crossings of a scanline are. */
export function sortKeys(first: usize, end: usize): void {
  if (!insertionPass(first, end, KEY_BYTES, 16 * <i64>(end - first))) shellSort(first, end);
}
