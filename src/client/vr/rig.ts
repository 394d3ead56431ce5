// Where the user's room stands in the scene, and how the thumbsticks move it.
import type { Camera } from '../../../protocol/api.js';
import { axesOf } from '../camera.js';
import { add, column, cross, fromColumns, type Mat4, multiply, normalize, scale, translation } from '../vector.js';

const METRES_PER_SECOND = 1.5;
/** Turning is in steps, since a smooth turn that the body does not feel makes people sick. */
const TURN_RADIANS = Math.PI / 6;
const DEAD_ZONE = 0.15;
const TURN_THRESHOLD = 0.7;

function stickOf(sources: Iterable<XRInputSource>, handedness: XRHandedness): [number, number] {
  const axes = [...sources].find((source) => source.handedness === handedness)?.gamepad?.axes ?? [];
  const read = (axis: number) => (Math.abs(axes[axis]) > DEAD_ZONE ? axes[axis] : 0);
  return [read(2), read(3)];
}

export class Rig {
  /** From the headset's reference space, in metres, to the scene. */
  toScene: Mat4;
  #turning = false;

  /** The head starts at the camera, facing its way, with the floor level. */
  constructor(camera: Camera, unitsPerMetre: number) {
    const [x, y] = [axesOf(camera).right, normalize(camera.up)];
    const z = scale(normalize(cross(x, y)), unitsPerMetre);
    this.toScene = fromColumns(scale(x, unitsPerMetre), scale(y, unitsPerMetre), z, camera.eye);
  }

  /** A pose in the scene, without the rig's scale. */
  place(pose: XRPose): Mat4 {
    const matrix = multiply(this.toScene, [...pose.transform.matrix]);
    const [x, y, z] = [0, 1, 2].map((index) => normalize(column(matrix, index)));
    return fromColumns(x, y, z, column(matrix, 3));
  }

  /** The left stick walks where the head faces. The right one turns, and rises or sinks. */
  steer(sources: Iterable<XRInputSource>, head: XRPose, seconds: number): void {
    const pose = [...head.transform.matrix];
    const [[sideways, back], [turn, sink]] = [stickOf(sources, 'left'), stickOf(sources, 'right')];
    const right = normalize([pose[0], 0, pose[2]]);
    const step = add(add([0, -sink, 0], right, sideways), cross(right, [0, 1, 0]), back);
    this.toScene = multiply(this.toScene, translation(scale(step, METRES_PER_SECOND * seconds)));
    const turning = Math.abs(turn) > TURN_THRESHOLD;
    if (turning && !this.#turning) this.#turnAbout(pose, -Math.sign(turn) * TURN_RADIANS);
    this.#turning = turning;
  }

  #turnAbout(head: Mat4, radians: number): void {
    const [cos, sin, pivot] = [Math.cos(radians), Math.sin(radians), column(head, 3)];
    const turn = fromColumns([cos, 0, -sin], [0, 1, 0], [sin, 0, cos], pivot);
    this.toScene = multiply(multiply(this.toScene, turn), translation(scale(pivot, -1)));
  }
}
