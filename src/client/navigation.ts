// What each gesture and key does to the camera, in each way of getting about.
import type { Camera, SceneFacts } from '../../protocol/api.js';
import {
  axesOf,
  diagonalOf,
  distanceOf,
  isInside,
  look,
  orbit,
  pan,
  project,
  rayThrough,
  type ScreenPoint,
  shift,
  slopeOf,
  walk,
  zoom,
} from './camera.js';
import type { KeyMotion } from './keys.js';
import { add, clamp, dot, length, normalize, scale, subtract, type Vec3 } from './vector.js';

/** Around an object, through a building, or across a flat drawing. */
export type Navigation = 'orbit' | 'walk' | 'flat';

export interface Moves {
  drag(camera: Camera, by: ScreenPoint): Camera;
  pinch(camera: Camera, factor: number, at: ScreenPoint, scene: SceneFacts): Camera;
  keys(camera: Camera, motion: KeyMotion, scene: SceneFacts): Camera;
  /** Where a double click on `point` leads. */
  focus(camera: Camera, point: Vec3): Camera;
}

/** Radians for a drag of half the picture's height. */
const ORBIT_RATE = 2;
/** The part of the scene's diagonal that is walked in a second. */
const WALK_RATE = 0.13;
/** The least and greatest distance to the target, in diagonals of the scene. */
const NEAREST = 1e-7;
const FARTHEST = 100;

function zoomWithin(camera: Camera, factor: number, at: ScreenPoint, { bounds }: SceneFacts): Camera {
  const diagonals = distanceOf(camera) / diagonalOf(bounds);
  return zoom(camera, clamp(factor, Math.min(1, diagonals / FARTHEST), Math.max(1, diagonals / NEAREST)), at);
}

/** Looks at a point from `part` of the present distance. */
function approach(camera: Camera, point: Vec3, part: number): Camera {
  return { ...camera, target: point, eye: add(point, subtract(camera.eye, point), part) };
}

export const MOVES: Record<Navigation, Moves> = {
  orbit: {
    drag: (camera, [x, y]) => orbit(camera, -x * ORBIT_RATE, y * ORBIT_RATE),
    pinch: zoomWithin,
    keys(camera, { turn, tilt, sideways, upwards, ahead }, scene) {
      const moved = pan(orbit(camera, turn * 1.5, -tilt * 1.5), [-sideways, -upwards]);
      return zoomWithin(moved, Math.exp(ahead * 1.5), [0, 0], scene);
    },
    focus: (camera, point) => approach(camera, point, 0.6),
  },
  walk: {
    // The scene stays under the finger, as in a panorama.
    drag: (camera, [x, y]) => look(camera, x * slopeOf(camera), -y * slopeOf(camera)),
    pinch(camera, factor, at, { bounds }) {
      return shift(camera, scale(normalize(rayThrough(camera, at)), Math.log(factor) * WALK_RATE * diagonalOf(bounds)));
    },
    keys(camera, { turn, tilt, sideways, upwards, ahead }, { bounds }) {
      const step = scale([sideways, upwards, ahead + tilt], WALK_RATE * diagonalOf(bounds));
      return walk(look(camera, -turn * 1.4, 0), step);
    },
    // Walks most of the way there without leaving eye level.
    focus(camera, point) {
      const up = normalize(camera.up);
      const way = subtract(point, camera.eye);
      const level = add(way, up, -dot(way, up));
      return length(level) > 0 ? { ...camera, target: point, eye: add(camera.eye, level, 0.55) } : camera;
    },
  },
  flat: {
    drag: pan,
    pinch: zoomWithin,
    keys(camera, { turn, tilt, sideways, upwards, ahead }, scene) {
      const moved = pan(camera, [-(turn + sideways) * 1.5, -(tilt + upwards) * 1.5]);
      return zoomWithin(moved, Math.exp(ahead * 2), [0, 0], scene);
    },
    focus(camera, point) {
      const eye = add(point, axesOf(camera).forward, -project(camera, point).depth / 3);
      return { ...camera, target: point, eye };
    },
  },
};

/** Drawings are panned, a scene that opens indoors is walked, and anything else is orbited. */
export function navigationFor({ page, camera, bounds }: SceneFacts): Navigation {
  if (page) return 'flat';
  return isInside(camera.eye, bounds) ? 'walk' : 'orbit';
}
