// Finds what is worth copying in filtered rows, and counts the symbols that will be coded.
// Residues are cheap as literals, so a short match loses: only runs of zeros and long, busy repeats are taken.
import {
  count,
  DISTANCES,
  distanceSymbol,
  END_OF_BLOCK,
  HASH_BITS,
  LITERALS,
  lengthSymbol,
  MAX_DISTANCE,
  MAX_MATCH,
  MIN_MATCH,
  RECENT_PLACES,
  Sequence,
  SPARE_COUNTS,
  TREE,
} from './symbols';

/** Rough prices in bits. A literal costs 1, and this much more unless it is zero. */
const BUSY_BYTE_BITS: u32 = 3;
const MATCH_BITS: u32 = 16;
/** After 2^this bytes with no match, the search steps over one more pixel at a time. */
const PATIENCE_BITS = 7;
const SCRAMBLER: u64 = (u64(0x85ebca77) << 32) | 0xc2b2ae63;

/** @inline */
function matchLength(at: usize, earlier: usize, limit: u32): u32 {
  for (let length: u32 = 0; length < limit; length += 16) {
    const same = i8x16.bitmask(i8x16.eq(v128.load(at + length), v128.load(earlier + length)));
    if (same !== 0xffff) return min<u32>(length + ctz(~same), limit);
  }
  return limit;
}

/** @inline */
function isWorthCopying(at: usize, length: u32): bool {
  const busy = ~i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(0))) & ((1 << min<u32>(length, 16)) - 1);
  return length + BUSY_BYTE_BITS * popcnt(busy) > MATCH_BITS;
}

/** @inline */
function countLiterals(state: usize, from: usize, to: usize): void {
  let at = from;
  for (; at + 4 <= to; at += 4) {
    count(state + LITERALS, load<u8>(at));
    count(state + SPARE_COUNTS, load<u8>(at, 1));
    count(state + SPARE_COUNTS + 1024, load<u8>(at, 2));
    count(state + SPARE_COUNTS + 2048, load<u8>(at, 3));
  }
  for (; at < to; at++) count(state + LITERALS, load<u8>(at));
}

/** Records the literals from `literals` to `at`, and the match there. @inline */
function putSequence(state: usize, address: usize, literals: usize, at: usize, length: u32, distance: u32): usize {
  const sequence = changetype<Sequence>(address);
  sequence.literals = (at - literals) as u32;
  sequence.length = length as u16;
  sequence.distance = distance as u16;
  countLiterals(state, literals, at);
  if (length === 0) count(state + LITERALS, END_OF_BLOCK);
  else {
    count(state + LITERALS, lengthSymbol(length - MIN_MATCH));
    count(state + DISTANCES, distanceSymbol(distance - 1));
  }
  return address + offsetof<Sequence>();
}

/** How far back the eight bytes in `ahead` were last seen, or 0. Notes that they are at `offset` now. @inline */
function recall(state: usize, bytes: usize, offset: u32, ahead: u64): u32 {
  const slot = state + RECENT_PLACES + (((ahead * SCRAMBLER) >> (64 - HASH_BITS)) as usize) * 4;
  const earlier = load<u32>(slot);
  store<u32>(slot, offset);
  return load<u64>(bytes + earlier) === ahead && offset - earlier <= MAX_DISTANCE ? offset - earlier : 0;
}

/** Splits `length` bytes into sequences, and leaves the symbols' counts in the state. */
export function findMatches(state: usize, bytes: usize, length: u32, channels: u32, sequences: usize): void {
  for (let at = state; at < state + TREE; at += 16) v128.store(at, i32x4.splat(0));
  const end = bytes + length;
  let next = sequences;
  let literals = bytes;
  for (let at = bytes + 1; at + 8 <= end; ) {
    const ahead = load<u64>(at);
    const zeros = (ahead | load<u8>(at - 1)) === 0;
    const distance = zeros ? 1 : recall(state, bytes, (at - bytes) as u32, ahead);
    if (distance > 0) {
      let start = at;
      const floor = max(max(literals, bytes + distance), at - min<usize>(at - bytes, 128));
      while (start > floor && load<u8>(start - 1) === load<u8>(start - 1 - distance)) start--;
      const matched = matchLength(start, start - distance, min((end - start) as u32, MAX_MATCH));
      if (zeros || isWorthCopying(start, matched)) {
        next = putSequence(state, next, literals, start, matched, distance);
        literals = start + matched;
        at = literals;
        continue;
      }
    }
    at += channels * (1 + min<u32>(((at - literals) as u32) >> PATIENCE_BITS, 7));
  }
  putSequence(state, next, literals, end, 0, 0);
  for (let at = state; at < state + 1024; at += 16) {
    const spare = i32x4.add(v128.load(at + SPARE_COUNTS, 1024), v128.load(at + SPARE_COUNTS, 2048));
    v128.store(at + LITERALS, i32x4.add(i32x4.add(v128.load(at + LITERALS), v128.load(at + SPARE_COUNTS)), spare));
  }
}
