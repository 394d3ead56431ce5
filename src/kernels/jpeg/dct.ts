// The Arai-Agui-Nakajima transform and the quantiser, on eight 16-bit lanes.
// Doubled samples give coefficients of at most 26,000; the uneven scale that AAN leaves goes into the quantiser.
import { Encoder } from './records';

/** @inline */
function times(values: v128, factor: v128): v128 {
  return i16x8.q15mulr_sat_s(values, factor);
}

/** Transforms down the eight columns of a block, in place. @inline */
function transformColumns(encoder: Encoder, block: usize): void {
  const sum07 = i16x8.add(v128.load(block), v128.load(block, 112));
  const step07 = i16x8.sub(v128.load(block), v128.load(block, 112));
  const sum16 = i16x8.add(v128.load(block, 16), v128.load(block, 96));
  const step16 = i16x8.sub(v128.load(block, 16), v128.load(block, 96));
  const sum25 = i16x8.add(v128.load(block, 32), v128.load(block, 80));
  const step25 = i16x8.sub(v128.load(block, 32), v128.load(block, 80));
  const sum34 = i16x8.add(v128.load(block, 48), v128.load(block, 64));
  const step34 = i16x8.sub(v128.load(block, 48), v128.load(block, 64));

  const outer = i16x8.add(sum07, sum34);
  const inner = i16x8.add(sum16, sum25);
  const outerStep = i16x8.sub(sum07, sum34);
  const turned = times(i16x8.add(i16x8.sub(sum16, sum25), outerStep), encoder.cos4);
  v128.store(block, i16x8.add(outer, inner));
  v128.store(block, i16x8.sub(outer, inner), 64);
  v128.store(block, i16x8.add(outerStep, turned), 32);
  v128.store(block, i16x8.sub(outerStep, turned), 96);

  const near = i16x8.add(step34, step25);
  const far = i16x8.add(step16, step07);
  const shared = times(i16x8.sub(near, far), encoder.cos6);
  const nearTurned = i16x8.add(times(near, encoder.cos2MinusCos6), shared);
  const farTurned = i16x8.add(i16x8.add(times(far, encoder.cos2PlusCos6Minus1), far), shared);
  const middle = times(i16x8.add(step25, step16), encoder.cos4);
  const plus = i16x8.add(step07, middle);
  const minus = i16x8.sub(step07, middle);
  v128.store(block, i16x8.add(plus, farTurned), 16);
  v128.store(block, i16x8.sub(plus, farTurned), 112);
  v128.store(block, i16x8.add(minus, nearTurned), 80);
  v128.store(block, i16x8.sub(minus, nearTurned), 48);
}

/** Stores two rows of the transpose from their upper and lower halves. @inline */
function storeRows(at: usize, upper: v128, lower: v128): void {
  v128.store(at, v128.shuffle<i64>(upper, lower, 0, 2));
  v128.store(at, v128.shuffle<i64>(upper, lower, 1, 3), 16);
}

/** Stores four rows of the transpose from four interleaved pairs of rows. @inline */
function storeHalf(at: usize, rows01: v128, rows23: v128, rows45: v128, rows67: v128): void {
  storeRows(at, v128.shuffle<i32>(rows01, rows23, 0, 4, 1, 5), v128.shuffle<i32>(rows45, rows67, 0, 4, 1, 5));
  storeRows(at + 32, v128.shuffle<i32>(rows01, rows23, 2, 6, 3, 7), v128.shuffle<i32>(rows45, rows67, 2, 6, 3, 7));
}

/** @inline */
function leftHalves(rows: usize): v128 {
  return v128.shuffle<i16>(v128.load(rows), v128.load(rows, 16), 0, 8, 1, 9, 2, 10, 3, 11);
}

/** @inline */
function rightHalves(rows: usize): v128 {
  return v128.shuffle<i16>(v128.load(rows), v128.load(rows, 16), 4, 12, 5, 13, 6, 14, 7, 15);
}

/** Quantises two columns, and returns a bit for each coefficient that is zero. @inline */
function quantizePair(columns: usize, reciprocals: usize): u32 {
  const first = times(v128.load(columns), v128.load(reciprocals));
  const second = times(v128.load(columns, 16), v128.load(reciprocals, 16));
  v128.store(columns, first);
  v128.store(columns, second, 16);
  return i8x16.bitmask(i8x16.eq(i8x16.narrow_i16x8_s(first, second), i8x16.splat(0)));
}

/** Transforms a block of samples, which it overwrites, into `encoder.coefficients`. @inline */
export function transform(encoder: Encoder, block: usize): void {
  const to = encoder.coefficients;
  transformColumns(encoder, block);
  storeHalf(to, leftHalves(block), leftHalves(block + 32), leftHalves(block + 64), leftHalves(block + 96));
  storeHalf(to + 64, rightHalves(block), rightHalves(block + 32), rightHalves(block + 64), rightHalves(block + 96));
  transformColumns(encoder, to);
}

/** Quantises in place, and returns a bit for each AC coefficient that is not zero, column by column. @inline */
export function quantize(coefficients: usize, reciprocals: usize): u64 {
  const left = quantizePair(coefficients, reciprocals) | (quantizePair(coefficients + 32, reciprocals + 32) << 16);
  const right =
    quantizePair(coefficients + 64, reciprocals + 64) | (quantizePair(coefficients + 96, reciprocals + 96) << 16);
  return ~((left as u64) | ((right as u64) << 32) | 1);
}
