// Chooses the avatars for a picture: the nearest few of those that the camera may see.
import type { Camera } from '../../protocol/api.js';
import type { Mat4 } from '../geometry/types.js';

/** In a crowd, more would hide the scene and make every picture depend on every move. */
const MAX_AVATARS = 16;
/** An avatar whose centre is just outside the picture may reach into it. */
const MARGIN_RADIANS = 0.2;

/** Those within `nearest` of the eye are left out: users who share a viewpoint should not be in each other's way. */
export function chooseAvatars<Someone extends { head: Mat4 }>(
  candidates: Iterable<Someone>,
  { eye, target, fov }: Camera,
  aspect: number,
  nearest: number,
): Someone[] {
  const forward = target.map((value, axis) => value - eye[axis]);
  const halfDiagonal = Math.atan(Math.tan((fov * Math.PI) / 360) * Math.hypot(1, aspect));
  const threshold = Math.cos(halfDiagonal + MARGIN_RADIANS) * Math.hypot(...forward);
  const seen: { someone: Someone; distance: number }[] = [];
  for (const someone of candidates) {
    const x = someone.head[12] - eye[0];
    const y = someone.head[13] - eye[1];
    const z = someone.head[14] - eye[2];
    const distance = Math.sqrt(x * x + y * y + z * z);
    if (distance > nearest && x * forward[0] + y * forward[1] + z * forward[2] > threshold * distance) {
      seen.push({ someone, distance });
    }
  }
  return seen
    .sort((a, b) => a.distance - b.distance)
    .slice(0, MAX_AVATARS)
    .map(({ someone }) => someone);
}
