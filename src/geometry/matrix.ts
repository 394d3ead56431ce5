// 4×4 matrices in double precision: gl-matrix, writing into plain arrays in place of its 32-bit default.
import { mat4, vec3, vec4 } from 'gl-matrix';
import type { Bounds, Mat4, Vec3, Vec4 } from './types.js';

export function identity(): Mat4 {
  return [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
}

export function translation([x, y, z]: Vec3): Mat4 {
  return [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, x, y, z, 1];
}

/** The matrix that applies `b`, then `a`. */
export function multiply(a: Mat4, b: Mat4): Mat4 {
  return mat4.multiply(identity(), a, b) as Mat4;
}

/** The inverse, or nothing for a singular matrix. */
export function invert(matrix: Mat4): Mat4 | undefined {
  return (mat4.invert(identity(), matrix) as Mat4 | null) ?? undefined;
}

export function transformPoint(matrix: Mat4, point: Vec3): Vec3 {
  return vec3.transformMat4([0, 0, 0], point, matrix) as Vec3;
}

export function transformVec4(matrix: Mat4, vector: Vec4): Vec4 {
  return vec4.transformMat4([0, 0, 0, 0], vector, matrix) as Vec4;
}

/** The box around a transformed box. */
export function transformBounds(matrix: Mat4, { min, max }: Bounds): Bounds {
  const result: Bounds = { min: [matrix[12], matrix[13], matrix[14]], max: [matrix[12], matrix[13], matrix[14]] };
  for (let row = 0; row < 3; row++) {
    for (let axis = 0; axis < 3; axis++) {
      const [a, b] = [matrix[axis * 4 + row] * min[axis], matrix[axis * 4 + row] * max[axis]];
      result.min[row] += Math.min(a, b);
      result.max[row] += Math.max(a, b);
    }
  }
  return result;
}
