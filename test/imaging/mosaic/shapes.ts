// Shapes whose true edge is known, and how far a magnified picture's half-way contour strays from it.
import type { Pixels } from '../../../src/geometry/types.js';
import { type MagnifyOptions, magnify } from '../../../src/imaging/mosaic/index.js';
import { paint } from '../../encode/pictures.js';

/** The signed distance from the edge in source pixels, in a picture of SIDE × SIDE. */
export type Shape = (x: number, y: number) => number;

const SIDE = 40;
const SCALE = 8;
const MARGIN = 4;

export function slantedEdge(degrees: number): Shape {
  const angle = (degrees * Math.PI) / 180;
  return (x, y) => (y - 20.2) * Math.cos(angle) - (x - 19.9) * Math.sin(angle);
}

export function disc(radius: number): Shape {
  return (x, y) => radius - Math.hypot(x - 20.3, y - 19.8);
}

/** Each pixel is the covered share of `samples` × `samples` points, so 1 gives hard steps. */
function photograph(shape: Shape, samples: number): Pixels {
  return paint(SIDE, SIDE, (x, y) => {
    let inside = 0;
    for (let index = 0; index < samples * samples; index++) {
      inside += Number(
        shape(x + ((index % samples) + 0.5) / samples, y + (Math.floor(index / samples) + 0.5) / samples) > 0,
      );
    }
    return Array(3).fill(Math.round(20 + (215 * inside) / (samples * samples)));
  });
}

export function magnified(pixels: Pixels, options: MagnifyOptions): Pixels {
  const { width, height, bands } = magnify(pixels, options);
  return { width, height, rgba: Buffer.concat([...bands()].map((band) => band.rgba)) };
}

/** The RMS distance, in source pixels, from the true edge to where the picture passes mid-grey. */
export function contourError(shape: Shape, samples: number, method: MagnifyOptions['method']): number {
  const { width, rgba } = magnified(photograph(shape, samples), { scale: SCALE, method });
  const levelAt = (x: number, y: number) => rgba[4 * (y * width + x)] - 127.5;
  const squares: number[] = [];
  for (let y = MARGIN * SCALE; y < width - MARGIN * SCALE; y++) {
    for (let x = MARGIN * SCALE; x < width - MARGIN * SCALE; x++) {
      for (let down = 0; down < 2; down++) {
        const [here, there] = [levelAt(x, y), levelAt(x + 1 - down, y + down)];
        if (here * there > 0) continue;
        const share = here / (here - there);
        squares.push(shape((x + 0.5 + share * (1 - down)) / SCALE, (y + 0.5 + share * down) / SCALE) ** 2);
      }
    }
  }
  return Math.sqrt(squares.reduce((sum, square) => sum + square) / squares.length);
}
