// Affine maps of the plane, as SVG writes them.
import type { Vec2 } from './types.js';

/** `[a, b, c, d, e, f]` takes (x, y) to (ax + cy + e, bx + dy + f). */
export type Affine = [number, number, number, number, number, number];

export const IDENTITY: Affine = [1, 0, 0, 1, 0, 0];

/** The map that applies `inner`, then `outer`. */
export function composeAffine(outer: Affine, inner: Affine = IDENTITY): Affine {
  const [a, b, c, d] = outer;
  const [g, h, i, j, x, y] = inner;
  return [a * g + c * h, b * g + d * h, a * i + c * j, b * i + d * j, ...applyAffine(outer, x, y)];
}

/** The inverse, or nothing for a map that flattens the plane. */
export function invertAffine([a, b, c, d, e, f]: Affine): Affine | undefined {
  const area = a * d - b * c;
  const inverse = [d, -b, -c, a, c * f - d * e, b * e - a * f].map((value) => value / area) as Affine;
  return inverse.every(Number.isFinite) ? inverse : undefined;
}

export function applyAffine(map: Affine, x: number, y: number): Vec2 {
  return [map[0] * x + map[2] * y + map[4], map[1] * x + map[3] * y + map[5]];
}
