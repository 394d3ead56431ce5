// The camera's moves, by what they must leave in place.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  axesOf,
  between,
  cornersOf,
  distanceOf,
  fit,
  look,
  orbit,
  pan,
  project,
  rayThrough,
  walk,
  zoom,
} from '../../src/client/camera.js';
import { add, dot } from '../../src/client/vector.js';

const number = (least, most) => fc.integer({ min: least * 100, max: most * 100 }).map((value) => value / 100);
const point = fc.tuple(number(-9, 9), number(-9, 9), number(-9, 9));
const screenPoint = fc.tuple(number(-1, 1), number(-1, 1));
const cameras = fc
  .record({ eye: point, target: point, up: fc.constantFrom([0, 1, 0], [0, 0, 1]), fov: number(20, 100) })
  .filter((camera) => distanceOf(camera) > 0.1);
const closeTo = (values) => values.map((value) => expect.closeTo(value, 6));
const holds = (...parts) => fc.assert(fc.property(...parts));

test('orbiting keeps the target and the distance, and looking keeps the eye; neither goes over a pole', () => {
  holds(cameras, number(-7, 7), number(-7, 7), (camera, yaw, pitch) => {
    expect(orbit(camera, yaw, pitch).target).toEqual(camera.target);
    expect(look(camera, yaw, pitch).eye).toEqual(camera.eye);
    expect(distanceOf(orbit(camera, yaw, pitch))).toBeCloseTo(distanceOf(camera));
    expect(dot(axesOf(orbit(camera, 0, pitch)).right, axesOf(camera).right)).toBeCloseTo(1);
  });
});

test('what is under the pointer stays there in a zoom, and goes with it in a pan', () => {
  holds(cameras, screenPoint, screenPoint, number(0.1, 9), (camera, at, by, factor) => {
    const held = add(camera.eye, rayThrough(camera, at), distanceOf(camera));
    expect(project(zoom(camera, factor, at), held).at).toEqual(closeTo(at));
    expect(project(pan(camera, by), held).at).toEqual(closeTo([at[0] + by[0], at[1] + by[1]]));
  });
});

test('walking keeps its height, wherever the camera looks', () => {
  holds(cameras, number(-5, 5), number(-5, 5), (camera, sideways, ahead) => {
    expect(dot(walk(camera, [sideways, 0, ahead]).eye, camera.up)).toBeCloseTo(dot(camera.eye, camera.up));
  });
});

test('fitting shows every corner, and one of them touches the edge', () => {
  holds(cameras, point, number(0.3, 3), (camera, min, aspect) => {
    const bounds = { min, max: add(min, [1, 2, 3]) };
    const fitted = fit(camera, bounds, aspect, 1);
    const reaches = cornersOf(bounds)
      .map((corner) => project(fitted, corner).at)
      .flatMap(([x, y]) => [Math.abs(x) / aspect, Math.abs(y)]);
    expect(Math.max(...reaches)).toBeCloseTo(1);
  });
});

test('a glide to the far side swings around the target and arrives', () => {
  const front = { eye: [0, 0, 5], target: [0, 0, 0], up: [0, 1, 0], fov: 60 };
  const back = { ...front, eye: [0, 0, -5] };
  expect(distanceOf(between(front, back, 0.5))).toBeCloseTo(5);
  expect(between(front, back, 1).eye).toEqual(closeTo(back.eye));
});
