// Area averaging in premultiplied linear light, one pixel to a vector: first down the columns, then along the row.

/** Steps in the table from linear light to sRGB. With fewer, dark codes would not come back as themselves. */
const LINEAR_STEPS: f32 = 8191;

/** `toLinear` holds 256 floats. @inline */
function premultiplied(pixel: usize, toLinear: usize, opaque: v128): v128 {
  let color = v128.load32_lane(toLinear + ((load<u8>(pixel) as u32) << 2), opaque, 0);
  color = v128.load32_lane(toLinear + ((load<u8>(pixel, 1) as u32) << 2), color, 1);
  color = v128.load32_lane(toLinear + ((load<u8>(pixel, 2) as u32) << 2), color, 2);
  const alpha = load<u8>(pixel, 3);
  return alpha === 255 ? color : f32x4.mul(color, f32x4.splat((alpha as f32) / 255));
}

/**
 * Adds `weight` of a source row to `sums`, leaving the result in `totals`, which may be `sums` itself.
 * If it is not, the target row is complete, and `sums` starts the next one with `spill` of this source row.
 */
export function addRow(
  row: usize,
  width: u32,
  toLinear: usize,
  sums: usize,
  totals: usize,
  weight: f32,
  spill: f32,
): void {
  const opaque = f32x4.splat(load<f32>(toLinear, 255 * 4));
  const weights = f32x4.splat(weight);
  const spills = f32x4.splat(spill);
  for (let at: usize = 0; at < width * 4; at += 4) {
    const color = premultiplied(row + at, toLinear, opaque);
    const total = f32x4.add(v128.load(sums + at * 4), f32x4.mul(color, weights));
    v128.store(sums + at * 4, f32x4.mul(color, spills));
    v128.store(totals + at * 4, total);
  }
}

/** @inline */
function storeSrgb(to: usize, color: v128, toSrgb: usize, scale: v128, rounder: v128): void {
  const alpha = f32x4.extract_lane(color, 3);
  const straight = alpha > 0.9999 ? color : f32x4.div(color, f32x4.splat(max<f32>(alpha, 1e-9)));
  // Adding 2^23 leaves the rounded value in the low bits of each float.
  const steps = f32x4.add(f32x4.pmin(f32x4.mul(straight, scale), scale), rounder);
  store<u8>(to, load<u8>(toSrgb + i16x8.extract_lane_u(steps, 0)));
  store<u8>(to, load<u8>(toSrgb + i16x8.extract_lane_u(steps, 2)), 1);
  store<u8>(to, load<u8>(toSrgb + i16x8.extract_lane_u(steps, 4)), 2);
  store<u8>(to, reinterpret<u32>(alpha * 255 + 8388608), 3);
}

/** Averages a row of totals down to `targetWidth` pixels of sRGB with straight alpha. */
export function finishRow(totals: usize, width: i32, targetWidth: i32, toSrgb: usize, output: usize): void {
  // In units where a source pixel is `targetWidth` wide and a target pixel `width`, every overlap is whole.
  const unit = f32x4.splat(1 / (width as f32));
  const whole = f32x4.splat(targetWidth as f32);
  const one = f32x4.splat(f32(width > 0));
  const scale = f32x4.mul(one, f32x4.splat(LINEAR_STEPS));
  const rounder = f32x4.mul(one, f32x4.splat(8388608));
  let from = totals;
  let unused = targetWidth;
  for (let x = 0; x < targetWidth; x++) {
    let sum = f32x4.mul(v128.load(from), f32x4.splat(unused as f32));
    let wanted = width - unused;
    for (; wanted > 0; wanted -= targetWidth) {
      from += 16;
      sum = f32x4.add(sum, f32x4.mul(v128.load(from), whole));
    }
    unused = -wanted;
    sum = f32x4.sub(sum, f32x4.mul(v128.load(from), f32x4.splat(unused as f32)));
    storeSrgb(output + x * 4, f32x4.pmax(f32x4.mul(sum, unit), f32x4.splat(0)), toSrgb, scale, rounder);
  }
}
