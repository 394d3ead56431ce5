// Short names for arithmetic on four floats, and the few lane moves that x86 and ARM do in one instruction.

/** @inline */
export function all(value: f32): v128 {
  return f32x4.splat(value);
}

/** @inline */
export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

/** @inline */
export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

/** @inline */
export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

/** a·b + c. @inline */
export function mulAdd(a: v128, b: v128, c: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), c);
}

/** The smaller; `a` if either is NaN. @inline */
export function least(a: v128, b: v128): v128 {
  return f32x4.pmin(a, b);
}

/** The greater; `a` if either is NaN. @inline */
export function most(a: v128, b: v128): v128 {
  return f32x4.pmax(a, b);
}

/** Limits to 0 … `high`; NaN becomes 0. @inline */
export function clampTo(value: v128, high: v128): v128 {
  return least(high, most(all(0), value));
}

/** Adding this rounds a small f32 and leaves it, as an integer, in the low bits. */
export const ROUNDING_F32: f32 = 12582912;

/** Rounds to the nearest integer, for magnitudes below 2²². Far cheaper than a saturating conversion. @inline */
export function toInts(value: v128): v128 {
  return i32x4.sub(add(value, all(ROUNDING_F32)), all(ROUNDING_F32));
}

/** Adding this to a whole f64 leaves it as an i32 in the low half of the bits. */
export const ROUNDING_F64: f64 = 6755399441055744;

/** 0, 1, 2, 3. @inline */
export function ramp(): v128 {
  return f32x4(0, 1, 2, 3);
}

/** @inline */
export function xxxx(v: v128): v128 {
  return v128.shuffle<f32>(v, v, 0, 0, 0, 0);
}

/** @inline */
export function yyyy(v: v128): v128 {
  return v128.shuffle<f32>(v, v, 1, 1, 1, 1);
}

/** @inline */
export function zzzz(v: v128): v128 {
  return v128.shuffle<f32>(v, v, 2, 2, 2, 2);
}

/** @inline */
export function wwww(v: v128): v128 {
  return v128.shuffle<f32>(v, v, 3, 3, 3, 3);
}

/** a0, b0, a1, b1. @inline */
export function zipLow(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 4, 1, 5);
}

/** a2, b2, a3, b3. @inline */
export function zipHigh(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 2, 6, 3, 7);
}

/** a0, a1, b0, b1. @inline */
export function lowHalves(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}

/** a2, a3, b2, b3. @inline */
export function highHalves(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}

/** The first three lanes of `xyz` with the last of `w`. @inline */
export function withW(xyz: v128, w: v128): v128 {
  return v128.shuffle<f32>(xyz, w, 0, 1, 2, 7);
}

/** The dot product of the first three lanes, in every lane. @inline */
export function dot3(a: v128, b: v128): v128 {
  const products = mul(a, b);
  return add(add(xxxx(products), yyyy(products)), zzzz(products));
}

/** @inline */
export function cross3(a: v128, b: v128): v128 {
  const turned = sub(mul(a, v128.shuffle<f32>(b, b, 1, 2, 0, 3)), mul(v128.shuffle<f32>(a, a, 1, 2, 0, 3), b));
  return v128.shuffle<f32>(turned, turned, 1, 2, 0, 3);
}

/** The least of the four lanes, in every lane. @inline */
export function leastLane(v: v128): v128 {
  const pairs = least(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return least(pairs, v128.shuffle<f32>(pairs, pairs, 1, 0, 3, 2));
}

/** The greatest of the four lanes, in every lane. @inline */
export function mostLane(v: v128): v128 {
  const pairs = most(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return most(pairs, v128.shuffle<f32>(pairs, pairs, 1, 0, 3, 2));
}

/** @inline */
export function first(v: v128): f32 {
  return f32x4.extract_lane(v, 0);
}
