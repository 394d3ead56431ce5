// The handle that moves the selected object: along the floor, or with Shift up and down. On a page, across it.
import { axesOf, type Bounds, centerOf, project, type ScreenPoint, slopeOf } from '../../client/camera.js';
import type { Camera } from '../../client/index.js';
import { add, cross, type Mat4, multiply, normalize, scale, translation, type Vec3 } from '../../client/vector.js';
import { iconButton } from '../controls.js';
import type { OpenSession } from './open-session.js';

/** How far an arrow key moves, in half-heights of the picture. */
const NUDGE = 0.03;
const ARROWS: Record<string, ScreenPoint | undefined> = {
  ArrowLeft: [-NUDGE, 0],
  ArrowRight: [NUDGE, 0],
  ArrowUp: [0, NUDGE],
  ArrowDown: [0, -NUDGE],
};
const LABEL = 'Move: drag, or use the arrow keys. With Shift, up and down.';

/** The object as this user has moved it, which is ahead of what the server has confirmed. */
interface Placement {
  id: string;
  matrix: Mat4;
  bounds: Bounds;
}

/** Screen distances count at the object's depth, and not where the ray meets the floor, which may be the horizon. */
function offsetFor(camera: Camera, anchor: Vec3, [x, y]: ScreenPoint, way: 'page' | 'floor' | 'lift'): Vec3 {
  const { right, up } = axesOf(camera);
  const vertical = normalize(camera.up);
  const second = { page: up, floor: cross(vertical, right), lift: vertical }[way];
  return scale(add(scale(right, x), second, y), project(camera, anchor).depth * slopeOf(camera));
}

export function moveHandle(session: OpenSession, moved: () => void) {
  const { view } = session;
  const element = iconButton('move', LABEL, () => {}, { class: 'icon-button handle' });
  let placement: Placement | undefined;
  let pointer: PointerEvent | undefined;

  function move(by: ScreenPoint, lift: boolean): void {
    const { selected, hit } = session;
    if (!selected?.bounds || !view.camera) return;
    const { id, matrix, bounds } = placement ?? {
      id: selected.id,
      matrix: session.matrixOf(selected.id),
      bounds: selected.bounds,
    };
    const way = view.navigation === 'flat' ? 'page' : lift ? 'lift' : 'floor';
    const offset = offsetFor(view.camera, hit?.point ?? centerOf(bounds), by, way);
    const [min, max] = [add(bounds.min, offset), add(bounds.max, offset)];
    placement = { id, matrix: multiply(translation(offset), matrix), bounds: { min, max } };
    if (hit) hit.point = add(hit.point, offset);
    session.update(id, { matrix: placement.matrix });
    moved();
  }

  element.addEventListener('pointerdown', (event) => {
    element.setPointerCapture(event.pointerId);
    pointer = event;
  });
  element.addEventListener('pointermove', (event) => {
    if (!pointer || !element.hasPointerCapture(event.pointerId)) return;
    const perPixel = 2 / view.clientHeight;
    move([(event.clientX - pointer.clientX) * perPixel, (pointer.clientY - event.clientY) * perPixel], event.shiftKey);
    pointer = event;
  });
  element.addEventListener('keydown', ({ key, shiftKey }) => ARROWS[key] && move(ARROWS[key], shiftKey));
  const forget = (): void => {
    placement = undefined;
  };
  session.on('selection', forget);
  session.on('info', () => session.isSettled && forget());
  return { element, bounds: () => placement?.bounds };
}
