// The walls of four triangles at once, on the grid of samples. A triangle has one critical point, its apex. From there
// one wall goes straight to the foot and the other bends once. Each edge is followed from its upper end, so the
// triangles on either side of it find the same crossings and leave no seam.
import { least, most, mulAdd, sub } from '../simd';
import { spread } from './basis';

/** As in a basis, each field has a lane for each triangle, and one triangle's walls are the address of its lane. */
export const APEX_X: usize = 0;
export const APEX_Y: usize = 16;
export const BEND_X: usize = 32;
export const BEND_Y: usize = 48;
export const FOOT_X: usize = 64;
export const FOOT_Y: usize = 80;
/** From a corner's x to its y. */
export const TO_Y: usize = APEX_Y - APEX_X;
/** The change of x from row to row. */
const STRAIGHT_SLOPE: usize = 96;
const UPPER_SLOPE: usize = 112;
const LOWER_SLOPE: usize = 128;

/** Sets up the walls between the corners a, b and c. @inline */
export function setUpWalls(walls: usize, ax: v128, ay: v128, bx: v128, by: v128, cx: v128, cy: v128): void {
  const upperX = v128.bitselect(ax, bx, f32x4.le(ay, by));
  const lowerX = v128.xor(v128.xor(ax, bx), upperX);
  const upperY = least(ay, by);
  const lowerY = most(ay, by);
  const apexX = v128.bitselect(upperX, cx, f32x4.le(upperY, cy));
  const footX = v128.bitselect(cx, lowerX, f32x4.le(lowerY, cy));
  const bendX = v128.xor(v128.xor(v128.xor(ax, bx), cx), v128.xor(apexX, footX));
  const apexY = least(upperY, cy);
  const bendY = most(upperY, least(lowerY, cy));
  const footY = most(lowerY, cy);
  v128.store(walls, apexX, APEX_X);
  v128.store(walls, apexY, APEX_Y);
  v128.store(walls, bendX, BEND_X);
  v128.store(walls, bendY, BEND_Y);
  v128.store(walls, footX, FOOT_X);
  v128.store(walls, footY, FOOT_Y);
  v128.store(walls, f32x4.div(sub(footX, apexX), sub(footY, apexY)), STRAIGHT_SLOPE);
  v128.store(walls, f32x4.div(sub(bendX, apexX), sub(bendY, apexY)), UPPER_SLOPE);
  v128.store(walls, f32x4.div(sub(footX, bendX), sub(footY, bendY)), LOWER_SLOPE);
}

/** A field of all four triangles, or of one triangle in all four lanes. @inline */
function read(walls: usize, field: usize, ofOne: bool): v128 {
  return ofOne ? spread(walls, field) : v128.load(walls + field);
}

/** @inline */
function crossings(walls: usize, rows: v128, x: usize, y: usize, slope: usize, ofOne: bool): v128 {
  return mulAdd(sub(rows, read(walls, y, ofOne)), read(walls, slope, ofOne), read(walls, x, ofOne));
}

/** Where the straight wall crosses four rows of one triangle, or one row of each. @inline */
export function straightCrossings(walls: usize, rows: v128, ofOne: bool): v128 {
  return crossings(walls, rows, APEX_X, APEX_Y, STRAIGHT_SLOPE, ofOne);
}

/** The same for the wall that bends. @inline */
export function bentCrossings(walls: usize, rows: v128, ofOne: bool): v128 {
  return v128.bitselect(
    crossings(walls, rows, APEX_X, APEX_Y, UPPER_SLOPE, ofOne),
    crossings(walls, rows, BEND_X, BEND_Y, LOWER_SLOPE, ofOne),
    f32x4.lt(rows, read(walls, BEND_Y, ofOne)),
  );
}
