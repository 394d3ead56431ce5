// RGBA to YCbCr blocks, eight pixels at a time. Samples are rounded to whole levels, which is all that a decoder
// gives back for a flat area, and then doubled: the transform has room for one more bit.
import { BLOCK_BYTES, Encoder } from './records';

/** Luma weights are in 1/2^15, and chroma factors in 1/2^14, as multiples of 4 so that both paths agree. */
export const LUMA_RED = 9798;
export const LUMA_GREEN = 19235;
export const LUMA_BLUE = 3735;
export const CB_OF_BLUE = 9248;
export const CR_OF_RED = 11684;

/** Eight times the luma of eight pixels, with red and blue masked out as word pairs. @inline */
function lumaTimes8(encoder: Encoder, left: v128, right: v128, leftPairs: v128, rightPairs: v128): v128 {
  const redBlue = encoder.lumaOfRedBlue;
  const green = encoder.lumaOfGreen;
  const first = i32x4.add(i32x4.dot_i16x8_s(leftPairs, redBlue), i32x4.dot_i16x8_s(i16x8.shr_u(left, 8), green));
  const second = i32x4.add(i32x4.dot_i16x8_s(rightPairs, redBlue), i32x4.dot_i16x8_s(i16x8.shr_u(right, 8), green));
  return i16x8.narrow_i32x4_s(i32x4.shr_u(first, 12), i32x4.shr_u(second, 12));
}

/** @inline */
function lumaSamples(times8: v128): v128 {
  return i16x8.shl(i16x8.avgr_u(i16x8.shr_u(times8, 2), i16x8.splat(0)), 1);
}

/** @inline */
function blueTimes8(leftPairs: v128, rightPairs: v128): v128 {
  return i16x8.shl(i16x8.narrow_i32x4_s(i32x4.shr_u(leftPairs, 16), i32x4.shr_u(rightPairs, 16)), 3);
}

/** @inline */
function redTimes8(encoder: Encoder, leftPairs: v128, rightPairs: v128): v128 {
  const mask = encoder.lowWords;
  return i16x8.shl(i16x8.narrow_i32x4_s(v128.and(leftPairs, mask), v128.and(rightPairs, mask)), 3);
}

/** Stores four chroma samples from eight differences, each summed over two rows. @inline */
function storeHalved(at: usize, differences: v128, factor: v128): void {
  // One bit is kept for rounding, which `sub(x, x >> 1)` does upwards.
  const halves = i32x4.shr_s(i32x4.dot_i16x8_s(differences, factor), 18);
  const packed = i16x8.narrow_i32x4_s(halves, halves);
  v128.store64_lane(at, i16x8.shl(i16x8.sub(packed, i16x8.shr_s(packed, 1)), 1), 0);
}

/** Eight pixels of two rows: two rows of a luma block, and half a row of each chroma block. @inline */
function convertPair(encoder: Encoder, upper: usize, lower: usize, luma: usize, chroma: usize): void {
  const mask = encoder.lowBytes;
  const upperLeft = v128.load(upper);
  const upperRight = v128.load(upper, 16);
  let leftPairs = v128.and(upperLeft, mask);
  let rightPairs = v128.and(upperRight, mask);
  const upperLuma = lumaTimes8(encoder, upperLeft, upperRight, leftPairs, rightPairs);
  const lowerLeft = v128.load(lower);
  const lowerRight = v128.load(lower, 16);
  const lowerLeftPairs = v128.and(lowerLeft, mask);
  const lowerRightPairs = v128.and(lowerRight, mask);
  const lowerLuma = lumaTimes8(encoder, lowerLeft, lowerRight, lowerLeftPairs, lowerRightPairs);
  v128.store(luma, lumaSamples(upperLuma));
  v128.store(luma, lumaSamples(lowerLuma), 16);

  const lumaSums = i16x8.add(upperLuma, lowerLuma);
  leftPairs = i16x8.add(leftPairs, lowerLeftPairs);
  rightPairs = i16x8.add(rightPairs, lowerRightPairs);
  storeHalved(chroma, i16x8.sub(blueTimes8(leftPairs, rightPairs), lumaSums), encoder.cbOfBlue);
  storeHalved(chroma + BLOCK_BYTES, i16x8.sub(redTimes8(encoder, leftPairs, rightPairs), lumaSums), encoder.crOfRed);
}

/** 16 × 16 pixels to four luma blocks, Cb and Cr. Rows past `lastRow` repeat it. */
export function convert420(encoder: Encoder, pixels: usize, strideBytes: usize, lastRow: usize): void {
  const samples = encoder.samples;
  for (let row: usize = 0; row < 16; row += 2) {
    const upper = pixels + min(row, lastRow) * strideBytes;
    const lower = pixels + min(row + 1, lastRow) * strideBytes;
    const luma = samples + (row >> 3) * 2 * BLOCK_BYTES + (row & 7) * 16;
    const chroma = samples + 4 * BLOCK_BYTES + row * 8;
    convertPair(encoder, upper, lower, luma, chroma);
    convertPair(encoder, upper + 32, lower + 32, luma + BLOCK_BYTES, chroma + 8);
  }
}

/** 8 × 8 pixels to one block each of luma, Cb and Cr. */
export function convert444(encoder: Encoder, pixels: usize, strideBytes: usize, lastRow: usize): void {
  const cbOfBlue = i16x8.shr_u(encoder.cbOfBlue, 2);
  const crOfRed = i16x8.shr_u(encoder.crOfRed, 2);
  for (let row: usize = 0; row < 8; row++) {
    const from = pixels + min(row, lastRow) * strideBytes;
    const left = v128.load(from);
    const right = v128.load(from, 16);
    const leftPairs = v128.and(left, encoder.lowBytes);
    const rightPairs = v128.and(right, encoder.lowBytes);
    const luma = lumaTimes8(encoder, left, right, leftPairs, rightPairs);
    const blue = i16x8.sub(blueTimes8(leftPairs, rightPairs), luma);
    const red = i16x8.sub(redTimes8(encoder, leftPairs, rightPairs), luma);
    const to = encoder.samples + row * 16;
    v128.store(to, lumaSamples(luma));
    v128.store(to, i16x8.shl(i16x8.q15mulr_sat_s(blue, cbOfBlue), 1), BLOCK_BYTES);
    v128.store(to, i16x8.shl(i16x8.q15mulr_sat_s(red, crOfRed), 1), 2 * BLOCK_BYTES);
  }
}
