// Prices a swap: the five dark edges of the paper's figure 5, before and after. The four sides are the four lanes.
// Every triangle of a lattice has area 1/2, so a gradient is two cross products and needs no division.
import { Cost, costsOf, cross, dot } from './costs';
import { gridStride, OUTSIDE } from './mesh';
import { gather } from './planes';

/** A plane of intensities, and what its costs count for. */
@unmanaged
export class Plane {
  values: usize;
  weight: f32;
}

/** A swap must save this share of the costs that it replaces, which is more than the rounding of their sum. */
const LEAST_SAVING: f32 = 1e-5;

let cost = Cost.Gradient;
let planes: usize = 0;
let planesEnd: usize = 0;
let perStride: f32 = 0;

export function startPricing(costFunction: Cost, firstPlane: usize, planeCount: u32): void {
  cost = costFunction;
  planes = firstPlane;
  planesEnd = firstPlane + planeCount * offsetof<Plane>();
  perStride = 1 / f32(gridStride());
}

/** Each lane takes the next one's value. @inline */
function next(lanes: v128): v128 {
  return v128.shuffle<f32>(lanes, lanes, 1, 2, 3, 0);
}

/** @inline */
function sum(lanes: v128): f32 {
  const pairs = f32x4.add(lanes, v128.shuffle<f32>(lanes, lanes, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** The y of four differences between vertices. @inline */
function rowsOf(differences: v128): v128 {
  return f32x4.nearest(f32x4.mul(f32x4.convert_i32x4_s(differences), f32x4.splat(perStride)));
}

/** @inline */
function columnsOf(differences: v128, rows: v128): v128 {
  return f32x4.sub(f32x4.convert_i32x4_s(differences), f32x4.mul(rows, f32x4.splat(f32(gridStride()))));
}

/**
 * What swapping edge (a, b), whose apexes are c and d, would save. The sides run from c to a, d, b and back to c,
 * and the last four vertices are the apexes beyond them.
 */
export function savingOf(a: i32, b: i32, c: i32, d: i32, pastCa: i32, pastAd: i32, pastDb: i32, pastBc: i32): f32 {
  const corners = i32x4(c, a, d, b);
  const beyond = i32x4(pastCa, pastAd, pastDb, pastBc);
  const inner = i32x4.ne(beyond, i32x4.splat(OUTSIDE));
  const sides = i32x4.sub(next(corners), corners);
  const sideY = rowsOf(sides);
  const sideX = columnsOf(sides, sideY);
  const outY = rowsOf(i32x4.sub(beyond, corners));
  const outX = columnsOf(i32x4.sub(beyond, corners), outY);
  const diagonalX = f32x4.add(sideX, next(sideX));
  const diagonalY = f32x4.add(sideY, next(sideY));
  const sideLengths = dot(sideX, sideY, sideX, sideY);
  const diagonalLengths = dot(diagonalX, diagonalY, diagonalX, diagonalY);
  let saving: f32 = 0;
  for (let address = planes; address < planesEnd; address += offsetof<Plane>()) {
    const plane = changetype<Plane>(address);
    const values = gather(plane.values, c, a, d, b);
    const rise = f32x4.sub(next(values), values);
    const riseOut = f32x4.sub(gather(plane.values, pastCa, pastAd, pastDb, pastBc), values);
    const outerA = cross(riseOut, rise, outY, sideY);
    const outerB = cross(rise, riseOut, sideX, outX);
    // A side and the next make a triangle: lanes 0 and 2 are the two after the swap, and 1 and 3 those before.
    const innerA = cross(rise, next(rise), sideY, next(sideY));
    const innerB = cross(next(rise), rise, next(sideX), sideX);
    const oldA = v128.shuffle<f32>(innerA, innerA, 3, 1, 1, 3);
    const oldB = v128.shuffle<f32>(innerB, innerB, 3, 1, 1, 3);
    const newA = v128.shuffle<f32>(innerA, innerA, 0, 0, 2, 2);
    const newB = v128.shuffle<f32>(innerB, innerB, 0, 0, 2, 2);
    const diagonals = costsOf(cost, innerA, innerB, next(next(innerA)), next(next(innerB)), diagonalLengths);
    const before = sum(v128.and(costsOf(cost, oldA, oldB, outerA, outerB, sideLengths), inner));
    const after = sum(v128.and(costsOf(cost, newA, newB, outerA, outerB, sideLengths), inner));
    const kept = (before + f32x4.extract_lane(diagonals, 1)) * (1 - LEAST_SAVING);
    saving += plane.weight * (kept - after - f32x4.extract_lane(diagonals, 0));
  }
  return saving;
}

/** The cost of the one edge (a, b), whose apexes are c and d. */
export function costOfEdge(a: i32, b: i32, c: i32, d: i32): f32 {
  // Lane 0 is the triangle from a along b to c, and lane 1 the one from a along d to b.
  const first = i32x4(b - a, d - a, 0, 0);
  const second = i32x4(c - a, b - a, 0, 0);
  const firstY = rowsOf(first);
  const firstX = columnsOf(first, firstY);
  const secondY = rowsOf(second);
  const secondX = columnsOf(second, secondY);
  let total: f32 = 0;
  for (let address = planes; address < planesEnd; address += offsetof<Plane>()) {
    const plane = changetype<Plane>(address);
    const base = gather(plane.values, a, a, a, a);
    const firstRise = f32x4.sub(gather(plane.values, b, d, a, a), base);
    const secondRise = f32x4.sub(gather(plane.values, c, b, a, a), base);
    const slopeX = cross(firstRise, secondRise, firstY, secondY);
    const slopeY = cross(secondRise, firstRise, secondX, firstX);
    const costs = costsOf(cost, slopeX, slopeY, next(slopeX), next(slopeY), dot(firstX, firstY, firstX, firstY));
    total += plane.weight * f32x4.extract_lane(costs, 0);
  }
  return total;
}

/** How much two vertices differ, over all planes. */
export function contrastOf(a: i32, b: i32): f32 {
  let total: f32 = 0;
  for (let address = planes; address < planesEnd; address += offsetof<Plane>()) {
    const plane = changetype<Plane>(address);
    total += plane.weight * abs(load<f32>(plane.values + (a << 2)) - load<f32>(plane.values + (b << 2)));
  }
  return total;
}
