// Draws one piece of a BSP tree. The order of the pieces decides what is seen, so there is no depth test; depths
// are only written, for the avatars, moved objects and translucent surfaces that come afterwards.
import { DEPTH, field, INVERSE_W, ORIGIN_X, ORIGIN_Y, PER_X, PER_Y, WEIGHT_B, WEIGHT_C } from '../scan/basis';
import { addSpan, boundsOf, gridShift, intersect, isEmpty, SPAN_BYTES, Span } from '../scan/grid';
import { discardOutline, Outline } from '../scan/outline';
import { outlinePolygon, outlineTriangle, polygonOf, setUpOutline } from '../scan/polygons';
import { alphaThreshold, beginPrimitive, depthsAt, lanesBefore, paintSpans } from '../scan/spans';
import { scanOutline } from '../scan/walls';
import { Cluster, MASK, POLYGONS } from '../scene';
import { area, RUNS, SETUP, SPANS, SPARE_SPANS, STRETCHES } from '../scratch';
import { channel, RUN_BYTES, Run, SPAN_COLORS } from '../shade/channels';
import { setRun, shadeWithAlpha } from '../shade/runs';
import { addressOf, follow, MAX_SURFACE_BYTES, pixelOffset, Sweep, WINDOW_FULL } from '../sweep';
import { BspCut, BspPiece } from './tree';
import { addUnsetParts, anyUnset, markSet } from './unset';

/** The columns of one sample row that a piece's cuts leave. */
@unmanaged
class Stretch {
  left: i32;
  right: i32;
}

/** @inline */
function stretchOf(s: Sweep, y: i32): Stretch {
  return changetype<Stretch>(area(s, STRETCHES) + <usize>(y - (s.top << gridShift(s))) * offsetof<Stretch>());
}

/** One term of the cut's distance over w, which is linear on the screen like any attribute. @inline */
function termOf(basis: usize, cut: BspCut, term: usize): f64 {
  const atA = <f64>cut.atA;
  return (
    atA * field(basis, INVERSE_W + term) +
    (cut.atB - atA) * field(basis, WEIGHT_B + term) +
    (cut.atC - atA) * field(basis, WEIGHT_C + term)
  );
}

/** Narrows the stretches to where a linear function of the screen, given from the basis's origin, has one sign. */
function keepSide(
  s: Sweep,
  atOrigin: f64,
  perPixelX: f64,
  perPixelY: f64,
  positive: bool,
  top: i32,
  bottom: i32,
): void {
  const samples: f64 = s.coverage ? 4 : 1;
  const originX = (<f64>field(area(s, SETUP), ORIGIN_X) + 0.5) * samples - 0.5;
  const originY = (<f64>field(area(s, SETUP), ORIGIN_Y) + 0.5) * samples - 0.5;
  const keepsRight = perPixelX >= 0 === positive;
  const scale = -1 / (perPixelX === 0 ? 1e-200 : perPixelX);
  for (let y = top; y < bottom; y++) {
    const border = <i32>ceil(originX + (atOrigin * samples + perPixelY * (<f64>y - originY)) * scale);
    const stretch = stretchOf(s, y);
    if (keepsRight) stretch.left = max(stretch.left, border);
    else stretch.right = min(stretch.right, border);
  }
}

/** Fills in the stretches of a rectangle's rows, and returns the rectangle around those that may get a sample. */
function findStretches(s: Sweep, piece: BspPiece, rectangle: v128): v128 {
  const basis = area(s, SETUP);
  const top = i32x4.extract_lane(rectangle, 1);
  const bottom = i32x4.extract_lane(rectangle, 3);
  for (let y = top; y < bottom; y++) {
    stretchOf(s, y).left = i32x4.extract_lane(rectangle, 0);
    stretchOf(s, y).right = i32x4.extract_lane(rectangle, 2);
  }
  for (let index = 0; index < piece.cutCount; index++) {
    const cut = follow<BspPiece, BspCut>(piece, piece.cutsAt + index * <i32>offsetof<BspCut>());
    keepSide(
      s,
      termOf(basis, cut, 0),
      termOf(basis, cut, PER_X),
      termOf(basis, cut, PER_Y),
      cut.keepsFront !== 0,
      top,
      bottom,
    );
  }
  // The far plane is one more cut.
  keepSide(s, field(basis, DEPTH), field(basis, DEPTH + PER_X), field(basis, DEPTH + PER_Y), true, top, bottom);
  let low = i32x4.splat(i32.MAX_VALUE);
  let high = i32x4.splat(0);
  for (let y = top; y < bottom; y++) {
    const stretch = stretchOf(s, y);
    if (stretch.left >= stretch.right || !(s.backToFront || anyUnset(s, y, stretch.left, stretch.right))) continue;
    const row = i32x4(stretch.left, y, stretch.right, y + 1);
    low = i32x4.min_s(low, row);
    high = i32x4.max_s(high, row);
  }
  return v128.shuffle<f32>(low, high, 0, 1, 6, 7);
}

/** Lists, at SPANS, what the piece sets of its polygon's spans. Returns the end of the list. */
function scanPiece(s: Sweep, piece: BspPiece, outline: Outline, nonZero: bool, reach: v128): usize {
  const rectangle = intersect(boundsOf(outline), reach);
  if (isEmpty(rectangle)) return area(s, SPANS);
  const within = findStretches(s, piece, rectangle);
  const end = scanOutline(s, outline, nonZero, within, area(s, SPARE_SPANS));
  let next = area(s, SPANS);
  for (let address = area(s, SPARE_SPANS); address < end; address += SPAN_BYTES) {
    const span = changetype<Span>(address);
    const left = max(span.left, stretchOf(s, span.y).left);
    const right = min(span.right, stretchOf(s, span.y).right);
    if (left < right)
      next = s.backToFront ? addSpan(next, span.y, left, right) : addUnsetParts(s, span.y, left, right, next);
  }
  return next;
}

function setSpan(s: Sweep, y: i32, left: i32, right: i32): void {
  const surfaces = i32x4.splat(<i32>addressOf(s.surface));
  for (let x = left; x < right; x += 4) {
    const at = pixelOffset(s, x, y);
    const inside = lanesBefore(x, right);
    v128.store(
      s.depths + at,
      v128.bitselect(i32x4.max_s(depthsAt(s, x, y), i32x4.splat(0)), v128.load(s.depths + at), inside),
    );
    v128.store(s.pixels + at, v128.bitselect(surfaces, v128.load(s.pixels + at), inside));
  }
  s.pixelsSet += right - left;
  if (!s.backToFront) markSet(s, y, left, right);
}

/** Sets the stretches of a span that its alpha mask keeps. */
function setMaskedSpan(s: Sweep, span: Span): void {
  setRun(area(s, RUNS), 0, s.surface, <f32>span.left, <f32>span.y);
  changetype<Run>(area(s, RUNS) + RUN_BYTES).start = (span.right - span.left) << 2;
  shadeWithAlpha(s, s.surface, area(s, RUNS) + RUN_BYTES, true);
  const threshold = alphaThreshold(s.sighting.actor);
  let start = span.left;
  for (let x = span.left; x <= span.right; x++) {
    if (x < span.right && <i32>load<u8>(channel(s, SPAN_COLORS) + ((x - span.left) << 2), 3) >= threshold) continue;
    if (start < x) setSpan(s, span.y, start, x);
    start = x + 1;
  }
}

function setSpans(s: Sweep, end: usize): void {
  const masked = s.sighting.actor.alphaMode === MASK;
  // The A-buffer keeps its own order within a pixel; the lists then only spare it what is hidden.
  if (s.coverage) paintSpans(s, area(s, SPANS), end);
  for (let address = area(s, SPANS); address < end; address += SPAN_BYTES) {
    const span = changetype<Span>(address);
    if (!s.coverage && masked) setMaskedSpan(s, span);
    else if (!s.coverage) setSpan(s, span.y, span.left, span.right);
    else if (!masked && !s.backToFront) markSet(s, span.y, span.left, span.right);
  }
}

function drawOutlined(
  s: Sweep,
  piece: BspPiece,
  outline: Outline,
  nonZero: bool,
  a: i32,
  b: i32,
  c: i32,
  tag: u32,
  reach: v128,
): void {
  const cluster = changetype<Cluster>(piece.cluster);
  if (!setUpOutline(s, outline, cluster, a, b, c)) return;
  const end = scanPiece(s, piece, outline, nonZero, reach);
  if (end === area(s, SPANS)) return;
  if (s.surfacesNext + MAX_SURFACE_BYTES > s.surfacesEnd) {
    s.overflow = WINDOW_FULL;
    return;
  }
  beginPrimitive(s, cluster, area(s, SETUP), a, b, c, tag);
  setSpans(s, end);
}

/** Draws a piece of the current actor within `reach`. `outlines` keeps each of the tree's Polygons' for the view. */
export function drawPiece(s: Sweep, piece: BspPiece, outlines: usize, reach: v128): void {
  const cluster = changetype<Cluster>(piece.cluster);
  const actor = s.sighting.actor;
  if (cluster.kind === POLYGONS) {
    const polygon = polygonOf(cluster, piece.primitive);
    const slot = outlines + (piece.polygon << 2);
    if (!load<usize>(slot)) store<usize>(slot, addressOf(outlinePolygon(s, actor, cluster, polygon, true)));
    if (s.overflow) return;
    drawOutlined(
      s,
      piece,
      load<Outline>(slot),
      polygon.nonZero !== 0,
      polygon.cornerA,
      polygon.cornerB,
      polygon.cornerC,
      polygon.tag,
      reach,
    );
    return;
  }
  const word = load<u32>(follow<Cluster, usize>(cluster, cluster.primitivesAt) + (piece.primitive << 2));
  const outline = outlineTriangle(s, actor, cluster, word);
  if (!outline) return;
  drawOutlined(s, piece, outline, false, word & 255, (word >> 8) & 255, (word >> 16) & 255, word >> 24, reach);
  discardOutline(s, outline);
}
