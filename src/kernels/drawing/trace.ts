// The work that is done once for a layer in a view, when the sweep first needs it: where it is, and its walls.
import { popTo, stackTop } from './arena';
import { flattenContour, prepareFlattening } from './flatten';
import { Contour, Layer, Polygon, packed, ROUND, STROKE, Stroke } from './packed';
import { addVertex, beginPolyline, projectPolyline, thinPolyline, vertex, vertexCount } from './polyline';
import {
  isBoxHidden,
  isInSight,
  pushIdentity,
  pushSpace,
  pushToScreen,
  Space,
  TOLERANCE_PIXELS,
  toleranceNear,
} from './space';
import { strokePolyline } from './stroke';
import { clamp, HAIRLINE_SHIFT, SeenLayer, SMOOTH_SHIFT, useLayer, view } from './view';
import { beginPolygon, beginWalls, closeRing, lineTo } from './walls';

/** Keeps what is culled or cut clear of the picture's outermost pixels. */
const GUARD_PIXELS: f64 = 1;

/** Sets the pixels that a layer may touch to those around the current polyline. */
function surroundPolyline(seen: SeenLayer, marginPixels: f64): void {
  let left = Infinity;
  let top = Infinity;
  let right = -Infinity;
  let bottom = -Infinity;
  for (let index = 0; index < vertexCount; index++) {
    left = min(left, vertex(index).x);
    top = min(top, vertex(index).y);
    right = max(right, vertex(index).x);
    bottom = max(bottom, vertex(index).y);
  }
  seen.left = <i32>clamp(left - marginPixels, 0, view.width);
  seen.top = <i32>clamp(top - marginPixels, 0, view.height);
  seen.right = <i32>ceil(clamp(right + marginPixels, 0, view.width));
  seen.bottom = <i32>ceil(clamp(bottom + marginPixels, 0, view.height));
}

export function placeLayer(layer: Layer, seen: SeenLayer): void {
  const top = stackTop;
  const margin = layer.marginPixels + GUARD_PIXELS;
  const space = pushSpace(pushToScreen(0), margin);
  if (isInSight(space) && !isBoxHidden(space, 0, layer.minX, layer.minY, layer.maxX, layer.maxY)) {
    beginPolyline();
    addVertex(layer.minX, layer.minY, true);
    addVertex(layer.maxX, layer.minY, true);
    addVertex(layer.maxX, layer.maxY, true);
    addVertex(layer.minX, layer.maxY, true);
    projectPolyline(space, true);
    surroundPolyline(seen, margin);
  }
  seen.placed = 1;
  popTo(top);
}

/** Makes a contour the current polyline, unless all within `reach` of it is out of the picture. */
function flattenIfSeen(contour: Contour, space: Space, reach: f64): bool {
  if (isBoxHidden(space, reach, contour.minX, contour.minY, contour.maxX, contour.maxY)) return false;
  flattenContour(contour);
  return true;
}

function traceFill(polygon: Polygon, index: u32, space: Space): void {
  const top = stackTop;
  prepareFlattening(space, 0, 0);
  beginPolygon(index, space);
  for (let contour: u32 = 0; contour < polygon.contourCount; contour++) {
    if (!flattenIfSeen(packed<Contour>(polygon.contours, contour), space, 0)) continue;
    for (let point = 0; point < vertexCount; point++) lineTo(vertex(point).x, vertex(point).y);
    closeRing();
    popTo(top);
  }
}

/** A stroke measured in pixels is outlined after its path is projected, and any other before. */
function traceStroke(polygon: Polygon, stroke: Stroke, space: Space): void {
  const outlineSpace = stroke.inPixels ? pushSpace(pushIdentity(), GUARD_PIXELS) : space;
  const reach = stroke.inPixels ? 0 : stroke.reach;
  const top = stackTop;
  prepareFlattening(space, reach, stroke.join === ROUND && stroke.cap === ROUND ? 0 : reach);
  beginPolygon(0, outlineSpace);
  for (let index: u32 = 0; index < polygon.contourCount; index++) {
    const contour = packed<Contour>(polygon.contours, index);
    if (!flattenIfSeen(contour, space, reach)) continue;
    if (stroke.inPixels) projectPolyline(space, contour.closed !== 0);
    if (stroke.join === ROUND) thinPolyline(outlineSpace, stroke.radius);
    strokePolyline(outlineSpace, stroke, contour.closed !== 0);
    popTo(top);
  }
}

/** In perspective, one corner of the path speaks for all of it. */
function isHairline(layer: Layer, space: Space): bool {
  if (layer.kind !== STROKE) return false;
  const stroke = packed<Stroke>(layer.stroke);
  const contour = packed<Contour>(packed<Polygon>(layer.parts).contours);
  const pixel = stroke.inPixels ? 1 : toleranceNear(space, contour.minX, contour.minY, 0) / TOLERANCE_PIXELS;
  return 2 * stroke.radius < 0.5 * pixel;
}

export function traceLayer(layer: Layer, seen: SeenLayer): void {
  const top = stackTop;
  const space = pushSpace(pushToScreen(layer.transform), layer.marginPixels + GUARD_PIXELS);
  if (view.antialiased) seen.lineShift = isHairline(layer, space) ? HAIRLINE_SHIFT : SMOOTH_SHIFT;
  useLayer(seen);
  const blocks = beginWalls(seen);
  for (let index: u32 = 0; index < layer.partCount && isInSight(space); index++) {
    const polygon = packed<Polygon>(layer.parts, index);
    if (layer.kind === STROKE) traceStroke(polygon, packed<Stroke>(layer.stroke), space);
    else traceFill(polygon, index, space);
  }
  seen.blocks = blocks;
  popTo(top);
}
