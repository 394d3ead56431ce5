// The paper's costs, written as it states them, on a plain list of triangles.
import type { Pixels } from '../../../src/geometry/types.js';

export type Triangle = number[];

export function trianglesOf(corners: Uint32Array): Triangle[] {
  return Array.from({ length: corners.length / 3 }, (_, index) => [...corners.subarray(3 * index, 3 * index + 3)]);
}

const pointOf = (vertex: number, width: number) => [vertex % width, Math.floor(vertex / width)];

export function doubleArea(triangle: Triangle, width: number): number {
  const [[ax, ay], [bx, by], [cx, cy]] = triangle.map((vertex) => pointOf(vertex, width));
  return (bx - ax) * (cy - ay) - (by - ay) * (cx - ax);
}

/** Each edge that has two triangles, as its ends and the two apexes. */
export function innerEdges(triangles: Triangle[]): number[][] {
  const sides = triangles.flatMap(([a, b, c]) => [
    [a, b, c],
    [b, c, a],
    [c, a, b],
  ]);
  const apexes = new Map(sides.map(([a, b, c]) => [a * 65_536 + b, c]));
  return sides
    .filter(([a, b]) => a < b && apexes.has(b * 65_536 + a))
    .map(([a, b, c]) => [a, b, c, apexes.get(b * 65_536 + a)]);
}

/** The triangulation with an edge swapped, if its quadrilateral is convex and the new edge is within reach. */
export function swapped(triangles: Triangle[], [a, b, c, d]: number[], width: number): Triangle[] | undefined {
  const added = [
    [d, c, a],
    [c, d, b],
  ];
  const reach = Math.max(...pointOf(c, width).map((value, axis) => Math.abs(value - pointOf(d, width)[axis])));
  if (reach > 7 || added.some((triangle) => doubleArea(triangle, width) <= 0)) return undefined;
  return [...triangles.filter((triangle) => !(triangle.includes(a) && triangle.includes(b))), ...added];
}

function planeThrough([x1, y1, z1], [x2, y2, z2], [x3, y3, z3]) {
  const determinant = (x2 - x1) * (y3 - y1) - (x3 - x1) * (y2 - y1);
  const a = ((z2 - z1) * (y3 - y1) - (z3 - z1) * (y2 - y1)) / determinant;
  const b = ((x2 - x1) * (z3 - z1) - (x3 - x1) * (z2 - z1)) / determinant;
  return { a, b, normalLength: Math.hypot(a, b, 1), miss: ([x, y, z]) => z1 + a * (x - x1) + b * (y - y1) - z };
}

function edgeCost(cost: string, [v2, v4, v1, v3]): number {
  const [p1, p3] = [planeThrough(v2, v4, v1), planeThrough(v2, v4, v3)];
  const [dx, dy] = [v4[0] - v2[0], v4[1] - v2[1]];
  const dot = p1.a * p3.a + p1.b * p3.b;
  if (cost === 'abn') return Math.acos(Math.min(1, (dot + 1) / (p1.normalLength * p3.normalLength)));
  if (cost === 'jnd') return Math.abs(-dy * (p1.a - p3.a) + dx * (p1.b - p3.b)) / Math.hypot(dx, dy);
  if (cost === 'dlp') return Math.hypot(p1.miss(v3), p3.miss(v1));
  if (cost === 'dp') return Math.hypot(p1.miss(v3) / p1.normalLength, p3.miss(v1) / p3.normalLength);
  return Math.hypot(p1.a, p1.b) * Math.hypot(p3.a, p3.b) - dot;
}

/** For opaque pictures. */
export function totalCost(
  { width, rgba }: Pixels,
  triangles: Triangle[],
  { cost = 'gradient', color = 'luminance' } = {},
) {
  const weights = [0.21267, 0.71516, 0.07217];
  const edges = innerEdges(triangles);
  const totalFor = (intensityOf) =>
    edges.reduce(
      (sum, edge) =>
        sum +
        edgeCost(
          cost,
          edge.map((vertex) => [...pointOf(vertex, width), intensityOf(vertex)]),
        ),
      0,
    );
  const weighted = (partOf) => weights.reduce((sum, weight, channel) => sum + weight * partOf(channel), 0);
  if (color === 'rgb') return weighted((channel) => totalFor((vertex) => rgba[4 * vertex + channel]));
  return totalFor((vertex) => weighted((channel) => rgba[4 * vertex + channel]));
}

/** The premultiplied colour at a point, from the first triangle found to hold it. */
export function colorAt({ width, height, rgba }: Pixels, triangles: Triangle[], atX: number, atY: number): number[] {
  const [x, y] = [Math.min(Math.max(atX, 0), width - 1), Math.min(Math.max(atY, 0), height - 1)];
  for (const triangle of triangles) {
    const weights = [0, 1, 2].map((corner) => {
      const [[bx, by], [cx, cy]] = [1, 2].map((step) => pointOf(triangle[(corner + step) % 3], width));
      return (cx - bx) * (y - by) - (cy - by) * (x - bx);
    });
    if (weights.some((weight) => weight < -1e-9)) continue;
    const colors = triangle.map((vertex) => premultiplied(rgba.subarray(4 * vertex)));
    return [0, 1, 2, 3].map((channel) =>
      weights.reduce((sum, weight, corner) => sum + weight * colors[corner][channel], 0),
    );
  }
  throw new Error(`No triangle holds ${x}, ${y}`);
}

export function premultiplied([red, green, blue, alpha]: Iterable<number>): number[] {
  return [...[red, green, blue].map((value) => (value * alpha) / 255), alpha];
}
