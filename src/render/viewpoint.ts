// The matrices between the world and one eye's screen.
import { LinecastError } from '../../protocol/errors.js';
import { invert, multiply, translation } from '../geometry/matrix.js';
import type { Mat4, Vec3 } from '../geometry/types.js';
import type { Eye, RenderView } from './view.js';

export interface Viewpoint {
  /** In samples, which are pixels unless the view is supersampled. */
  width: number;
  height: number;
  /** From the camera's space to the world. */
  pose: Mat4;
  /** Where the camera is. Places in the world are measured from here when they are 32-bit floats. */
  origin: Vec3;
  /** To the kernels' clip space: (x·w, y·w, depth·w, w), with pixel centres on whole numbers and depth from 2 to 0. */
  toClip: Mat4;
  fromClip: Mat4;
  /** From clip space to the world, less `origin`. */
  fromClipToLocal: Mat4;
}

function inverseOf(matrix: Mat4, name: string): Mat4 {
  const inverse = invert(matrix);
  if (!inverse?.every(Number.isFinite)) throw new LinecastError('bad_request', `${name} has no inverse`);
  return inverse;
}

export function viewpointOf({ viewMatrix, projectionMatrix }: Eye, width: number, height: number): Viewpoint {
  const viewport = [width / 2, 0, 0, 0, 0, -height / 2, 0, 0, 0, 0, -1, 0, (width - 1) / 2, (height - 1) / 2, 1, 1];
  const lens = multiply(viewport, projectionMatrix);
  const pose = inverseOf(viewMatrix, 'viewMatrix');
  const unproject = inverseOf(lens, 'projectionMatrix');
  const origin: Vec3 = [pose[12], pose[13], pose[14]];
  return {
    width,
    height,
    pose,
    origin,
    toClip: multiply(lens, viewMatrix),
    fromClip: multiply(pose, unproject),
    fromClipToLocal: multiply(multiply(translation([-origin[0], -origin[1], -origin[2]]), pose), unproject),
  };
}

/** The columns of the picture that each eye fills. */
export function eyeColumns({ width, eyes }: RenderView): { start: number; width: number }[] {
  if (eyes.length === 1) return [{ start: 0, width }];
  return [
    { start: 0, width: width >> 1 },
    { start: width >> 1, width: width - (width >> 1) },
  ];
}
