// Bilinear and bicubic (Catmull-Rom) magnification, one row at a time: first between rows, then along the result.
import { loadPremultiplied, plusScaled, storeStraight } from './color';

/** Mixes four samples in a row, at `t` of the way from the second to the third. @inline */
function interpolate(before: v128, from: v128, to: v128, after: v128, t: f32, cubic: bool): v128 {
  const change = f32x4.sub(to, from);
  const straight = plusScaled(from, change, t);
  if (!cubic) return straight;
  const bulge = (t * (1 - t)) / 2;
  const early = plusScaled(straight, f32x4.sub(f32x4.sub(from, before), change), bulge * (1 - t));
  return plusScaled(early, f32x4.sub(change, f32x4.sub(after, to)), bulge * t);
}

/** @inline */
function pixelAt(pixels: usize, width: i32, height: i32, x: i32, y: i32): v128 {
  return loadPremultiplied(pixels + (min(max(y, 0), height - 1) * width + min(max(x, 0), width - 1)) * 4);
}

/** `y` counts source rows from the first pixel's centre. `blended` has room for `sourceWidth` + 4 vectors. */
export function interpolateRow(
  pixels: usize,
  sourceWidth: i32,
  sourceHeight: i32,
  y: f64,
  cubic: bool,
  blended: usize,
  width: i32,
  output: usize,
): void {
  const row = i32(floor(y));
  for (let x = -2; x < sourceWidth + 2; x++) {
    const before = pixelAt(pixels, sourceWidth, sourceHeight, x, row - 1);
    const from = pixelAt(pixels, sourceWidth, sourceHeight, x, row);
    const to = pixelAt(pixels, sourceWidth, sourceHeight, x, row + 1);
    const after = pixelAt(pixels, sourceWidth, sourceHeight, x, row + 2);
    v128.store(blended + (x + 2) * 16, interpolate(before, from, to, after, f32(y - row), cubic));
  }
  const step = f64(sourceWidth) / width;
  for (let x = 0; x < width; x++) {
    // From the first of the four samples, which may be two before the row's own first.
    const position = (x + 0.5) * step + 0.5;
    const at = blended + i32(position) * 16;
    const t = f32(position - floor(position));
    storeStraight(
      output + x * 4,
      interpolate(v128.load(at), v128.load(at, 16), v128.load(at, 32), v128.load(at, 48), t, cubic),
    );
  }
}
