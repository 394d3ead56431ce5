// Bilinear filtering in the nearest mip level, four pixels at a time in 16-bit arithmetic.
import { CELLS, CLAMP, Level, REPEAT, STRIP_ROW_BYTES, STRIP_SHIFT, Texture } from '../scene';
import {
  add,
  all,
  clampTo,
  highHalves,
  lowHalves,
  most,
  mul,
  mulAdd,
  ROUNDING_F32,
  sub,
  toInts,
  zipHigh,
  zipLow,
} from '../simd';
import { addressOf, follow, Sweep } from '../sweep';
import { channel, FOOTPRINT, TEXELS, U, UPPER_TEXELS, V, WEIGHT_ACROSS, WEIGHT_DOWN } from './channels';

/** Positions within a level carry this many bits of fraction; a byte times 2⁷ still fits in an i16. */
const FRACTION_BITS = 7;
const ONE = 1 << FRACTION_BITS;

/** Brings a coordinate into 0 … 1. @inline */
export function wrap(coordinate: v128, mode: i32): v128 {
  if (mode === REPEAT) return most(all(0), sub(coordinate, f32x4.floor(coordinate)));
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

/** In fixed point, from the centre of the border's first texel; `size` is in fixed point too. @inline */
function toFixed(coordinate: v128, size: v128): v128 {
  return i32x4.sub(mulAdd(coordinate, size, all(ROUNDING_F32 + <f32>(ONE / 2))), all(ROUNDING_F32));
}

/** The fractions of four positions, each in both halves of its lane. @inline */
function weightsOf(fixed: v128): v128 {
  const fractions = v128.and(fixed, i32x4.splat(ONE - 1));
  return v128.or(fractions, i32x4.shl(fractions, 16));
}

/** Moves positions to the nearest texel's centre, in the lanes where the texture is magnified. @inline */
function toCentres(fixed: v128, footprint: v128): v128 {
  const centres = v128.and(i32x4.add(fixed, i32x4.splat(ONE / 2)), i32x4.splat(-ONE));
  return v128.bitselect(centres, fixed, f32x4.lt(footprint, all(1)));
}

/** The Level of one lane. @inline */
function levelAt(texture: Texture, level: i32): v128 {
  return v128.load(addressOf(texture) + offsetof<Texture>() + <usize>level * offsetof<Level>());
}

/** From U, V and FOOTPRINT, finds each pixel's four texels and its weights between them. */
function locateTexels(s: Sweep, texture: Texture, bytes: usize, scale: f32): void {
  const lastLevel = i32x4.splat(texture.lastLevel);
  const wrapU = texture.wrapU;
  const wrapV = texture.wrapV;
  let levels = i32x4.splat(-1);
  let widths = levels;
  let heights = levels;
  let strips = levels;
  let starts = levels;
  let at = channel(s, 0);
  const end = at + bytes;
  do {
    const footprint = mul(v128.load(at, FOOTPRINT), all(scale));
    const wanted = levelsFor(footprint, lastLevel);
    if (v128.any_true(v128.xor(wanted, levels))) {
      const a = levelAt(texture, i32x4.extract_lane(wanted, 0));
      const b = levelAt(texture, i32x4.extract_lane(wanted, 1));
      const c = levelAt(texture, i32x4.extract_lane(wanted, 2));
      const d = levelAt(texture, i32x4.extract_lane(wanted, 3));
      levels = wanted;
      widths = mul(lowHalves(zipLow(a, b), zipLow(c, d)), all(<f32>ONE));
      heights = mul(highHalves(zipLow(a, b), zipLow(c, d)), all(<f32>ONE));
      strips = lowHalves(zipHigh(a, b), zipHigh(c, d));
      starts = i32x4.add(highHalves(zipHigh(a, b), zipHigh(c, d)), i32x4.splat(<i32>addressOf(texture)));
    }
    let x = toFixed(wrap(v128.load(at, U), wrapU), widths);
    let y = toFixed(wrap(v128.load(at, V), wrapV), heights);
    if (texture.nearest) {
      x = toCentres(x, footprint);
      y = toCentres(y, footprint);
    }
    const strip = i32x4.add(i32x4.mul(i32x4.shr_u(x, FRACTION_BITS + STRIP_SHIFT), strips), starts);
    const row = i32x4.mul(i32x4.shr_u(y, FRACTION_BITS), i32x4.splat(STRIP_ROW_BYTES));
    const inStrip = v128.and(i32x4.shr_u(x, FRACTION_BITS - 2), i32x4.splat((4 << STRIP_SHIFT) - 4));
    v128.store(at, i32x4.add(strip, i32x4.add(row, inStrip)), UPPER_TEXELS);
    v128.store(at, weightsOf(y), WEIGHT_DOWN);
    v128.store(at, i16x8.shl(weightsOf(x), 15 - FRACTION_BITS), WEIGHT_ACROSS);
    at += 16;
  } while (at < end);
}

/** One pixel's two upper texels side by side, each blended with the one below it, times ONE. @inline */
function blendRows(at: usize): v128 {
  const upper = v128.load8x8_u(load<usize>(at, UPPER_TEXELS));
  const change = i16x8.sub(v128.load8x8_u(load<usize>(at, UPPER_TEXELS), STRIP_ROW_BYTES), upper);
  return i16x8.add(i16x8.shl(upper, FRACTION_BITS), i16x8.mul(change, v128.load32_splat(at, WEIGHT_DOWN)));
}

/** Finishes two pixels from their pairs of columns. @inline */
function blendColumns(a: v128, b: v128, weights: v128): v128 {
  const left = lowHalves(a, b);
  const blended = i16x8.add(left, i16x8.q15mulr_sat_s(i16x8.sub(highHalves(a, b), left), weights));
  return i16x8.shr_u(i16x8.add(blended, i16x8.splat(<i16>(ONE / 2))), FRACTION_BITS);
}

/**
 * WebAssembly has no prefetch, so this reads a texel here and there. The loop is so short that the processor waits for
 * dozens of cache lines at once, where the blending loop would wait for them one by one.
 */
function fetchTexels(s: Sweep, bytes: usize): void {
  let seen = 0;
  let at = channel(s, 0);
  const end = at + bytes;
  do {
    seen |= load<u8>(load<usize>(at, UPPER_TEXELS)) | load<u8>(load<usize>(at + 8, UPPER_TEXELS), STRIP_ROW_BYTES);
    at += 16;
  } while (at < end);
  s.fetched = seen;
}

function blendTexels(s: Sweep, bytes: usize): void {
  let at = channel(s, 0);
  const end = at + bytes;
  do {
    const across = v128.load(at, WEIGHT_ACROSS);
    const early = blendColumns(blendRows(at), blendRows(at + 4), zipLow(across, across));
    const late = blendColumns(blendRows(at + 8), blendRows(at + 12), zipHigh(across, across));
    v128.store(at, i8x16.narrow_i16x8_u(early, late), TEXELS);
    at += 16;
  } while (at < end);
}

/** Whether `sampleTexture` is sure to find only black, as it mostly does in an emissive texture. */
export function isBlack(s: Sweep, texture: Texture, bytes: usize, scale: f32): bool {
  // A pixel's four texels must not reach beyond the next cell.
  const reach = min(fullLevel(texture).width, fullLevel(texture).height) / (<f32>CELLS * 4);
  if (reach < 1) return false;
  const widest = all((reach * reach) / scale);
  const cells = follow<Texture, usize>(texture, texture.cellsAt);
  const wrapU = texture.wrapU;
  const wrapV = texture.wrapV;
  let lit = 0;
  let at = channel(s, 0);
  do {
    const columns = toInts(mulAdd(wrap(v128.load(at, U), wrapU), all(<f32>CELLS - 0.01), all(-0.5)));
    const rows = i32x4.shl(toInts(mulAdd(wrap(v128.load(at, V), wrapV), all(<f32>CELLS - 0.01), all(-0.5))), 2);
    lit |= load<i32>(cells + i32x4.extract_lane(rows, 0)) >> i32x4.extract_lane(columns, 0);
    lit |= load<i32>(cells + i32x4.extract_lane(rows, 1)) >> i32x4.extract_lane(columns, 1);
    lit |= load<i32>(cells + i32x4.extract_lane(rows, 2)) >> i32x4.extract_lane(columns, 2);
    lit |= load<i32>(cells + i32x4.extract_lane(rows, 3)) >> i32x4.extract_lane(columns, 3);
    lit |= i32(v128.any_true(f32x4.gt(v128.load(at, FOOTPRINT), widest)));
    at += 16;
  } while (at < channel(s, 0) + bytes && !(lit & 1));
  return !(lit & 1);
}

/** Fills TEXELS from U, V and FOOTPRINT. `scale` turns that footprint into one for this texture. */
export function sampleTexture(s: Sweep, texture: Texture, bytes: usize, scale: f32): void {
  locateTexels(s, texture, bytes, scale);
  fetchTexels(s, bytes);
  blendTexels(s, bytes);
}

/** @inline */
export function fullLevel(texture: Texture): Level {
  return changetype<Level>(addressOf(texture) + offsetof<Texture>());
}
