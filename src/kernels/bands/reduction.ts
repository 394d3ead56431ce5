// Area averaging in premultiplied linear light, one pixel to a vector: first down the columns, then along the row.
// A tile that has kept one colour in all rows so far is only noted, so plain pictures are as cheap as they are to draw.

/** Steps in the table from linear light to sRGB. With fewer, dark codes would not come back as themselves. */
export const LINEAR_STEPS = 8191;
export const TILE_PIXELS = 16;
export const MIXED: i64 = -1;

@unmanaged
export class ReductionState {
  sourceWidth: i32;
  targetWidth: i32;
  /** The most source pixels that one target pixel covers. */
  tapCount: i32;
  /** For each target pixel, the address of its first sum and `tapCount` f32 weights. */
  taps: usize;
  /** An i64 for each tile: its one colour, or MIXED if its sums are up to date. */
  tiles: usize;
  /** Four f32 for each source column, and for `tapCount` more. */
  sums: usize;
  /** 256 × f32, and LINEAR_STEPS + 1 bytes. */
  toLinear: usize;
  toSrgb: usize;
}

/** Takes alpha from `opaque`, which holds ones. @inline */
export function linear(pixel: usize, toLinear: usize, opaque: v128): v128 {
  const red = v128.load32_lane(toLinear + ((load<u8>(pixel) as u32) << 2), opaque, 0);
  const green = v128.load32_lane(toLinear + ((load<u8>(pixel, 1) as u32) << 2), red, 1);
  return v128.load32_lane(toLinear + ((load<u8>(pixel, 2) as u32) << 2), green, 2);
}

/** @inline */
export function premultiplied(pixel: usize, toLinear: usize, weight: f32): v128 {
  return f32x4.mul(linear(pixel, toLinear, f32x4.splat(1)), f32x4.splat(weight * (f32(load<u8>(pixel, 3)) / 255)));
}

/** Sets the sums of a range of columns to `weight` of the pixel at an address. */
export function fillSums(state: ReductionState, from: i32, to: i32, pixel: usize, weight: f32): void {
  const color = premultiplied(pixel, state.toLinear, weight);
  const end = state.sums + (to << 4);
  for (let at = state.sums + (from << 4); at < end; at += 16) v128.store(at, color);
}
