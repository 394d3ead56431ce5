// Rows of premultiplied RGBA8, and the blending into them. Colours are worked on as 16-bit lanes, and every
// factor is a Q15 fraction. One pixel and four take the same arithmetic, so splitting a run changes nothing.
import { push, pushZeroed } from './arena';

export const PIXEL_BYTES = 4;
export const WHOLE = 32767;

@unmanaged
export class Canvas {
  /** Where pixel (0, 0) would be. Only the window below exists. */
  origin: usize;
  strideBytes: usize;
  left: i32;
  right: i32;
  top: i32;
  bottom: i32;
  /**
   * A row that is empty, or of one opaque colour, is only noted until more is painted on it. Close up, many layers
   * fill whole rows, and then only the topmost costs any pixels. Each row has a bit here, and a colour below.
   */
  plainRows: u32;
  plainColors: usize;
  isUsed: bool;
}

/** `pixels` is the address of (left, top), or 0 for new memory. There are 32 rows at most. */
export function pushCanvas(left: i32, right: i32, top: i32, bottom: i32, pixels: usize, strideBytes: usize): Canvas {
  const canvas = changetype<Canvas>(push(offsetof<Canvas>()));
  canvas.strideBytes = pixels ? strideBytes : (right - left) * PIXEL_BYTES;
  const first = pixels ? pixels : push(<u64>canvas.strideBytes * (bottom - top));
  canvas.origin = first - <usize>top * canvas.strideBytes - left * PIXEL_BYTES;
  canvas.left = left;
  canvas.right = right;
  canvas.top = top;
  canvas.bottom = bottom;
  canvas.plainRows = u32.MAX_VALUE;
  canvas.plainColors = pushZeroed((bottom - top) * PIXEL_BYTES);
  canvas.isUsed = false;
  return canvas;
}

/** @inline */
function pixelAt(canvas: Canvas, x: i32, y: i32): usize {
  return canvas.origin + <usize>y * canvas.strideBytes + x * PIXEL_BYTES;
}

export function fillPixels(first: usize, end: usize, color: u32): void {
  const four = i32x4.splat(color);
  let pixel = first;
  for (; pixel + 64 <= end; pixel += 64) {
    v128.store(pixel, four);
    v128.store(pixel, four, 16);
    v128.store(pixel, four, 32);
    v128.store(pixel, four, 48);
  }
  for (; pixel + 16 <= end; pixel += 16) v128.store(pixel, four);
  for (; pixel < end; pixel += PIXEL_BYTES) store<u32>(pixel, color);
}

/** @inline */
function isPlain(canvas: Canvas, y: i32): bool {
  return ((canvas.plainRows >> (y - canvas.top)) & 1) !== 0;
}

/** @inline */
function plainColor(canvas: Canvas, y: i32): u32 {
  return load<u32>(canvas.plainColors + (y - canvas.top) * PIXEL_BYTES);
}

export function fillRow(canvas: Canvas, y: i32, color: u32): void {
  canvas.plainRows |= 1 << (y - canvas.top);
  store<u32>(canvas.plainColors + (y - canvas.top) * PIXEL_BYTES, color);
}

/** Makes sure that a row's pixels are written out, and returns the address of the one in column x. @inline */
export function openRow(canvas: Canvas, x: i32, y: i32): usize {
  if (isPlain(canvas, y)) {
    fillPixels(pixelAt(canvas, canvas.left, y), pixelAt(canvas, canvas.right, y), plainColor(canvas, y));
    canvas.plainRows &= ~(1 << (y - canvas.top));
  }
  return pixelAt(canvas, x, y);
}

/** Scales the first two pixels of four by `low` and the others by `high`. @inline */
function scale(pixels: v128, low: v128, high: v128): v128 {
  return i8x16.narrow_i16x8_u(
    i16x8.q15mulr_sat_s(i16x8.extend_low_i8x16_u(pixels), low),
    i16x8.q15mulr_sat_s(i16x8.extend_high_i8x16_u(pixels), high),
  );
}

/** @inline */
export function scaleColor(color: u32, factor: i32): u32 {
  const lanes = i16x8.q15mulr_sat_s(i16x8.extend_low_i8x16_u(i32x4.splat(color)), i16x8.splat(<i16>factor));
  return i32x4.extract_lane(i8x16.narrow_i16x8_u(lanes, lanes), 0);
}

/** The share of what is underneath that a colour lets through. @inline */
export function transparencyOf(color: u32): i32 {
  return ((~color >>> 24) * 257) >> 1;
}

/** @inline */
export function blendPixel(pixel: usize, color: u32, kept: i32): void {
  const under = i16x8.q15mulr_sat_s(i16x8.extend_low_i8x16_u(v128.load32_zero(pixel)), i16x8.splat(<i16>kept));
  v128.store32_lane(pixel, i8x16.add_sat_u(i8x16.narrow_i16x8_u(under, under), i32x4.splat(color)), 0);
}

/** Adds a colour to the `kept` share of each pixel. */
export function blendPixels(first: usize, end: usize, color: u32, kept: i32): void {
  const four = i32x4.splat(color);
  const factor = i16x8.splat(<i16>kept);
  let pixel = first;
  for (; pixel + 16 <= end; pixel += 16)
    v128.store(pixel, i8x16.add_sat_u(scale(v128.load(pixel), factor, factor), four));
  for (; pixel < end; pixel += PIXEL_BYTES) blendPixel(pixel, color, kept);
}

/** Scales each of four pixels by the alpha of its counterpart. @inline */
export function scaleByAlpha(pixels: v128, others: v128): v128 {
  const alpha = i32x4.shr_u(others, 24);
  const factor = v128.or(i32x4.shl(alpha, 7), i32x4.shr_u(alpha, 1));
  const pairs = v128.or(factor, i32x4.shl(factor, 16));
  return scale(pixels, v128.shuffle<i32>(pairs, pairs, 0, 0, 1, 1), v128.shuffle<i32>(pairs, pairs, 2, 2, 3, 3));
}

/** Scales four colours by `factor`, and adds them to `under` or lays them over it. @inline */
export function blendFour(colors: v128, factor: v128, under: v128, adding: bool): v128 {
  const shown = scale(colors, factor, factor);
  return i8x16.add_sat_u(shown, adding ? under : scaleByAlpha(under, v128.not(shown)));
}

/** @inline */
function over(source: v128, mask: v128, opacity: v128, under: v128): v128 {
  return blendFour(scaleByAlpha(source, mask), opacity, under, false);
}

/** Lays one canvas over another that contains it, as far as a third of its own size, if any, is opaque. */
export function composite(source: Canvas, mask: Canvas | null, opacity: f32, target: Canvas): void {
  target.isUsed = true;
  const factor = i16x8.splat(<i16>(opacity * <f32>WHOLE));
  const opaque = i32x4.splat(-1);
  const rowBytes = <usize>(source.right - source.left) * PIXEL_BYTES;
  for (let y = source.top; y < source.bottom; y++) {
    if (isPlain(source, y) && plainColor(source, y) === 0) continue;
    const from = openRow(source, source.left, y);
    const through =
      mask && !(isPlain(mask, y) && plainColor(mask, y) >>> 24 === 255) ? openRow(mask, source.left, y) : 0;
    const to = openRow(target, source.left, y);
    let at: usize = 0;
    for (; at + 16 <= rowBytes; at += 16) {
      const pixels = v128.load(from + at);
      if (!v128.any_true(pixels)) continue;
      const shown = through ? v128.load(through + at) : opaque;
      const hidesAll = opacity === 1 && !v128.any_true(i32x4.shr_u(v128.not(v128.and(pixels, shown)), 24));
      v128.store(to + at, hidesAll ? pixels : over(pixels, shown, factor, v128.load(to + at)));
    }
    for (; at < rowBytes; at += PIXEL_BYTES) {
      const shown = through ? v128.load32_zero(through + at) : opaque;
      v128.store32_lane(to + at, over(v128.load32_zero(from + at), shown, factor, v128.load32_zero(to + at)), 0);
    }
  }
}

/** A colour from four lanes that run from 0 to 255. @inline */
function colorOfLanes(lanes: v128): u32 {
  // Adding 2²³ leaves the rounded value in the low bits, and is much quicker than a conversion.
  const whole = i32x4.shr_u(i32x4.shl(f32x4.add(lanes, f32x4.splat(8388608)), 16), 16);
  const words = i16x8.narrow_i32x4_s(whole, whole);
  return i32x4.extract_lane(i8x16.narrow_i16x8_u(words, words), 0);
}

/** @inline */
function lanesOfColor(color: u32): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(i32x4.splat(color))));
}

function unpremultiplyPixels(first: usize, end: usize): void {
  for (let pixel = first; pixel < end; pixel += PIXEL_BYTES) {
    const color = load<u32>(pixel);
    const alpha = color >>> 24;
    if (alpha === 0 || alpha === 255) continue;
    const straight = colorOfLanes(f32x4.mul(lanesOfColor(color), f32x4.splat(255 / <f32>alpha)));
    store<u32>(pixel, (straight & 0xffffff) | (alpha << 24));
  }
}

/** Writes the canvas out with straight alpha. Most pixels are empty or opaque, and are passed over eight at a time. */
export function finishCanvas(canvas: Canvas, isOpaque: bool): void {
  for (let y = canvas.top; y < canvas.bottom; y++) {
    const isEmptyOrOpaque = isOpaque || isPlain(canvas, y);
    const end = openRow(canvas, canvas.right, y);
    if (isEmptyOrOpaque) continue;
    let pixel = pixelAt(canvas, canvas.left, y);
    for (; pixel + 32 <= end; pixel += 32) {
      const alphas = i16x8.narrow_i32x4_s(i32x4.shr_s(v128.load(pixel), 24), i32x4.shr_s(v128.load(pixel, 16), 24));
      if (v128.any_true(v128.xor(alphas, i16x8.shr_s(alphas, 15)))) unpremultiplyPixels(pixel, pixel + 32);
    }
    unpremultiplyPixels(pixel, end);
  }
}
