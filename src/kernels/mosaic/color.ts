// Pixels as four floats from 0 to 255. Colour is premultiplied while it is mixed, so a clear pixel lends none.

/** @inline */
export function loadPremultiplied(pixel: usize): v128 {
  const color = f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(pixel))));
  const alpha = load<u8>(pixel, 3);
  return alpha === 255 ? color : f32x4.replace_lane(f32x4.mul(color, f32x4.splat(f32(alpha) / 255)), 3, f32(alpha));
}

/** Rounds and clamps each channel. @inline */
export function storeStraight(pixel: usize, color: v128): void {
  const alpha = f32x4.extract_lane(color, 3);
  let straight = color;
  if (abs(alpha - 255) > 0.01) {
    straight = f32x4.replace_lane(f32x4.mul(color, f32x4.splat(alpha < 0.5 ? 0 : 255 / alpha)), 3, alpha);
  }
  // Adding 1.5 × 2^23 leaves the rounded value in the low bits of each float.
  const rounder = f32x4.splat(12582912);
  const whole = i32x4.sub(f32x4.add(straight, rounder), rounder);
  const words = i16x8.narrow_i32x4_s(whole, whole);
  v128.store32_lane(pixel, i8x16.narrow_i16x8_u(words, words), 0);
}

/** @inline */
export function plusScaled(base: v128, values: v128, factor: f32): v128 {
  return f32x4.add(base, f32x4.mul(values, f32x4.splat(factor)));
}
