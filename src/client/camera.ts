// Camera moves, each a pure function. Screen positions are in half-heights from the picture's centre, y upwards.
import type { Camera, SceneFacts } from '../../protocol/api.js';
import { add, clamp, cross, dot, length, mix, normalize, rotate, scale, subtract, type Vec3 } from './vector.js';

export type Bounds = SceneFacts['bounds'];
export type ScreenPoint = [number, number];

/** How close to straight up or down a camera may look, in radians. There its heading would be lost. */
const POLE_GAP = 0.001;

export const distanceOf = (camera: Camera): number => length(subtract(camera.target, camera.eye));
export const slopeOf = (camera: Camera): number => Math.tan((camera.fov * Math.PI) / 360);
export const centerOf = ({ min, max }: Bounds): Vec3 => mix(min, max, 0.5);
export const diagonalOf = ({ min, max }: Bounds): number => length(subtract(max, min)) || 1;

export function cornersOf({ min, max }: Bounds): Vec3[] {
  return [0, 1, 2, 3, 4, 5, 6, 7].map((bits) => min.map((low, axis) => ((bits >> axis) & 1 ? max[axis] : low)) as Vec3);
}

export function isInside(point: Vec3, { min, max }: Bounds): boolean {
  return point.every((value, axis) => value > min[axis] && value < max[axis]);
}

/** The camera's own unit axes. */
export function axesOf(camera: Camera): { right: Vec3; up: Vec3; forward: Vec3 } {
  const forward = normalize(subtract(camera.target, camera.eye));
  const side = [camera.up, [0, 0, -1] as Vec3, [0, 1, 0] as Vec3]
    .map((up) => cross(forward, normalize(up)))
    .find((candidate) => length(candidate) > POLE_GAP / 2);
  const right = normalize(side ?? [1, 0, 0]);
  return { right, up: cross(right, forward), forward };
}

export function shift(camera: Camera, offset: Vec3): Camera {
  return { ...camera, eye: add(camera.eye, offset), target: add(camera.target, offset) };
}

/** The line from eye to target, turned left by `yaw` and up by `pitch`, stopping short of the poles. */
function turnedSight(camera: Camera, yaw: number, pitch: number): Vec3 {
  const { right, forward } = axesOf(camera);
  const up = normalize(camera.up);
  const fromZenith = Math.acos(clamp(dot(forward, up), -1, 1));
  const allowed = fromZenith - clamp(fromZenith - pitch, POLE_GAP, Math.PI - POLE_GAP);
  return scale(rotate(rotate(forward, right, allowed), up, yaw), distanceOf(camera));
}

/** Swings the eye around the target. */
export function orbit(camera: Camera, yaw: number, pitch: number): Camera {
  return { ...camera, eye: subtract(camera.target, turnedSight(camera, yaw, pitch)) };
}

/** Turns the head. */
export function look(camera: Camera, yaw: number, pitch: number): Camera {
  return { ...camera, target: add(camera.eye, turnedSight(camera, yaw, pitch)) };
}

/** The direction through a screen position, of length one along the line of sight. */
export function rayThrough(camera: Camera, [x, y]: ScreenPoint): Vec3 {
  const { right, up, forward } = axesOf(camera);
  return add(add(forward, right, x * slopeOf(camera)), up, y * slopeOf(camera));
}

/** Where a point appears, and how far ahead it lies. */
export function project(camera: Camera, point: Vec3): { at: ScreenPoint; depth: number } {
  const { right, up, forward } = axesOf(camera);
  const sight = subtract(point, camera.eye);
  const depth = dot(sight, forward);
  return { at: [dot(sight, right) / (depth * slopeOf(camera)), dot(sight, up) / (depth * slopeOf(camera))], depth };
}

/** Slides the camera so that what lies at the target's depth moves by this much on the screen. */
export function pan(camera: Camera, by: ScreenPoint): Camera {
  return shift(camera, scale(subtract(axesOf(camera).forward, rayThrough(camera, by)), distanceOf(camera)));
}

/** Magnifies by `factor`, keeping what is under `at` in its place. */
export function zoom(camera: Camera, factor: number, at: ScreenPoint = [0, 0]): Camera {
  const anchor = add(camera.eye, rayThrough(camera, at), distanceOf(camera));
  return { ...camera, eye: mix(anchor, camera.eye, 1 / factor), target: mix(anchor, camera.target, 1 / factor) };
}

/** Steps right, up and ahead, keeping level with the floor. */
export function walk(camera: Camera, [sideways, upwards, ahead]: Vec3): Camera {
  const { right } = axesOf(camera);
  const up = normalize(camera.up);
  return shift(camera, add(add(scale(right, sideways), up, upwards), cross(up, right), ahead));
}

/** Looks the same way from just far enough to see all of `bounds`, with `margin` times the room that it needs. */
export function fit(camera: Camera, bounds: Bounds, aspect: number, margin = 1.1): Camera {
  const { right, up, forward } = axesOf(camera);
  const target = centerOf(bounds);
  const distances = cornersOf(bounds).map((corner) => {
    const offset = subtract(corner, target);
    const reach = Math.max(Math.abs(dot(offset, right)) / aspect, Math.abs(dot(offset, up)));
    return (reach * margin) / slopeOf(camera) - dot(offset, forward);
  });
  return { ...camera, target, eye: add(target, forward, -(Math.max(...distances) || 1)) };
}

/** The scene's opening camera, suited to a picture of this shape. */
export function openingCamera({ camera, bounds, page }: SceneFacts, aspect: number): Camera {
  if (page) return fit(camera, page, aspect, 1.04);
  if (aspect >= 1.2) return camera;
  // Cameras are chosen for wide pictures. A narrow one steps back or, where walls would be in the way, widens.
  if (isInside(camera.eye, bounds)) return { ...camera, fov: clamp(camera.fov * 1.35, camera.fov, 85) };
  return zoom(camera, aspect / 1.2);
}

/** A camera on the way from `from` to `to`. It swings around the target, so it never passes through it. */
export function between(from: Camera, to: Camera, part: number): Camera {
  const [start, end] = [axesOf(from).forward, axesOf(to).forward];
  const normal = cross(start, end);
  const axis = length(normal) > 1e-6 ? normalize(normal) : axesOf(from).up;
  const forward = rotate(start, axis, Math.acos(clamp(dot(start, end), -1, 1)) * part);
  const target = mix(from.target, to.target, part);
  const eye = add(target, forward, -(distanceOf(from) + (distanceOf(to) - distanceOf(from)) * part));
  return { eye, target, up: to.up, fov: from.fov + (to.fov - from.fov) * part };
}
