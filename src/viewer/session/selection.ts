// Marks the selected object in the picture: its box, its name, and for editors a handle that moves it.
import {
  type Bounds,
  centerOf,
  cornersOf,
  diagonalOf,
  distanceOf,
  project,
  type ScreenPoint,
} from '../../client/camera.js';
import type { Camera } from '../../client/index.js';
import { mix, type Vec3 } from '../../client/vector.js';
import { h } from '../dom.js';
import { moveHandle } from './move-handle.js';
import type { OpenSession } from './open-session.js';

/** The part of each edge that is drawn at either end. Corners show the box without caging the object. */
const CORNER_PART = 0.2;

type ToPixels = (at: ScreenPoint) => [number, number];

function cornerMarks(bounds: Bounds, camera: Camera, toPixels: ToPixels): Path2D {
  const path = new Path2D();
  const corners = cornersOf(bounds);
  const near = distanceOf(camera) / 100;
  corners.forEach((corner, index) => {
    for (const axisBit of [1, 2, 4]) {
      const [from, to] = [corner, mix(corner, corners[index ^ axisBit], CORNER_PART)].map((end) =>
        project(camera, end),
      );
      if (from.depth < near || to.depth < near) continue;
      path.moveTo(...toPixels(from.at));
      path.lineTo(...toPixels(to.at));
    }
  });
  return path;
}

/** The point that was clicked is left behind when somebody else moves the object. */
function isNear(point: Vec3, bounds: Bounds): boolean {
  const slack = diagonalOf(bounds) / 100;
  return point.every((value, axis) => value > bounds.min[axis] - slack && value < bounds.max[axis] + slack);
}

/** Maps name their features under `name`, `NAME` or `title`. */
function featureName(properties: Record<string, unknown> = {}): string | undefined {
  const value = Object.entries(properties).find(([key]) => /^(name|title)$/i.test(key))?.[1];
  return typeof value === 'string' ? value : undefined;
}

function strokeMarks(canvas: HTMLCanvasElement, marks: Path2D): void {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => side * devicePixelRatio);
  const context = Object.assign(canvas, { width, height }).getContext('2d') as CanvasRenderingContext2D;
  context.scale(devicePixelRatio, devicePixelRatio);
  // A dark edge keeps the marks visible on a light scene.
  for (const pen of [
    { strokeStyle: '#14171c80', lineWidth: 4 },
    { strokeStyle: '#f2b65c', lineWidth: 2 },
  ]) {
    Object.assign(context, pen, { lineCap: 'round' }).stroke(marks);
  }
}

export function selectionOverlay(session: OpenSession): HTMLElement {
  const { view } = session;
  const canvas = h('canvas', { 'aria-hidden': 'true' });
  const name = h('span', { class: 'grow', role: 'status' });
  const handle = moveHandle(session, update);
  const tag = h('div', { class: 'tag' }, session.canEdit && handle.element, name);
  const overlay = h('div', { class: 'selection', hidden: true }, canvas, tag);
  const toPixels: ToPixels = ([x, y]) => [
    (view.clientWidth + x * view.clientHeight) / 2,
    ((1 - y) * view.clientHeight) / 2,
  ];

  function update(): void {
    const { selected, hit } = session;
    // Viewers are not told an object's bounds, and see only its name at the point that they clicked.
    const bounds = handle.bounds() ?? selected?.bounds ?? (hit && { min: hit.point, max: hit.point });
    const { camera } = view;
    overlay.hidden = !selected?.visible || !bounds || view.hasAttribute('stereo') || Boolean(session.client.following);
    if (overlay.hidden || !selected || !bounds || !camera) return;
    const { at, depth } = project(camera, hit && isNear(hit.point, bounds) ? hit.point : centerOf(bounds));
    const [x, y] = toPixels(at);
    const label = featureName(hit?.properties) ?? hit?.part ?? selected.name ?? selected.id;
    if (name.textContent !== label) name.textContent = label;
    tag.hidden = depth <= 0;
    tag.style.translate = `${x}px ${y}px`;
    strokeMarks(canvas, cornerMarks(bounds, camera, toPixels));
  }

  for (const type of ['info', 'selection', 'settings'] as const) session.on(type, update);
  session.client.on('following', update);
  view.addEventListener('camerachange', update);
  new ResizeObserver(update).observe(view);
  for (const part of [view, tag]) part.addEventListener('keydown', (event) => onKey(session, event as KeyboardEvent));
  return overlay;
}

function onKey(session: OpenSession, { key }: KeyboardEvent): void {
  if (key === 'Escape') session.select();
  if (key === 'Delete' && session.canEdit && session.selected) void session.remove(session.selected);
}
