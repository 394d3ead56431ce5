// Deflate's alphabets (RFC 1951, section 3.2.5), and where the kernel keeps their counts and codes.

export const END_OF_BLOCK: u32 = 256;
export const LITERAL_SYMBOLS: u32 = 286;
export const DISTANCE_SYMBOLS: u32 = 30;
export const LENGTH_CODE_SYMBOLS: u32 = 19;
export const MIN_MATCH: u32 = 3;
export const MAX_MATCH: u32 = 258;
export const MAX_DISTANCE: u32 = 32768;

// Offsets in the kernel's state. An alphabet has a u32 for each symbol: first its count, then its code << 8 | length.
export const LITERALS: usize = 0;
export const DISTANCES: usize = 2048;
export const LENGTH_CODES: usize = 2304;
/** Three more sets of literal counts, so that equal bytes in a row do not wait for each other. */
export const SPARE_COUNTS: usize = 3072;
export const RECENT_PLACES: usize = 6144;
export const HASH_BITS = 12;
export const TREE: usize = RECENT_PLACES + (4 << HASH_BITS);
export const CHANNEL_ORDER: usize = TREE + 8192;
export const STATE_BYTES: usize = CHANNEL_ORDER + 16;

/** Some literals and the match after them. The last one of a band has no match. */
@unmanaged
export class Sequence {
  literals: u32;
  length: u16;
  distance: u16;
}

/** Of a match's length less 3. @inline */
export function lengthExtraBits(excess: u32): u32 {
  return excess === 255 ? 0 : 29 - clz(excess | 4);
}

/** @inline */
export function lengthSymbol(excess: u32): u32 {
  const extra = lengthExtraBits(excess);
  return excess === 255 ? 285 : 257 + 4 * extra + (excess >> extra);
}

/** Of a match's distance less 1. @inline */
export function distanceExtraBits(excess: u32): u32 {
  return 30 - clz(excess | 2);
}

/** @inline */
export function distanceSymbol(excess: u32): u32 {
  const extra = distanceExtraBits(excess);
  return 2 * extra + (excess >> extra);
}

/** @inline */
export function count(alphabet: usize, symbol: u32): void {
  store<u32>(alphabet + symbol * 4, load<u32>(alphabet + symbol * 4) + 1);
}
