// Two eyes from one camera, for side-by-side stereo without a headset.
import type { Camera } from '../../protocol/api.js';
import { axesOf, distanceOf, slopeOf } from './camera.js';
import { add, fromColumns, invertPose, type Mat4, scale } from './vector.js';

export interface Eye {
  viewMatrix: Mat4;
  projectionMatrix: Mat4;
}

/** The photographers' rule for comfort: the eyes are a thirtieth of the subject's distance apart. */
const SEPARATION = 1 / 30;
const NEAR = 1 / 1000;

/** Parallel eyes with off-centre frustums that meet at the target. Turning them inwards would skew the pictures. */
export function stereoEyes(camera: Camera, eyeAspect: number): [Eye, Eye] {
  const { right, up, forward } = axesOf(camera);
  const distance = distanceOf(camera);
  const [scaleX, scaleY] = [1 / (slopeOf(camera) * eyeAspect), 1 / slopeOf(camera)];
  const eyeAt = (offset: number): Eye => ({
    viewMatrix: invertPose(fromColumns(right, up, scale(forward, -1), add(camera.eye, right, offset * distance))),
    projectionMatrix: [scaleX, 0, 0, 0, 0, scaleY, 0, 0, -offset * scaleX, 0, -1, -1, 0, 0, -2 * NEAR * distance, 0],
  });
  return [eyeAt(-SEPARATION / 2), eyeAt(SEPARATION / 2)];
}
