// Between RGBA8 in sRGB and linear light: exactly for one pixel, by tables, and closely for four, by formulas.
import { add, all, clampTo, mul, mulAdd, sub, toInts, withW, wwww, zipHigh, zipLow } from './simd';

/** The host writes two tables into the memory's first page: sRGB byte to linear f32, and linear in steps to a byte. */
export const DECODE_TABLE: usize = 0x8000;
export const ENCODE_TABLE: usize = DECODE_TABLE + 256 * 4;
export const ENCODE_STEPS = 8191;

/** Above its short linear toe, sRGB in bytes is (255 + SRGB_OFFSET)·linear^(1/2.4) − SRGB_OFFSET, nearly. */
export const SRGB_OFFSET: f32 = 14;

/** Red, green and blue in linear light, and 1. @inline */
export function decodeColor(color: u32): v128 {
  const red = v128.load32_lane((color & 255) << 2, all(1), 0, DECODE_TABLE);
  const green = v128.load32_lane((color >> 6) & 1020, red, 1, DECODE_TABLE);
  return v128.load32_lane((color >> 14) & 1020, green, 2, DECODE_TABLE);
}

/** @inline */
export function alphaOf(color: u32): f32 {
  return <f32>(<i32>(color >> 24)) * (1 / <f32>255);
}

/** From linear red, green and blue with straight alpha. @inline */
export function encodeColor(linear: v128): u32 {
  const steps = toInts(mul(clampTo(linear, all(1)), withW(all(<f32>ENCODE_STEPS), all(255))));
  const red = <u32>load<u8>(i32x4.extract_lane(steps, 0), ENCODE_TABLE);
  const green = <u32>load<u8>(i32x4.extract_lane(steps, 1), ENCODE_TABLE);
  const blue = <u32>load<u8>(i32x4.extract_lane(steps, 2), ENCODE_TABLE);
  return red | (green << 8) | (blue << 16) | ((<u32>i32x4.extract_lane(steps, 3)) << 24);
}

/** From a sum of premultiplied linear colours whose weights add up to 1. @inline */
export function encodePremultiplied(color: v128): u32 {
  return encodeColor(withW(f32x4.div(color, wwww(color)), color));
}

/** linear^(1/2.4), to a fifth of a level from 0.003 to 2, and smoothly up to 16. @inline */
export function gainOf(linear: v128): v128 {
  const x = clampTo(linear, all(16));
  const root = f32x4.sqrt(x);
  return add(mulAdd(root, all(0.7602), mulAdd(x, all(-0.0386), all(-0.0244))), mul(f32x4.sqrt(root), all(0.3028)));
}

/** Channel 0 to 3 of four pixels, from 0 to 255. @inline */
export function channelOf(pixels: v128, index: i32): v128 {
  return f32x4.convert_i32x4_s(v128.and(i32x4.shr_u(pixels, index * 8), i32x4.splat(255)));
}

/** Linear light from 0 … 255, to about one level. @inline */
export function decodeChannel(value: v128): v128 {
  const t = mul(value, all(1 / <f32>255));
  return mul(t, mulAdd(t, mulAdd(t, mulAdd(t, all(-0.2149), all(0.7129)), all(0.4521)), all(0.0499)));
}

/** @inline */
export function encodeChannel(linear: v128): v128 {
  return sub(mul(gainOf(linear), all(255 + SRGB_OFFSET)), all(SRGB_OFFSET));
}

/** Four pixels from channels of i32, which saturate. @inline */
export function packPixels(red: v128, green: v128, blue: v128, alpha: v128): v128 {
  const redBlue = i16x8.narrow_i32x4_s(red, blue);
  const greenAlpha = i16x8.narrow_i32x4_s(green, alpha);
  const redGreen = v128.shuffle<u16>(redBlue, greenAlpha, 0, 8, 1, 9, 2, 10, 3, 11);
  const blueAlpha = v128.shuffle<u16>(redBlue, greenAlpha, 4, 12, 5, 13, 6, 14, 7, 15);
  return i8x16.narrow_i16x8_u(zipLow(redGreen, blueAlpha), zipHigh(redGreen, blueAlpha));
}
