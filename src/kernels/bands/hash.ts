// A band's hash: xxHash32's round on sixteen lanes, folded into 53 bits.

const GOLDEN_RATIO: u64 = (u64(0x9e3779b9) << 32) | 0x7f4a7c15;

/** @inline */
function round(state: v128, pixels: v128, inner: v128, outer: v128): v128 {
  const sum = i32x4.add(state, i32x4.mul(pixels, inner));
  return i32x4.mul(v128.or(i32x4.shl(sum, 13), i32x4.shr_u(sum, 19)), outer);
}

/** @inline */
function mix(hash: u64, value: u64): u64 {
  const product = (hash ^ value) * GOLDEN_RATIO;
  return product ^ (product >> 29);
}

/** @inline */
function fold(hash: u64, state: v128): u64 {
  return mix(mix(hash, i64x2.extract_lane(state, 0)), i64x2.extract_lane(state, 1));
}

export function hashBand(pixels: usize, strideBytes: usize, width: u32, rows: u32): f64 {
  // Odd multipliers that depend on an argument, which keeps them in registers.
  const inner = i32x4.splat(0x85ebca77 + (rows << 8));
  const outer = i32x4.splat(0x9e3779b1 + (rows << 8));
  let hash = mix(width, (rows as u64) << 32);
  let first = inner;
  let second = inner;
  let third = inner;
  let fourth = inner;
  for (let row: u32 = 0; row < rows; row++) {
    let at = pixels + row * strideBytes;
    const end = at + width * 4;
    for (; at + 64 <= end; at += 64) {
      first = round(first, v128.load(at), inner, outer);
      second = round(second, v128.load(at, 16), inner, outer);
      third = round(third, v128.load(at, 32), inner, outer);
      fourth = round(fourth, v128.load(at, 48), inner, outer);
    }
    for (; at < end; at += 4) hash = mix(hash, load<u32>(at));
  }
  return max<u64>(mix(fold(fold(fold(fold(hash, first), second), third), fourth), 0) >> 11, 1) as f64;
}
