// PNG's Paeth filter on sixteen bytes at a time, and the Adler-32 of the result.
// A band's first row uses the Sub filter, so that it does not depend on the band above.

const SUB_FILTER: u8 = 1;
const PAETH_FILTER: u8 = 4;
const ADLER_MODULUS: u64 = 65521;
/** Small enough for the weighted sums to fit 32-bit lanes. */
const ADLER_STRETCH: usize = 8192;

/** @inline */
function distance(a: v128, b: v128): v128 {
  return v128.or(i8x16.sub_sat_u(a, b), i8x16.sub_sat_u(b, a));
}

/** @inline */
function paeth(left: v128, above: v128, corner: v128): v128 {
  const fromLeft = distance(above, corner);
  const fromAbove = distance(left, corner);
  // When both steps from the corner go the same way, the corner is the worst guess: all ones keeps it out.
  const sameWay = i8x16.eq(i8x16.ge_u(above, corner), i8x16.ge_u(left, corner));
  const fromCorner = v128.or(distance(fromLeft, fromAbove), sameWay);
  const nearer = v128.bitselect(left, above, i8x16.le_u(fromLeft, fromAbove));
  return v128.bitselect(nearer, corner, i8x16.le_u(i8x16.min_u(fromLeft, fromAbove), fromCorner));
}

/** Writes each row's filter type and residues. `order` picks the channels that are kept from four pixels. */
export function filterRows(
  pixels: usize,
  strideBytes: usize,
  width: usize,
  rows: usize,
  channels: usize,
  order: usize,
  output: usize,
): void {
  const notFirst = i32x4(0, -1, -1, -1);
  for (let y: usize = 0; y < rows; y++) {
    const row = pixels + y * strideBytes;
    let to = output + y * (1 + width * channels);
    store<u8>(to++, y === 0 ? SUB_FILTER : PAETH_FILTER);
    for (let at = row; at < row + width * 4; at += 16, to += 4 * channels) {
      let guess = v128.load(at - 4);
      if (at === row) guess = v128.and(guess, notFirst);
      if (y > 0) {
        let corner = v128.load(at - strideBytes - 4);
        if (at === row) corner = v128.and(corner, notFirst);
        guess = paeth(guess, v128.load(at - strideBytes), corner);
      }
      v128.store(to, i8x16.swizzle(i8x16.sub(v128.load(at), guess), v128.load(order)));
    }
  }
}

/** @inline */
function total(lanes: v128): u64 {
  const pairs = i64x2.add(i64x2.extend_low_i32x4_u(lanes), i64x2.extend_high_i32x4_u(lanes));
  return i64x2.extract_lane(pairs, 0) + i64x2.extract_lane(pairs, 1);
}

export function adler32(bytes: usize, length: usize): u32 {
  // Built from an argument, which keeps them in registers.
  const ones = i16x8.splat(i16(length > 0));
  const firstWeights = i16x8.mul(ones, i16x8(16, 15, 14, 13, 12, 11, 10, 9));
  const lastWeights = i16x8.mul(ones, i16x8(8, 7, 6, 5, 4, 3, 2, 1));
  const vectorsEnd = bytes + (length & ~15);
  let low: u64 = 1;
  let high: u64 = 0;
  let at = bytes;
  while (at < vectorsEnd) {
    const end = min(at + ADLER_STRETCH, vectorsEnd);
    high += low * (end - at);
    let sums = i32x4.splat(0);
    let earlier = sums;
    let weighted = sums;
    for (; at < end; at += 16) {
      const first = v128.load8x8_u(at);
      const last = v128.load8x8_u(at, 8);
      earlier = i32x4.add(earlier, sums);
      sums = i32x4.add(sums, i32x4.dot_i16x8_s(i16x8.add(first, last), ones));
      weighted = i32x4.add(
        weighted,
        i32x4.add(i32x4.dot_i16x8_s(first, firstWeights), i32x4.dot_i16x8_s(last, lastWeights)),
      );
    }
    high = (high + 16 * total(earlier) + total(weighted)) % ADLER_MODULUS;
    low = (low + total(sums)) % ADLER_MODULUS;
  }
  for (; at < bytes + length; at++) {
    low += load<u8>(at);
    high += low;
  }
  return (((high % ADLER_MODULUS) << 16) | (low % ADLER_MODULUS)) as u32;
}
