// From loose contours in space to slabs: finds the planes, opens keyholes, and tells uneven spacing from gaps.
import type { Vec3 } from '../../geometry/types.js';
import { type Axes, axesAround, dot, median, type Slab, scaled, unit } from './structure.js';

/** Coordinates are often written to 0.01 mm, which scatters the contours of one oblique plane a little. */
const SAME_PLANE_MM = 0.05;
/** A contour that strays farther than this from a plane of its structure has another orientation. */
const FLATNESS_MM = 0.6;
/** A step between planes this much longer than the usual one has room for a missing plane. */
const LONG_STEP = 1.5;

export type Plane = Pick<Slab, 'offset' | 'rings'>;

export interface Planes {
  axes: Axes;
  planes: Plane[];
  /** Closed contours that lie in none of the planes. */
  strays: number[][];
}

/** Newell's normal, whose length is twice the contour's area. */
function areaVector(points: number[]): Vec3 {
  const sum: Vec3 = [0, 0, 0];
  for (let at = 0, before = points.length - 3; at < points.length; before = at, at += 3) {
    for (let axis = 0; axis < 3; axis++) {
      const [second, third] = [(axis + 1) % 3, (axis + 2) % 3];
      sum[axis] += (points[before + second] - points[at + second]) * (points[before + third] + points[at + third]);
    }
  }
  return sum;
}

/** The normal of the largest contour, refined by those parallel to it, pointing along its nearest patient axis. */
function commonNormal(contours: number[][]): Vec3 {
  const vectors = contours.map(areaVector).filter((vector) => Math.hypot(...vector) > 1e-6);
  if (vectors.length === 0) return [0, 0, 1];
  const largest = unit(vectors.reduce((a, b) => (dot(b, b) > dot(a, a) ? b : a)));
  const sum: Vec3 = [0, 0, 0];
  for (const vector of vectors) {
    const cosine = dot(unit(vector), largest);
    if (Math.abs(cosine) > 0.999) for (const axis of [0, 1, 2]) sum[axis] += vector[axis] * Math.sign(cosine);
  }
  const leading = sum.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
  return unit(scaled(sum, 1 / leading).map((part) => (Math.abs(part) < 1e-6 ? 0 : part)) as Vec3);
}

/** Splits a ring wherever it returns to a vertex. A keyhole becomes its outline and its hole, without the channel. */
function splitLoops(ring: number[]): number[][] {
  const loops: number[][] = [];
  const open: number[] = [];
  const placeOf = new Map<string, number>();
  for (let at = 0; at < ring.length; at += 2) {
    const key = `${ring[at]} ${ring[at + 1]}`;
    const place = placeOf.get(key);
    if (place !== undefined && open[place] === ring[at] && open[place + 1] === ring[at + 1]) {
      loops.push(open.splice(place));
    }
    placeOf.set(key, open.length);
    open.push(ring[at], ring[at + 1]);
  }
  return [...loops, open].filter((loop) => loop.length >= 6);
}

/** Sorts closed contours, given as x0, y0, z0, x1, …, into parallel planes. */
export function findPlanes(contours: number[][]): Planes {
  const axes = axesAround(commonNormal(contours));
  const strays: number[][] = [];
  const flat: Plane[] = [];
  // A contour that is stored twice would cancel itself.
  for (const points of new Map(contours.map((contour) => [contour.join(), contour])).values()) {
    const [ring, heights]: number[][] = [[], []];
    for (let at = 0; at < points.length; at += 3) {
      const point: Vec3 = [points[at], points[at + 1], points[at + 2]];
      ring.push(dot(point, axes[0]), dot(point, axes[1]));
      heights.push(dot(point, axes[2]));
    }
    const offset = heights[0] + heights.reduce((sum, height) => sum + height - heights[0], 0) / heights.length;
    if (heights.some((height) => Math.abs(height - offset) > FLATNESS_MM)) strays.push(points);
    else flat.push({ offset, rings: splitLoops(ring) });
  }
  const planes: Plane[] = [];
  for (const plane of flat.sort((a, b) => a.offset - b.offset)) {
    const last = planes.at(-1);
    if (last && plane.offset - last.offset < SAME_PLANE_MM) for (const ring of plane.rings) last.rings.push(ring);
    else planes.push(plane);
  }
  return { axes, planes, strays };
}

function stepsOf(offsets: number[]): number[] {
  return offsets.slice(1).map((offset, index) => offset - offsets[index]);
}

/** The offsets in order, each plane once. */
export function distinctOffsets(offsets: number[]): number[] {
  const sorted = offsets.toSorted((a, b) => a - b);
  return sorted.filter((offset, index) => index === 0 || offset - sorted[index - 1] >= SAME_PLANE_MM);
}

export function usualStep(offsets: number[]): number | undefined {
  return median(stepsOf(offsets));
}

/** The index of the first of the sorted values that is above `least`. */
function firstAbove(values: number[], least: number): number {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] > least) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** What the rest of the study says about the planes of a structure. */
export interface Surroundings {
  /** Every plane of the same orientation that has a contour or an image, in order. */
  offsets: number[];
  /** The slice thickness for a plane that has no neighbour. */
  thickness: number;
}

/** For each step between a structure's planes, whether the structure carries on across it. */
function findJoins(offsets: number[], around: Surroundings): boolean[] {
  const steps = stepsOf(offsets);
  const repeated = steps.filter((step, index) => Math.abs(step - steps[index + 1]) < 0.1 * step);
  const finest = repeated.length > 0 ? repeated.reduce((a, b) => Math.min(a, b)) : around.thickness;
  const coarsest = repeated.reduce((a, b) => Math.max(a, b), around.thickness);
  return steps.map((step, index) => {
    if (step <= LONG_STEP * finest) return true;
    const next = around.offsets[firstAbove(around.offsets, offsets[index] + finest / 4)];
    const skipsPlane = next < offsets[index + 1] - finest / 4;
    return !skipsPlane && step <= LONG_STEP * coarsest;
  });
}

/** Each slab reaches halfway to its neighbours. At an end or a gap it reaches as far as on its other side. */
export function slabsOf(planes: Plane[], around: Surroundings): Slab[] {
  const offsets = planes.map(({ offset }) => offset);
  const joins = findJoins(offsets, around);
  const middles = joins.map((joined, index) => (joined ? (offsets[index] + offsets[index + 1]) / 2 : undefined));
  const slabs = planes.map(({ offset, rings }, index) => {
    const [below, above] = [middles[index - 1], middles[index]];
    const half = Math.abs((below ?? above ?? offset + around.thickness / 2) - offset);
    const from = below ?? Math.max(offset - half, (offset + (offsets[index - 1] ?? -Infinity)) / 2);
    const to = above ?? Math.min(offset + half, (offset + (offsets[index + 1] ?? Infinity)) / 2);
    return { offset, from, to, rings };
  });
  return slabs.filter(({ rings }) => rings.length > 0);
}
