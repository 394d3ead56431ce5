// Recursive subdivision of splines and arcs for one view (Hersch, Vertical Scan-Conversion, section 4).
// A piece that is out of the picture is left as its chord, so zooming in adds depth but not breadth.
import { Contour, CUBIC, drawing, LINE } from './packed';
import { addVertex, beginPolyline, closePolyline } from './polyline';
import { isHidden, Space, toleranceNear } from './space';
import { length } from './view';

/** Each level divides the error by four: enough for a curve 10¹¹ pixels across. */
const MAX_DEPTH = 20;

/** A stroke is drawn no finer than this share of its reach, which bounds the work for an enormous one. */
export const FINEST_SHARE: f64 = 1e-8;

/** Which ends of a piece are ends of its segment. */
const START = 1;
const END = 2;

let space = changetype<Space>(0);
let reach: f64 = 0;
let cornerRadius: f64 = 0;

/**
 * `strokeReach` is how far around the path must be right. Joins and caps take their direction from the chords
 * beside them, so these must also point the right way to within the tolerance at `strokeCornerRadius`.
 */
export function prepareFlattening(layerSpace: Space, strokeReach: f64, strokeCornerRadius: f64): void {
  space = layerSpace;
  reach = strokeReach;
  cornerRadius = strokeCornerRadius;
}

/** Whether the chord will do for a piece with these control points, measured from its start (x, y). @inline */
function chordWillDo(
  x: f64,
  y: f64,
  x1: f64,
  y1: f64,
  x2: f64,
  y2: f64,
  x3: f64,
  y3: f64,
  error: f64,
  ends: i32,
): bool {
  const size = abs(x3) + abs(y3) + 3 * error;
  const tolerance = toleranceNear(space, x, y, size + reach) + reach * FINEST_SHARE;
  if (error > tolerance) return false;
  if (ends === 0) return true;
  const sideways = abs(x1 * y3 - y1 * x3) + abs(x2 * y3 - y2 * x3);
  return !(2 * cornerRadius * sideways > tolerance * (x3 * x3 + y3 * y3));
}

function flattenCubic(
  x0: f64,
  y0: f64,
  x1: f64,
  y1: f64,
  x2: f64,
  y2: f64,
  x3: f64,
  y3: f64,
  depth: i32,
  ends: i32,
): void {
  const error = 0.75 * max(length(x0 - 2 * x1 + x2, y0 - 2 * y1 + y2), length(x1 - 2 * x2 + x3, y1 - 2 * y2 + y3));
  if (
    depth === MAX_DEPTH ||
    chordWillDo(x0, y0, x1 - x0, y1 - y0, x2 - x0, y2 - y0, x3 - x0, y3 - y0, error, ends) ||
    isHidden(space, reach, x0, y0, x1, y1, x2, y2, x3, y3)
  ) {
    addVertex(x3, y3, (ends & END) !== 0);
    return;
  }
  const beforeX = (x0 + 2 * x1 + x2) * 0.25;
  const beforeY = (y0 + 2 * y1 + y2) * 0.25;
  const afterX = (x1 + 2 * x2 + x3) * 0.25;
  const afterY = (y1 + 2 * y2 + y3) * 0.25;
  const x = (beforeX + afterX) * 0.5;
  const y = (beforeY + afterY) * 0.5;
  flattenCubic(x0, y0, (x0 + x1) * 0.5, (y0 + y1) * 0.5, beforeX, beforeY, x, y, depth + 1, ends & START);
  flattenCubic(x, y, afterX, afterY, (x2 + x3) * 0.5, (y2 + y3) * 0.5, x3, y3, depth + 1, ends & END);
}

function flattenArc(x0: f64, y0: f64, weight: f64, x1: f64, y1: f64, x2: f64, y2: f64, depth: i32, ends: i32): void {
  const pull = weight / (1 + weight);
  const error = 0.5 * pull * length(x0 - 2 * x1 + x2, y0 - 2 * y1 + y2);
  if (
    depth === MAX_DEPTH ||
    chordWillDo(x0, y0, x1 - x0, y1 - y0, x1 - x0, y1 - y0, x2 - x0, y2 - y0, error, ends) ||
    isHidden(space, reach, x0, y0, x1, y1, x1, y1, x2, y2)
  ) {
    addVertex(x2, y2, (ends & END) !== 0);
    return;
  }
  const beforeX = x0 + (x1 - x0) * pull;
  const beforeY = y0 + (y1 - y0) * pull;
  const afterX = x2 + (x1 - x2) * pull;
  const afterY = y2 + (y1 - y2) * pull;
  const x = (beforeX + afterX) * 0.5;
  const y = (beforeY + afterY) * 0.5;
  const halfWeight = sqrt((1 + weight) * 0.5);
  flattenArc(x0, y0, halfWeight, beforeX, beforeY, x, y, depth + 1, ends & START);
  flattenArc(x, y, halfWeight, afterX, afterY, x2, y2, depth + 1, ends & END);
}

/** @inline */
function nth(numbers: usize, index: i32): f64 {
  return load<f64>(numbers + index * sizeof<f64>());
}

/** Leaves the contour on the stack as the current polyline. */
export function flattenContour(contour: Contour): void {
  // Each segment starts at the last two numbers of the one before.
  let n = drawing + contour.numbers;
  beginPolyline();
  addVertex(nth(n, 0), nth(n, 1), true);
  for (let index: u32 = 0; index < contour.verbCount; index++) {
    const verb = load<u8>(drawing + contour.verbs + index);
    if (verb === LINE) {
      addVertex(nth(n, 2), nth(n, 3), true);
      n += 2 * sizeof<f64>();
    } else if (verb === CUBIC) {
      flattenCubic(
        nth(n, 0),
        nth(n, 1),
        nth(n, 2),
        nth(n, 3),
        nth(n, 4),
        nth(n, 5),
        nth(n, 6),
        nth(n, 7),
        0,
        START | END,
      );
      n += 6 * sizeof<f64>();
    } else {
      flattenArc(nth(n, 0), nth(n, 1), nth(n, 2), nth(n, 3), nth(n, 4), nth(n, 5), nth(n, 6), 0, START | END);
      n += 5 * sizeof<f64>();
    }
  }
  if (contour.closed) closePolyline();
}
