// The first half of a reduction: adds source rows into the sums of one target row.
import { fillSums, linear, MIXED, premultiplied, ReductionState, TILE_PIXELS } from './reduction';

/** @inline */
function addOpaque(pixel: usize, sum: usize, toLinear: usize, ones: v128, weights: v128, isFirst: bool): void {
  const color = f32x4.mul(linear(pixel, toLinear, ones), weights);
  v128.store(sum, isFirst ? color : f32x4.add(color, v128.load(sum)));
}

/** @inline */
function addOpaqueTile(pixels: usize, sums: usize, toLinear: usize, weight: f32, isFirst: bool): void {
  const ones = v128.load32_splat(toLinear, 255 * 4);
  const weights = f32x4.splat(weight);
  for (let at = pixels, sum = sums; at < pixels + TILE_PIXELS * 4; at += 16, sum += 64) {
    addOpaque(at, sum, toLinear, ones, weights, isFirst);
    addOpaque(at + 4, sum + 16, toLinear, ones, weights, isFirst);
    addOpaque(at + 8, sum + 32, toLinear, ones, weights, isFirst);
    addOpaque(at + 12, sum + 48, toLinear, ones, weights, isFirst);
  }
}

function addPixels(pixels: usize, count: i32, sums: usize, toLinear: usize, weight: f32, isFirst: bool): void {
  for (let x = 0; x < count; x++) {
    const color = premultiplied(pixels + (x << 2), toLinear, weight);
    v128.store(sums + (x << 4), isFirst ? color : f32x4.add(color, v128.load(sums + (x << 4))));
  }
}

/** Adds `weight` of a source row to a target row that holds `filled` so far. A whole row's weights add up to 1. */
export function addRow(state: ReductionState, row: usize, weight: f32, filled: f32): void {
  const isFirst = filled === 0;
  const toLinear = state.toLinear;
  const width = state.sourceWidth;
  let x = 0;
  for (let tile = state.tiles; x + TILE_PIXELS <= width; x += TILE_PIXELS, tile += 8) {
    const pixels = row + (x << 2);
    const all = v128.and(
      v128.and(v128.load(pixels), v128.load(pixels, 16)),
      v128.and(v128.load(pixels, 32), v128.load(pixels, 48)),
    );
    const any = v128.or(
      v128.or(v128.load(pixels), v128.load(pixels, 16)),
      v128.or(v128.load(pixels, 32), v128.load(pixels, 48)),
    );
    const first = v128.load32_splat(pixels);
    const color = v128.any_true(v128.or(v128.xor(all, first), v128.xor(any, first))) ? MIXED : i64(load<u32>(pixels));
    if (isFirst) store<i64>(tile, color);
    if (load<i64>(tile) !== MIXED) {
      if (load<i64>(tile) === color) continue;
      fillSums(state, x, x + TILE_PIXELS, tile, filled);
      store<i64>(tile, MIXED);
    }
    const sums = state.sums + (x << 4);
    const isOpaque = (i8x16.bitmask(i8x16.eq(all, i8x16.splat(-1))) & 0x8888) === 0x8888;
    if (!isOpaque) addPixels(pixels, TILE_PIXELS, sums, toLinear, weight, isFirst);
    else if (isFirst) addOpaqueTile(pixels, sums, toLinear, weight, true);
    else addOpaqueTile(pixels, sums, toLinear, weight, false);
  }
  addPixels(row + (x << 2), width - x, state.sums + (x << 4), toLinear, weight, isFirst);
}
