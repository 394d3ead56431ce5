// The little geometry that a camera needs, in doubles. A matrix library would take a third of the bundle.

export type Vec3 = [number, number, number];
/** Sixteen numbers, column-major. */
export type Mat4 = number[];

export const add = (a: Vec3, b: Vec3, times = 1): Vec3 => [
  a[0] + b[0] * times,
  a[1] + b[1] * times,
  a[2] + b[2] * times,
];
export const subtract = (a: Vec3, b: Vec3): Vec3 => add(a, b, -1);
export const scale = (a: Vec3, factor: number): Vec3 => add([0, 0, 0], a, factor);
export const mix = (a: Vec3, b: Vec3, part: number): Vec3 => add(a, subtract(b, a), part);
export const dot = (a: Vec3, b: Vec3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const length = (a: Vec3): number => Math.hypot(...a);
export const normalize = (a: Vec3): Vec3 => scale(a, 1 / (length(a) || 1));
export const clamp = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);

export function cross(a: Vec3, b: Vec3): Vec3 {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/** Turns a vector about a unit axis (Rodrigues' formula). */
export function rotate(vector: Vec3, axis: Vec3, radians: number): Vec3 {
  const turned = add(scale(vector, Math.cos(radians)), cross(axis, vector), Math.sin(radians));
  return add(turned, axis, dot(axis, vector) * (1 - Math.cos(radians)));
}

export function fromColumns(x: Vec3, y: Vec3, z: Vec3, origin: Vec3): Mat4 {
  return [...x, 0, ...y, 0, ...z, 0, ...origin, 1];
}

export const translation = (offset: Vec3): Mat4 => fromColumns([1, 0, 0], [0, 1, 0], [0, 0, 1], offset);

export const column = (matrix: Mat4, index: number): Vec3 => matrix.slice(index * 4, index * 4 + 3) as Vec3;

/** The matrix that applies `b`, then `a`. */
export function multiply(a: Mat4, b: Mat4): Mat4 {
  return a.map((_, index) => {
    const [row, first] = [index % 4, index - (index % 4)];
    return a[row] * b[first] + a[row + 4] * b[first + 1] + a[row + 8] * b[first + 2] + a[row + 12] * b[first + 3];
  });
}

/** Inverts a matrix that only turns, moves and scales evenly. */
export function invertPose(pose: Mat4): Mat4 {
  const axes = [0, 1, 2].map((index) => column(pose, index));
  const undo = (vector: Vec3) => axes.map((axis) => dot(axis, vector) / dot(axis, axis)) as Vec3;
  return fromColumns(undo([1, 0, 0]), undo([0, 1, 0]), undo([0, 0, 1]), undo(scale(column(pose, 3), -1)));
}
