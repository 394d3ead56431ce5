// The paintings. They have very few pixels and many slanted edges, to show magnification by triangulation.
import { bytesOfHex } from '../../geometry/color.js';
import type { Vec3 } from '../../geometry/types.js';
import { times } from './shapes.js';

/** The colour at a point of the canvas: x from 0 to 4, and y from 0 to 3 upwards. */
export type Motif = (x: number, y: number) => string;

const PIXELS_PER_UNIT = 16;
const SAMPLES = 3;

const inDisc = (x: number, y: number, radius: number): boolean => x * x + y * y < radius * radius;

/** A boat whose mast stands at the origin. */
function boat(x: number, y: number): string | undefined {
  if (y < 0 && y > -0.16 && Math.abs(x + 0.05) < 0.6 + y) return '1c2140';
  if (y > 0.06 && x < -0.03 && y < 1.25 + 2 * x) return 'fff6e3';
  return y > 0.06 && x > 0.03 && y < 1 - 2.1 * x ? 'd9482f' : undefined;
}

export const harbour: Motif = (x, y) => {
  const vessel = boat(x - 1.15, y - 0.55);
  if (vessel) return vessel;
  if (y < 1.05)
    return Math.abs(x - 2.75) < 0.2 + 0.22 * y + 0.12 * Math.sin(22 * y) ? 'f6b352' : y < 0.5 ? '1f4f73' : '2c6c8c';
  if (y < 1.75 - 0.55 * Math.abs(x - 0.3) || y < 1.5 - 0.6 * Math.abs(x - 4.1)) return '503a68';
  const halo = Math.floor(Math.hypot(x - 2.75, y - 1.5) / 0.5);
  return ['fff0b8', 'fbc462', 'f39a52', 'e4714f', 'c4525c'][halo] ?? '94446a';
};

export const peaks: Motif = (x, y) => {
  if (y < 0.5 + 0.3 * Math.sin(1.3 * x + 1)) return '24533f';
  if (y < 0.95 + 0.25 * Math.sin(1.7 * x + 3)) return '5d9158';
  for (const [summitX, summitY] of [
    [1.35, 2.55],
    [2.9, 2.05],
  ]) {
    if (y > summitY - 1.15 * Math.abs(x - summitX)) continue;
    const isSunlit = x - summitX < 0.25 * (summitY - y);
    const isSnow = y > summitY - 0.55 + 0.1 * Math.sin(11 * x);
    return isSnow ? (isSunlit ? 'ffffff' : 'bccbe4') : isSunlit ? '6583b0' : '34486f';
  }
  return inDisc(x - 3.3, y - 2.4, 0.33) ? 'e2523a' : 'f3e2c0';
};

export const circles: Motif = (x, y) => {
  const isAbove = y > 0.55 * x + 0.4;
  const large = ['f2b544', '1d2b4f', 'e2523a', 'f6eedc', '2f7fa3'][
    Math.floor(Math.hypot(x - 1.45, y - 1.4) / 0.3) + Number(isAbove)
  ];
  const small = ['e2523a', 'f6eedc', '1d2b4f', 'f2b544'][
    Math.floor(Math.hypot(x - 3.2, y - 2) / 0.24) + Number(isAbove)
  ];
  return large ?? small ?? (isAbove ? 'e9dcc0' : '3f8f7c');
};

/** Rows of pixels, each the mean of a few samples, as a camera would record the motif. */
export function paint(motif: Motif): Vec3[][] {
  const pixel = (column: number, row: number): Vec3 => {
    const sum: Vec3 = [0, 0, 0];
    for (let sample = 0; sample < SAMPLES ** 2; sample++) {
      const [across, down] = [((sample % SAMPLES) + 0.5) / SAMPLES, (Math.floor(sample / SAMPLES) + 0.5) / SAMPLES];
      const color = bytesOfHex(motif((column + across) / PIXELS_PER_UNIT, 3 - (row + down) / PIXELS_PER_UNIT));
      for (let channel = 0; channel < 3; channel++) sum[channel] += color[channel];
    }
    return sum.map((value) => Math.round(value / SAMPLES ** 2)) as Vec3;
  };
  return times(3 * PIXELS_PER_UNIT, (row) => times(4 * PIXELS_PER_UNIT, (column) => pixel(column, row)));
}
