// The intensities that costs are taken from ("Color images" in Yu, Morse and Sederberg): one float for each vertex.
// They run from 0 to 255 in steps of 2^-10, so gradients are exact and an edge always gets the very same cost.
import { colorOf, gridColumns, gridRows, gridStride } from './mesh';

/** The shares of red, green and blue in a plane, and of alpha itself, in 1/1024. */
export function fillPlane(plane: usize, red: u32, green: u32, blue: u32, alpha: u32): void {
  for (let y = 0; 2 * y < gridRows(); y++) {
    for (let x = 0; 2 * x < gridColumns(); x++) {
      const vertex = y * gridStride() + x;
      const color = colorOf(vertex);
      const mixed = red * (color & 255) + green * ((color >> 8) & 255) + blue * ((color >> 16) & 255);
      // Premultiplied, so that hidden colours have no say.
      store<f32>(plane + (vertex << 2), f32((mixed * (color >> 24)) / 255 + alpha * (color >> 24)) / 1024);
    }
  }
}

/** The intensities of four vertices. OUTSIDE reads the harmless word before the plane. @inline */
export function gather(plane: usize, first: i32, second: i32, third: i32, fourth: i32): v128 {
  const pair = v128.load32_lane(plane + (second << 2), v128.load32_zero(plane + (first << 2)), 1);
  return v128.load32_lane(plane + (fourth << 2), v128.load32_lane(plane + (third << 2), pair, 2), 3);
}
