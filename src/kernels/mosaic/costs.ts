// "Cost functions for gray-scale images" in Yu, Morse and Sederberg, for four edges at once.
// (a1, b1) and (a3, b3) are the gradients of an edge's two triangles. The four functions by Dyn, Levin and Rippa are
// short here, because the gradient jumps only across the edge and both apexes are 1 / length away from it.

export enum Cost {
  /** The paper's own: the bend in the contours, weighted by their contrast. */
  Gradient = 0,
  AngleBetweenNormals = 1,
  JumpInNormalDerivatives = 2,
  DeviationsFromLinearPolynomials = 3,
  DistancesFromPlanes = 4,
}

/** Just under 1, so that gradients that are parallel but for rounding cost nothing. */
const ALMOST_ONE: f32 = 0.999999;

/** @inline */
export function dot(a1: v128, b1: v128, a3: v128, b3: v128): v128 {
  return f32x4.add(f32x4.mul(a1, a3), f32x4.mul(b1, b3));
}

/** @inline */
export function cross(a1: v128, b1: v128, a3: v128, b3: v128): v128 {
  return f32x4.sub(f32x4.mul(a1, b3), f32x4.mul(b1, a3));
}

function angles(sines: v128, cosines: v128): v128 {
  return f32x4(
    Mathf.atan2(f32x4.extract_lane(sines, 0), f32x4.extract_lane(cosines, 0)),
    Mathf.atan2(f32x4.extract_lane(sines, 1), f32x4.extract_lane(cosines, 1)),
    Mathf.atan2(f32x4.extract_lane(sines, 2), f32x4.extract_lane(cosines, 2)),
    Mathf.atan2(f32x4.extract_lane(sines, 3), f32x4.extract_lane(cosines, 3)),
  );
}

function nearlyC1Costs(cost: Cost, a1: v128, b1: v128, a3: v128, b3: v128, lengthSquared: v128): v128 {
  const one = f32x4.splat(1);
  const jumpSquared = dot(f32x4.sub(a1, a3), f32x4.sub(b1, b3), f32x4.sub(a1, a3), f32x4.sub(b1, b3));
  if (cost === Cost.JumpInNormalDerivatives) return f32x4.sqrt(jumpSquared);
  if (cost === Cost.AngleBetweenNormals) {
    const twist = cross(a1, b1, a3, b3);
    return angles(f32x4.sqrt(f32x4.add(jumpSquared, f32x4.mul(twist, twist))), f32x4.add(dot(a1, b1, a3, b3), one));
  }
  const missSquared = f32x4.div(jumpSquared, lengthSquared);
  if (cost === Cost.DeviationsFromLinearPolynomials) return f32x4.sqrt(f32x4.add(missSquared, missSquared));
  const first = f32x4.div(missSquared, f32x4.add(dot(a1, b1, a1, b1), one));
  return f32x4.sqrt(f32x4.add(first, f32x4.div(missSquared, f32x4.add(dot(a3, b3, a3, b3), one))));
}

/** @inline */
export function costsOf(cost: Cost, a1: v128, b1: v128, a3: v128, b3: v128, lengthSquared: v128): v128 {
  if (cost !== Cost.Gradient) return nearlyC1Costs(cost, a1, b1, a3, b3, lengthSquared);
  const magnitudes = f32x4.sqrt(f32x4.mul(dot(a1, b1, a1, b1), dot(a3, b3, a3, b3)));
  return f32x4.pmax(f32x4.sub(f32x4.mul(magnitudes, f32x4.splat(ALMOST_ONE)), dot(a1, b1, a3, b3)), f32x4.splat(0));
}
