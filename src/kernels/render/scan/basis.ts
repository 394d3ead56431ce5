// How a primitive's attributes vary over the screen: the planes of its depth, of 1/w, and of the weights of its
// second and third corner over w. Four primitives are set up side by side, so each field takes 16 bytes, and
// a basis is the address of its lane.
import { all } from '../simd';
import { DepthPlane } from '../sweep';

export const ORIGIN_X: usize = 0;
export const ORIGIN_Y: usize = 16;

/** Each plane is its value at the origin, then PER_X and PER_Y. */
export const DEPTH: usize = 32;
export const INVERSE_W: usize = 80;
export const WEIGHT_B: usize = 128;
export const WEIGHT_C: usize = 176;
export const PER_X: usize = 16;
export const PER_Y: usize = 32;

/** Positive if the front is seen. */
export const FACING: usize = 224;
export const BASIS_BYTES: usize = 240;

/** @inline */
export function field(basis: usize, offset: usize): f32 {
  return load<f32>(basis + offset);
}

/** A field in all four lanes. @inline */
export function spread(basis: usize, offset: usize): v128 {
  return all(load<f32>(basis + offset));
}

export function setPlane(basis: usize, plane: usize, atOrigin: f64, perX: f64, perY: f64): void {
  store<f32>(basis + plane, <f32>atOrigin);
  store<f32>(basis + plane, <f32>perX, PER_X);
  store<f32>(basis + plane, <f32>perY, PER_Y);
}

export function setOrigin(basis: usize, x: f32, y: f32, facing: f32): void {
  store<f32>(basis, x, ORIGIN_X);
  store<f32>(basis, y, ORIGIN_Y);
  store<f32>(basis, facing, FACING);
}

/**
 * The basis of three corners in clip space, which may lie behind the eye: the weights are the rows of the
 * inverse of their matrix (Olano and Greer). Returns its determinant, which has the sign of the screen area.
 */
export function setBasisFromCorners(basis: usize, a: v128, b: v128, c: v128, x: f32, y: f32, frontSign: f32): f64 {
  const aw = <f64>f32x4.extract_lane(a, 3);
  const bw = <f64>f32x4.extract_lane(b, 3);
  const cw = <f64>f32x4.extract_lane(c, 3);
  const ax = f32x4.extract_lane(a, 0) - aw * x;
  const bx = f32x4.extract_lane(b, 0) - bw * x;
  const cx = f32x4.extract_lane(c, 0) - cw * x;
  const ay = f32x4.extract_lane(a, 1) - aw * y;
  const by = f32x4.extract_lane(b, 1) - bw * y;
  const cy = f32x4.extract_lane(c, 1) - cw * y;
  const determinant = (bx * cy - by * cx) * aw + (cx * ay - cy * ax) * bw + (ax * by - ay * bx) * cw;
  setOrigin(basis, x, y, determinant > 0 ? frontSign : -frontSign);

  const depthA = <f64>f32x4.extract_lane(a, 2);
  const depthB = <f64>f32x4.extract_lane(b, 2);
  const depthC = <f64>f32x4.extract_lane(c, 2);
  const scale = 1 / determinant;
  setTerm(
    basis,
    0,
    (bx * cy - by * cx) * scale,
    (cx * ay - cy * ax) * scale,
    (ax * by - ay * bx) * scale,
    depthA,
    depthB,
    depthC,
  );
  setTerm(
    basis,
    PER_X,
    (by * cw - bw * cy) * scale,
    (cy * aw - cw * ay) * scale,
    (ay * bw - aw * by) * scale,
    depthA,
    depthB,
    depthC,
  );
  setTerm(
    basis,
    PER_Y,
    (bw * cx - bx * cw) * scale,
    (cw * ax - cx * aw) * scale,
    (aw * bx - ax * bw) * scale,
    depthA,
    depthB,
    depthC,
  );
  return determinant;
}

/** One term of all four planes, from that term of the three weights. @inline */
function setTerm(basis: usize, term: usize, a: f64, b: f64, c: f64, depthA: f64, depthB: f64, depthC: f64): void {
  store<f32>(basis + term, <f32>(a * depthA + b * depthB + c * depthC), DEPTH);
  store<f32>(basis + term, <f32>(a + b + c), INVERSE_W);
  store<f32>(basis + term, <f32>b, WEIGHT_B);
  store<f32>(basis + term, <f32>c, WEIGHT_C);
}

/** @inline */
export function copyDepthPlane(basis: usize, plane: DepthPlane): void {
  plane.originX = field(basis, ORIGIN_X);
  plane.originY = field(basis, ORIGIN_Y);
  plane.depth = field(basis, DEPTH);
  plane.depthPerX = field(basis, DEPTH + PER_X);
  plane.depthPerY = field(basis, DEPTH + PER_Y);
}

/** A plane's depth where row `y` meets the column of its origin. @inline */
export function rowDepth(plane: DepthPlane, y: f32): v128 {
  return all(plane.depthPerY * (y - plane.originY) + plane.depth);
}
