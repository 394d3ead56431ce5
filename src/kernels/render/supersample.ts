// Antialiasing by supersampling (Barkan and Gordon, section 5.1): a window of fine rows is averaged in linear light.
import { alphaOf, decodeColor, encodePremultiplied } from './color';
import { all, mul, mulAdd } from './simd';
import { pixelOffset, Sweep } from './sweep';

/** Whether a square of samples has one colour, as most have. @inline */
function isUniform(samples: usize, stride: usize, factor: i32): bool {
  const color = v128.load32_splat(samples);
  let differences = i32x4.splat(0);
  for (let row = 0; row < factor; row++)
    differences = v128.or(differences, v128.xor(color, v128.load(samples + row * stride)));
  return (~i32x4.bitmask(i32x4.eq(differences, i32x4.splat(0))) & ((1 << factor) - 1)) === 0;
}

/** @inline */
function average(samples: usize, stride: usize, factor: i32): u32 {
  let sum = all(0);
  for (let row = 0; row < factor; row++) {
    for (let column = 0; column < factor; column++) {
      const color = load<u32>(samples + row * stride + (column << 2));
      sum = mulAdd(decodeColor(color), all(alphaOf(color)), sum);
    }
  }
  return encodePremultiplied(mul(sum, all(1 / <f32>(factor * factor))));
}

/** Reduces the window by `factor` along each axis; its top left pixel goes to `out`. */
export function averageWindow(s: Sweep, factor: i32, out: usize, outStrideBytes: usize): void {
  const stride = <usize>s.strideBytes;
  for (let y = s.top, row = out; y < s.bottom; y += factor, row += outStrideBytes) {
    for (let x = s.left, pixel = row; x < s.right; x += factor, pixel += 4) {
      const samples = s.pixels + pixelOffset(s, x, y);
      store<u32>(pixel, isUniform(samples, stride, factor) ? load<u32>(samples) : average(samples, stride, factor));
    }
  }
}
