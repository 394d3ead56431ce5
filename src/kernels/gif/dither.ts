// The palette is a 6 × 6 × 6 cube, then 39 greys, then the transparent entry.
// All three channels share one threshold, so a pale colour comes out as greys with a few coloured dots. Those greys
// are then replaced by their mean from the fine ramp, which keeps the average colour and takes away most of the grain.

const FIRST_GREY: u32 = 216;
const TRANSPARENT: u32 = 255;
/** The cube's index of the grey at level 1. */
const DIAGONAL: u32 = 43;

/** From 2 to 254: the 8 × 8 Bayer matrix, by interleaving bits in reverse. @inline */
function threshold(x: u32, y: u32): u32 {
  const mixed = x ^ y;
  return ((mixed & 1) << 7) | ((y & 1) << 6) | ((mixed & 2) << 4) | ((y & 2) << 3) | ((mixed & 4) << 1) | (y & 4) | 2;
}

/** @inline */
function indexOf(pixel: usize, cubeLevels: usize, greyLevels: usize, x: u32, y: u32): u32 {
  const red: u32 = load<u16>(cubeLevels + (load<u8>(pixel) as u32) * 2);
  const green: u32 = load<u16>(cubeLevels + (load<u8>(pixel, 1) as u32) * 2);
  const blue: u32 = load<u16>(cubeLevels + (load<u8>(pixel, 2) as u32) * 2);
  const lift = threshold(x, y);
  const least = min(red, min(green, blue));
  const most = max(red, max(green, blue));
  const level = (least + lift) >> 8;
  if (level !== (most + lift) >> 8) return ((red + lift) >> 8) * 36 + ((green + lift) >> 8) * 6 + ((blue + lift) >> 8);
  // Colours that straddle a level of the cube make only that one grey.
  if (least >> 8 !== most >> 8) return level * DIAGONAL;
  const mean = (least & ~255) + ((least & 255) << 8) / (256 - (most - least));
  return FIRST_GREY + (((load<u16>(greyLevels + mean * 2) as u32) + threshold(y, x)) >> 8);
}

/**
 * Writes a palette index for each pixel. Both tables hold u16 positions in 1/256 of a step, measured in linear light:
 * `cubeLevels` of a byte among the cube's levels, and `greyLevels` of such a position along the ramp.
 */
export function dither(
  pixels: usize,
  strideBytes: usize,
  width: u32,
  top: u32,
  rows: u32,
  alpha: bool,
  cubeLevels: usize,
  greyLevels: usize,
  indices: usize,
): void {
  for (let row: u32 = 0; row < rows; row++) {
    for (let x: u32 = 0; x < width; x++) {
      const pixel = pixels + row * strideBytes + x * 4;
      const clear = alpha && load<u8>(pixel, 3) < 128;
      store<u8>(indices + row * width + x, clear ? TRANSPARENT : indexOf(pixel, cubeLevels, greyLevels, x, top + row));
    }
  }
}
