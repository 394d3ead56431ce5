// Bilinear filtering in the nearest mip level, four pixels at a time in 16-bit arithmetic.
import { CLAMP, Level, REPEAT, Texture } from '../scene';
import {
  add,
  all,
  clampTo,
  highHalves,
  lowHalves,
  mul,
  mulAdd,
  sub,
  toInts,
  wwww,
  xxxx,
  yyyy,
  zipHigh,
  zipLow,
  zzzz,
} from '../simd';
import { addressOf, Sweep } from '../sweep';
import { channel, FOOTPRINT, TEXELS, U, V } from './channels';

/** Positions within a level carry this many bits of fraction; a byte times 2⁷ still fits in an i16. */
const FRACTION_BITS = 7;
const ONE = 1 << FRACTION_BITS;

/** Brings a coordinate into 0 … 1. @inline */
export function wrap(coordinate: v128, mode: i32): v128 {
  if (mode === REPEAT) return clampTo(sub(coordinate, f32x4.floor(coordinate)), all(1));
  if (mode === CLAMP) return clampTo(coordinate, all(1));
  const half = mul(coordinate, all(0.5));
  const folded = f32x4.abs(sub(half, f32x4.nearest(half)));
  return clampTo(add(folded, folded), all(1));
}

/** Half the footprint's binary logarithm, rounded: it is in the float's exponent. @inline */
function levelsFor(footprint: v128, lastLevel: v128): v128 {
  const levels = i32x4.shr_s(i32x4.sub(footprint, i32x4.splat(126 << 23)), 24);
  return i32x4.min_s(i32x4.max_s(levels, i32x4.splat(0)), lastLevel);
}

/** From the centre of the border's first texel. @inline */
function toFixed(coordinate: v128, size: v128): v128 {
  return toInts(mul(mulAdd(coordinate, size, all(0.5)), all(<f32>ONE)));
}

/** The fractions of four positions, each in both halves of its lane. @inline */
function weightsOf(fixed: v128): v128 {
  const fractions = v128.and(fixed, i32x4.splat(ONE - 1));
  return v128.or(fractions, i32x4.shl(fractions, 16));
}

/** Two texels side by side, each blended with the one below it, times ONE. @inline */
function blendRows(upper: usize, lower: usize, weight: v128): v128 {
  const top = v128.load8x8_u(upper);
  return i16x8.add(i16x8.shl(top, FRACTION_BITS), i16x8.mul(i16x8.sub(v128.load8x8_u(lower), top), weight));
}

/** Finishes two pixels from their pairs of columns. @inline */
function blendColumns(a: v128, b: v128, weights: v128): v128 {
  const left = lowHalves(a, b);
  const blended = i16x8.add(left, i16x8.q15mulr_sat_s(i16x8.sub(highHalves(a, b), left), weights));
  return i16x8.shr_u(i16x8.add(blended, i16x8.splat(<i16>(ONE / 2))), FRACTION_BITS);
}

/** Moves positions to the nearest texel's centre, in the lanes where the texture is magnified. @inline */
function toCentres(fixed: v128, footprint: v128): v128 {
  const centres = v128.and(i32x4.add(fixed, i32x4.splat(ONE / 2)), i32x4.splat(-ONE));
  return v128.bitselect(centres, fixed, f32x4.lt(footprint, all(1)));
}

/** Fills TEXELS from U, V and FOOTPRINT. `scale` turns that footprint into one for this texture. */
export function sampleTexture(s: Sweep, texture: Texture, bytes: usize, scale: f32): void {
  const table = addressOf(texture) + offsetof<Texture>();
  const lastLevel = i32x4.splat(texture.lastLevel);
  const base = i32x4.splat(<i32>addressOf(texture));
  const end = channel(s, 0) + bytes;
  for (let at = channel(s, 0); at < end; at += 16) {
    const footprint = mul(v128.load(at, FOOTPRINT), all(scale));
    const levels = i32x4.shl(levelsFor(footprint, lastLevel), alignof<v128>());
    const level0 = v128.load(table + i32x4.extract_lane(levels, 0));
    const level1 = v128.load(table + i32x4.extract_lane(levels, 1));
    const level2 = v128.load(table + i32x4.extract_lane(levels, 2));
    const level3 = v128.load(table + i32x4.extract_lane(levels, 3));
    const sizes01 = zipLow(level0, level1);
    const sizes23 = zipLow(level2, level3);
    const places01 = zipHigh(level0, level1);
    const places23 = zipHigh(level2, level3);
    const strides = lowHalves(places01, places23);

    let x = toFixed(wrap(v128.load(at, U), texture.wrapU), lowHalves(sizes01, sizes23));
    let y = toFixed(wrap(v128.load(at, V), texture.wrapV), highHalves(sizes01, sizes23));
    if (texture.nearest) {
      x = toCentres(x, footprint);
      y = toCentres(y, footprint);
    }
    const offsets = i32x4.add(
      i32x4.mul(i32x4.shr_u(y, FRACTION_BITS), strides),
      i32x4.shl(i32x4.shr_u(x, FRACTION_BITS), 2),
    );
    const upper = i32x4.add(i32x4.add(base, highHalves(places01, places23)), offsets);
    const lower = i32x4.add(upper, strides);
    const down = weightsOf(y);
    const across = i16x8.shl(weightsOf(x), 15 - FRACTION_BITS);
    const pixel0 = blendRows(i32x4.extract_lane(upper, 0), i32x4.extract_lane(lower, 0), xxxx(down));
    const pixel1 = blendRows(i32x4.extract_lane(upper, 1), i32x4.extract_lane(lower, 1), yyyy(down));
    const pixel2 = blendRows(i32x4.extract_lane(upper, 2), i32x4.extract_lane(lower, 2), zzzz(down));
    const pixel3 = blendRows(i32x4.extract_lane(upper, 3), i32x4.extract_lane(lower, 3), wwww(down));
    const pixels01 = blendColumns(pixel0, pixel1, zipLow(across, across));
    v128.store(at, i8x16.narrow_i16x8_u(pixels01, blendColumns(pixel2, pixel3, zipHigh(across, across))), TEXELS);
  }
}

/** @inline */
export function fullLevel(texture: Texture): Level {
  return changetype<Level>(addressOf(texture) + offsetof<Texture>());
}
