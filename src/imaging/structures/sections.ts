// Cuts slabs by planes: for grids that are not parallel to the contours, and for the faces of a cutaway.
import type { Vec2, Vec3 } from '../../geometry/types.js';
import { type Axes, dot, type Slab } from './structure.js';

/** The side of a line where a·x + b·y + c >= 0. */
export type HalfPlane = Vec3;

/** A stretch of a ring from where it enters a half-plane to where it leaves. */
type Run = number[];

function runsInside(ring: number[], [a, b, c]: HalfPlane): Run[] | 'whole' {
  const count = ring.length / 2;
  const sides = Array.from({ length: count }, (_, vertex) => a * ring[vertex * 2] + b * ring[vertex * 2 + 1] + c);
  const outside = sides.findIndex((side) => side < 0);
  if (outside < 0) return 'whole';
  const runs: Run[] = [];
  for (let step = 0; step < count; step++) {
    const [from, to] = [(outside + step) % count, (outside + step + 1) % count];
    if (sides[from] < 0 !== sides[to] < 0) {
      if (sides[from] < 0) runs.push([]);
      const share = sides[from] / (sides[from] - sides[to]);
      const between = (axis: number) => ring[from * 2 + axis] + share * (ring[to * 2 + axis] - ring[from * 2 + axis]);
      runs[runs.length - 1].push(between(0), between(1));
    }
    if (sides[to] >= 0) runs[runs.length - 1].push(ring[to * 2], ring[to * 2 + 1]);
  }
  return runs;
}

/** The ends of runs in their order along the line. Run `r` has the ends `2r` and `2r + 1`. */
function endsAlong(runs: Run[], [a, b]: HalfPlane): { end: number; point: Vec2 }[] {
  const ends = runs.flatMap((run, index) => [
    { end: 2 * index, point: run.slice(0, 2) as Vec2 },
    { end: 2 * index + 1, point: run.slice(-2) as Vec2 },
  ]);
  return ends.sort(({ point: p }, { point: q }) => a * (p[1] - q[1]) - b * (p[0] - q[0]));
}

/** The part of an even-odd region in a half-plane. Pieces stay apart: no edge along the line lies outside the region. */
export function clipRings(rings: number[][], side: HalfPlane): number[][] {
  const cut = rings.map((ring) => runsInside(ring, side));
  const result = rings.filter((_, index) => cut[index] === 'whole');
  const runs = cut.flatMap((found) => (found === 'whole' ? [] : found));
  const ends = endsAlong(runs, side);
  const partnerOf = new Map(ends.map(({ end }, place) => [end, ends[place ^ 1].end]));
  const used = new Set<number>();
  for (let first = 0; first < runs.length; first++) {
    const ring: number[] = [];
    for (let end = 2 * first; !used.has(end >> 1); end = partnerOf.get(end ^ 1) ?? end) {
      used.add(end >> 1);
      const run = runs[end >> 1];
      for (let step = 0; step < run.length; step += 2) {
        const at = end % 2 === 0 ? step : run.length - 2 - step;
        ring.push(run[at], run[at + 1]);
      }
    }
    if (ring.length >= 6) result.push(ring);
  }
  return result;
}

/** A plane with coordinates of its own: (x, y) is the point `origin + x·across + y·down`. */
export interface Sheet {
  origin: Vec3;
  across: Vec3;
  down: Vec3;
}

/** A coordinate along `axis`, as a·x + b·y + c of a sheet's coordinates. */
export function alongSheet({ origin, across, down }: Sheet, axis: Vec3): Vec3 {
  return [dot(across, axis), dot(down, axis), dot(origin, axis)];
}

function mapRing(ring: number[], map: (x: number, y: number) => Vec2): number[] {
  const mapped = new Array<number>(ring.length);
  for (let at = 0; at < ring.length; at += 2) [mapped[at], mapped[at + 1]] = map(ring[at], ring[at + 1]);
  return mapped;
}

/** The function that undoes a pair of linear forms. */
function inverseOf([a, b, c]: Vec3, [d, e, f]: Vec3): (p: number, q: number) => Vec2 {
  const determinant = a * e - b * d;
  return (p, q) => [(e * (p - c) - b * (q - f)) / determinant, (a * (q - f) - d * (p - c)) / determinant];
}

/** A sheet at right angles to the contours meets a slab in rectangles. */
function uprightSection({ rings, from, to }: Slab, [u, v, height]: Vec3[]): number[][] {
  const [alongU, alongV] = [u, v].map((form) => form[0] * height[1] - form[1] * height[0]);
  const line: HalfPlane = [alongV, -alongU, alongU * v[2] - alongV * u[2]];
  const runs = rings.map((ring) => runsInside(ring, line)).flatMap((found) => (found === 'whole' ? [] : found));
  const axis = Math.abs(alongU) > Math.abs(alongV) ? 0 : 1;
  const toSheet = inverseOf([u, v][axis], height);
  const stops = endsAlong(runs, line).map(({ point }) => point[axis]);
  return stops.flatMap((stop, place) =>
    place % 2 === 0 ? [mapRing([stop, from, stops[place + 1], from, stops[place + 1], to, stop, to], toSheet)] : [],
  );
}

/** Where a sheet passes through a slab, as even-odd rings in the sheet's coordinates. */
export function sectionOf(slab: Slab, axes: Axes, sheet: Sheet): number[][] {
  const [u, v, height] = axes.map((axis) => alongSheet(sheet, axis));
  const cosine = (u[0] * v[1] - u[1] * v[0]) / (Math.hypot(...sheet.across) * Math.hypot(...sheet.down));
  if (Math.abs(cosine) < 1e-7) return uprightSection(slab, [u, v, height]);
  const toSheet = inverseOf(u, v);
  const projected = slab.rings.map((ring) => mapRing(ring, toSheet));
  const above = clipRings(projected, [height[0], height[1], height[2] - slab.from]);
  return clipRings(above, [-height[0], -height[1], slab.to - height[2]]);
}
