// The colour of a mosaic at one point, for textures seen close up. It walks in a straight line from the centre of
// the point's cell, where an edge always has its midpoint, to the point: seldom more than a triangle or two.
import { apexStep, entryAt, MosaicHeader, stepX, stepY } from './grid';

/** Positions within a cell are in 1/2^12, so every test is exact and the walk cannot lose its way. */
const FRACTION_BITS = 12;
const ONE = 1 << FRACTION_BITS;

/** Twice the signed area from an edge to a point. Every triangle's is 1, so this is a barycentric weight too. @inline */
function weightOpposite(fromX: i32, fromY: i32, toX: i32, toY: i32, x: i32, y: i32): i32 {
  return (toX - fromX) * (y - fromY * ONE) - (toY - fromY) * (x - fromX * ONE);
}

/** @inline */
function weighted(color: u32, weight: i32): v128 {
  return i32x4.mul(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(i32x4.splat(color))), i32x4.splat(weight));
}

/** @inline */
function packed(channels: v128): u32 {
  const words = i16x8.narrow_i32x4_s(channels, channels);
  return i32x4.extract_lane(i8x16.narrow_i16x8_u(words, words), 0);
}

/** Colours count in proportion to their alpha, so that a clear pixel lends none. */
function mixTranslucent(a: u32, b: u32, c: u32, weightA: i32, weightB: i32, weightC: i32): u32 {
  const coverA = weightA * i32(a >> 24);
  const coverB = weightB * i32(b >> 24);
  const coverC = weightC * i32(c >> 24);
  const cover = coverA + coverB + coverC;
  const sum = i32x4.add(i32x4.add(weighted(a, coverA), weighted(b, coverB)), weighted(c, coverC));
  const mean = f32x4.nearest(f32x4.div(f32x4.convert_i32x4_s(sum), f32x4.splat(max(cover, 1) as f32)));
  return (packed(i32x4.trunc_sat_f32x4_s(mean)) & 0xffffff) | (((cover + ONE / 2) >> FRACTION_BITS) << 24);
}

/** @inline */
function mix(a: u32, b: u32, c: u32, weightA: i32, weightB: i32, weightC: i32): u32 {
  if ((a & b & c) >> 24 !== 255) return mixTranslucent(a, b, c, weightA, weightB, weightC);
  const sum = i32x4.add(i32x4.add(weighted(a, weightA), weighted(b, weightB)), weighted(c, weightC));
  return packed(i32x4.shr_u(i32x4.add(sum, i32x4.splat(ONE / 2)), FRACTION_BITS));
}

/** From the first pixel's centre, in fixed point, within the picture. NaN counts as 0. @inline */
function fixedWithin(texels: f32, size: i32): i32 {
  return min(max(i32((texels - 0.5) * f32(ONE)), 0), (size - 1) * ONE);
}

/** sRGB with straight alpha, red in the low byte. `x` and `y` are in texels, with pixel centres at +0.5. */
export function sampleMosaic(mosaic: usize, x: f32, y: f32): u32 {
  const header = changetype<MosaicHeader>(mosaic);
  const stride = header.stride;
  const fixedX = fixedWithin(x, header.width);
  const fixedY = fixedWithin(y, header.height);
  const column = min(fixedX >> FRACTION_BITS, header.width - 2);
  const row = min(fixedY >> FRACTION_BITS, header.height - 2);
  // From here on, everything is relative to the cell's top left vertex.
  const cell = entryAt(mosaic + offsetof<MosaicHeader>(), stride, 2 * column, 2 * row);
  const pointX = fixedX - column * ONE;
  const pointY = fixedY - row * ONE;
  const aheadX = pointX - ONE / 2;
  const aheadY = pointY - ONE / 2;

  const span: i32 = load<i8>(entryAt(cell, stride, 1, 1));
  const facing = ((stepX(span) * aheadY - stepY(span) * aheadX) >> 31) | 1;
  let ax = (1 - facing * stepX(span)) >> 1;
  let ay = (1 - facing * stepY(span)) >> 1;
  let bx = 1 - ax;
  let by = 1 - ay;
  while (true) {
    const step = apexStep(cell, stride, ax, ay, bx, by);
    const cx = ax + stepX(step);
    const cy = ay + stepY(step);
    const weightA = weightOpposite(bx, by, cx, cy, pointX, pointY);
    const weightB = weightOpposite(cx, cy, ax, ay, pointX, pointY);
    if ((weightA | weightB) >= 0) {
      const a = load<u32>(entryAt(cell, stride, 2 * ax, 2 * ay));
      const b = load<u32>(entryAt(cell, stride, 2 * bx, 2 * by));
      return mix(a, b, load<u32>(entryAt(cell, stride, 2 * cx, 2 * cy)), weightA, weightB, ONE - weightA - weightB);
    }
    if (aheadX * (2 * cy - 1) - aheadY * (2 * cx - 1) > 0) {
      ax = cx;
      ay = cy;
    } else {
      bx = cx;
      by = cy;
    }
  }
}
