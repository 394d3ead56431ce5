// The second half of a reduction: averages a row of sums down to the target's width, and back to sRGB.
import { fillSums, LINEAR_STEPS, MIXED, ReductionState, TILE_PIXELS } from './reduction';

/** Adding this to a float leaves its rounded value in the low bits. */
const ROUNDER: f32 = 8388608;

/** In units where a source pixel is `targetWidth` wide and a target pixel `sourceWidth`, every overlap is whole. */
export function prepareTaps(state: ReductionState): void {
  const sourceWidth = state.sourceWidth;
  const targetWidth = state.targetWidth;
  let tap = state.taps;
  for (let left = 0; left < sourceWidth * targetWidth; left += sourceWidth) {
    const first = left / targetWidth;
    store<usize>(tap, state.sums + (first << 4));
    tap += 4;
    for (let column = first; column < first + state.tapCount; column++, tap += 4) {
      const overlap = min((column + 1) * targetWidth, left + sourceWidth) - max(column * targetWidth, left);
      store<f32>(tap, f32(max(overlap, 0)) / f32(sourceWidth));
    }
  }
}

function averagePixels(state: ReductionState, from: i32, to: i32, output: usize): void {
  const toSrgb = state.toSrgb;
  const tapBytes: usize = 4 + (state.tapCount << 2);
  // Built from a load, which keeps them in registers.
  const ones = v128.load32_splat(state.toLinear, 255 * 4);
  const scale = f32x4.mul(ones, f32x4(f32(LINEAR_STEPS), f32(LINEAR_STEPS), f32(LINEAR_STEPS), 255));
  const rounder = f32x4.mul(ones, f32x4.splat(ROUNDER));
  let tap = state.taps + tapBytes * from;
  for (let pixel = output + (from << 2); pixel < output + (to << 2); pixel += 4) {
    const end = tap + tapBytes;
    let sum = load<usize>(tap);
    let color = f32x4.mul(v128.load(sum), v128.load32_splat(tap, 4));
    for (tap += 8; tap < end; tap += 4) {
      sum += 16;
      color = f32x4.add(color, f32x4.mul(v128.load(sum), v128.load32_splat(tap)));
    }
    const alpha = f32x4.extract_lane(color, 3);
    if (alpha < 0.9999 && alpha > 0) color = f32x4.replace_lane(f32x4.div(color, f32x4.splat(alpha)), 3, alpha);
    const steps = f32x4.add(f32x4.mul(f32x4.pmin(color, ones), scale), rounder);
    store<u8>(pixel, load<u8>(toSrgb + i16x8.extract_lane_u(steps, 0)));
    store<u8>(pixel, load<u8>(toSrgb + i16x8.extract_lane_u(steps, 2)), 1);
    store<u8>(pixel, load<u8>(toSrgb + i16x8.extract_lane_u(steps, 4)), 2);
    v128.store8_lane(pixel, steps, 12, 3);
  }
}

/** Writes the target row. Pixels that lie wholly in a stretch of one colour just take it. */
export function finishRow(state: ReductionState, output: usize): void {
  const sourceWidth = state.sourceWidth;
  const targetWidth = state.targetWidth;
  let done = 0;
  for (let left = 0, right = 0; left + TILE_PIXELS <= sourceWidth; left = right) {
    const tile = state.tiles + (left / TILE_PIXELS) * 8;
    const color = load<i64>(tile);
    right += TILE_PIXELS;
    if (color === MIXED) continue;
    while (right + TILE_PIXELS <= sourceWidth && load<i64>(state.tiles + (right / TILE_PIXELS) * 8) === color) {
      right += TILE_PIXELS;
    }
    fillSums(state, left, min(left + state.tapCount, right), tile, 1);
    fillSums(state, max(right - state.tapCount, left), right, tile, 1);
    const from = (left * targetWidth + sourceWidth - 1) / sourceWidth;
    const to = (right * targetWidth) / sourceWidth;
    if (from >= to) continue;
    averagePixels(state, done, from, output);
    // It may run three pixels over, which are written after it or are padding.
    const pixels = i32x4.splat(color >> 24 === 0 ? 0 : i32(color));
    for (let x = from; x < to; x += 4) v128.store(output + (x << 2), pixels);
    done = to;
  }
  averagePixels(state, done, targetWidth, output);
}
