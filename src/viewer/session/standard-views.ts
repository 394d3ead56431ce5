// The six views along the axes, and the choice of which axis is up.
import type { Camera } from '../../client/index.js';
import { add, cross, dot, scale, subtract, type Vec3 } from '../../client/vector.js';

export const UP_AXES = {
  '+Y': [0, 1, 0],
  '+Z': [0, 0, 1],
  '+X': [1, 0, 0],
  '−Y': [0, -1, 0],
  '−Z': [0, 0, -1],
  '−X': [-1, 0, 0],
} satisfies Record<string, Vec3>;
export type UpAxis = keyof typeof UP_AXES;

/** Where the eye stands: to the right, above and in front. Top and bottom lean a hair, to keep their heading. */
export const STANDARD_VIEWS = {
  Front: [0, 0, 1],
  Left: [-1, 0, 0],
  Top: [0, 1, 0.001],
  Back: [0, 0, -1],
  Right: [1, 0, 0],
  Bottom: [0, -1, 0.001],
} satisfies Record<string, Vec3>;

export const CORNER_VIEW: Vec3 = [0.6, 0.45, 1];

export function upAxisOf({ up }: Camera): UpAxis {
  const names = Object.keys(UP_AXES) as UpAxis[];
  return names.reduce((best, name) => (dot(UP_AXES[name], up) > dot(UP_AXES[best], up) ? name : best));
}

/** Seen from the front, +X runs to the right, unless it is the up axis. */
export function viewFrom(camera: Camera, [aside, above, before]: Vec3, axis: UpAxis): Camera {
  const up = UP_AXES[axis];
  const right: Vec3 = up[0] ? [0, 1, 0] : [1, 0, 0];
  const offset = add(add(scale(right, aside), up, above), cross(right, up), before);
  return { ...camera, up, target: subtract(camera.eye, offset) };
}
