// Paints a window of a drawing, layer by layer from the bottom. The stages, in order:
// trace (flatten, stroke, walls) once for a view; then crossings, spans or region, and coverage for each band.
import { popTo, stackTop } from './arena';
import { Canvas, composite, fillRow, finishCanvas, openRow, PIXEL_BYTES, pushCanvas } from './canvas';
import { addSpan, coverOn, latestProperties, paintRow, pushCoverage, setLatestProperties } from './coverage';
import { crossingsEnd, findCrossings, sortedCrossings, windingOf } from './crossings';
import { KEY_BYTES, upperOf } from './keys';
import { GROUP, Header, Ink, Layer, Polygon, packed, REGION } from './packed';
import { paintRegionRow, pushRegion } from './region';
import { Projection, pushInverse, pushToScreen } from './space';
import { placeLayer, traceLayer } from './trace';
import { BLOCK_SHIFT, lineShift, SeenLayer, seenOf, useLayer, useView, View } from './view';

export { arenaIsFull, resetArena } from './arena';
export { createView } from './view';

/** While picking, the canvas is one pixel, and a layer counts only if it shows there. */
let isPicking = false;

/** The paper's FILL, for one polygon and the scanlines of one row. */
function paintPolygonRow(layer: Layer, fromScreen: Projection, y: i32): void {
  const mask = packed<Polygon>(layer.parts).windingMask;
  for (let line = y << lineShift; line < (y + 1) << lineShift; line++) {
    const end = crossingsEnd(line);
    for (let crossing = sortedCrossings(line); crossing < end; crossing += KEY_BYTES) {
      const start = upperOf(crossing);
      for (let winding = windingOf(crossing); winding & mask; winding += windingOf(crossing)) crossing += KEY_BYTES;
      addSpan(start, upperOf(crossing));
    }
  }
  paintRow(packed<Ink>(layer.inks), fromScreen, y);
}

function sweep(layer: Layer, seen: SeenLayer, canvas: Canvas): void {
  if (seen.blocks === 0) traceLayer(layer, seen);
  useLayer(seen);
  const fromScreen = pushInverse(pushToScreen(layer.transform));
  if (layer.kind === REGION) pushRegion(layer);
  coverOn(canvas, layer.kind === REGION);
  const top = stackTop;
  const bottom = min(seen.bottom, canvas.bottom);
  for (let y = max(seen.top, canvas.top); y < bottom; ) {
    const block = y >> BLOCK_SHIFT;
    const end = min(bottom, (block + 1) << BLOCK_SHIFT);
    const stretches = load<usize>(seen.blocks + (block - (seen.top >> BLOCK_SHIFT)) * sizeof<usize>());
    if (stretches === 0) y = end;
    else findCrossings(stretches, y << lineShift, end << lineShift);
    for (; y < end; y++) {
      if (layer.kind === REGION) paintRegionRow(fromScreen, y);
      else paintPolygonRow(layer, fromScreen, y);
    }
    popTo(top);
  }
}

function paintContents(layer: Layer, canvas: Canvas): void {
  if (layer.kind !== GROUP) sweep(layer, seenOf(layer), canvas);
  else for (let part: u32 = 0; part < layer.partCount; part++) paintLayer(packed<Layer>(layer.parts, part), canvas);
}

function pushCanvasFor(seen: SeenLayer, parent: Canvas): Canvas {
  const top = max(seen.top, parent.top);
  return pushCanvas(
    max(seen.left, parent.left),
    min(seen.right, parent.right),
    top,
    min(seen.bottom, parent.bottom),
    0,
    0,
  );
}

/** Paints a layer on a canvas of its own, and that through its clip and opacity. False if nothing showed. */
function paintApart(layer: Layer, parent: Canvas): bool {
  const canvas = pushCanvasFor(seenOf(layer), parent);
  paintContents(layer, canvas);
  if (!canvas.isUsed) return false;
  let mask: Canvas | null = null;
  if (layer.clip !== 0) {
    const properties = latestProperties;
    mask = pushCanvasFor(seenOf(layer), parent);
    paintLayer(packed<Layer>(layer.clip), mask);
    setLatestProperties(properties);
    if (!mask.isUsed || (isPicking && load<u32>(openRow(mask, 0, 0)) === 0)) return false;
  }
  composite(canvas, mask, layer.opacity, parent);
  return true;
}

function paintLayer(layer: Layer, canvas: Canvas): void {
  const seen = seenOf(layer);
  if (!seen.placed) placeLayer(layer, seen);
  if (max(seen.top, canvas.top) >= min(seen.bottom, canvas.bottom)) return;
  if (max(seen.left, canvas.left) >= min(seen.right, canvas.right)) return;
  const top = stackTop;
  const properties = latestProperties;
  if (layer.kind !== REGION && layer.clip === 0 && layer.opacity === 1) paintContents(layer, canvas);
  else if (!paintApart(layer, canvas)) setLatestProperties(properties);
  popTo(top);
}

function paintDrawing(seenBy: View, canvas: Canvas): void {
  useView(seenBy);
  setLatestProperties(0);
  pushCoverage(canvas.left, canvas.right);
  paintLayer(packed<Layer>(packed<Header>(0).root), canvas);
}

/**
 * Writes straight-alpha RGBA8 over `background`, which is opaque or 0. Over 0, an empty window is not written at all.
 * `out` is the address of pixel (0, y).
 */
export function paint(
  seenBy: View,
  left: i32,
  right: i32,
  y: i32,
  rows: i32,
  out: usize,
  strideBytes: usize,
  background: u32,
): bool {
  const top = stackTop;
  const canvas = pushCanvas(left, right, y, y + rows, out + left * PIXEL_BYTES, strideBytes);
  for (let row = y; row < y + rows; row++) fillRow(canvas, row, background);
  canvas.isUsed = background !== 0;
  isPicking = false;
  paintDrawing(seenBy, canvas);
  if (canvas.isUsed) finishCanvas(canvas, background !== 0);
  popTo(top);
  return canvas.isUsed;
}

/** The properties of the topmost layer at pixel (0, 0): their offset, 0 if it has none, or -1 if no layer is there. */
export function pick(seenBy: View): i32 {
  const top = stackTop;
  const canvas = pushCanvas(0, 1, 0, 1, 0, 0);
  isPicking = true;
  paintDrawing(seenBy, canvas);
  popTo(top);
  return canvas.isUsed ? latestProperties : -1;
}
