// The three sets of polygons in Barkan and Gordon, section 6.3. The paper gives their counts and not their size or
// placing, so these are scattered at random, in no order, each in its own tilted plane, so that neighbours intersect.
import { randomFrom } from '../../test/support/scenes.js';

export const [WIDTH, HEIGHT] = [1280, 1024];
export const POLYGON_COUNT = 1000;
const DEPTH_SPREAD = 1200;
const MOST_SLOPE = 0.25;

export interface Polygon {
  /** sRGB bytes. */
  color: number[];
  /** How z, which grows towards the eye, changes with x and with y. */
  slope: number[];
  /** x, y and z of each vertex, in pixels with y down. */
  points: Float32Array;
}

/** Makes a ring within about 1 of the origin. */
type Shape = (vertices: number, random: () => number) => number[][];

function aroundOrigin(vertices: number, turn: number, radiusAt: (angle: number) => number): number[][] {
  return Array.from({ length: vertices }, (_, index) => {
    const angle = (2 * Math.PI * index) / vertices;
    return [Math.cos(angle + turn) * radiusAt(angle), Math.sin(angle + turn) * radiusAt(angle)];
  });
}

const ellipse: Shape = (vertices, random) => {
  const flatness = 1 + random() * 0.6;
  return aroundOrigin(vertices, random() * 7, (angle) => 1 / Math.hypot(Math.cos(angle), Math.sin(angle) * flatness));
};

/** A smooth contour with two to five lobes. */
const blob: Shape = (vertices, random) => {
  const lobes = 2 + Math.floor(random() * 4);
  return aroundOrigin(vertices, random() * 7, (angle) => 0.8 + 0.3 * Math.cos(angle * lobes));
};

/** Teeth above and below a spine, so that y turns at every vertex. An edge is about a third of the shape high. */
const comb: Shape = (vertices, random) => {
  const row = (count: number, side: number) =>
    Array.from({ length: count }, (_, index) => [
      side * (1 - (2 * index) / (count - 1)),
      side * (index % 2 ? 0.1 + random() * 0.1 : 0.6 + random() * 0.5),
    ]);
  // Each row starts and ends on a tip, which takes an odd count.
  const upper = (vertices / 2) | 1;
  return [...row(upper, -1), ...row(vertices - upper, 1)];
};

export const SHAPES = { convex: ellipse, 'c = 1-5': blob, 'c = n/2': comb };

/** `across` is a polygon's mean width in pixels. Places and colours are the same for every shape and vertex count. */
export function scatter(shape: Shape, vertices: number, across: number): Polygon[] {
  const random = randomFrom(1999);
  return Array.from({ length: POLYGON_COUNT }, (_, index) => {
    const centre = [random() * WIDTH, random() * HEIGHT, (random() - 0.5) * DEPTH_SPREAD];
    const radius = (across / 2) * (0.7 + random() * 0.6);
    const slope = [0, 1].map(() => (random() * 2 - 1) * MOST_SLOPE);
    const color = [0, 1, 2].map(() => 40 + Math.floor(random() * 216));
    const points = shape(vertices, randomFrom(index)).flatMap(([x, y]) =>
      [x, y, x * slope[0] + y * slope[1]].map((value, axis) => centre[axis] + value * radius),
    );
    return { color, slope, points: Float32Array.from(points) };
  });
}
