// A stroke by its definition: the union of a rectangle on each chord, and a piece at each join and cap.
import { curvesOf, flattenContour, pointOn } from '../../../geometry/curves.js';
import type { Contour } from '../../../geometry/path.js';
import type { Vec2 } from '../../../geometry/types.js';
import type { Stroke } from '../../../scene/drawing/drawing.js';

const DISC_SIDES = 64;

function moved([x, y]: Vec2, ...steps: Vec2[]): Vec2 {
  return steps.reduce((sum, step) => [sum[0] + step[0], sum[1] + step[1]], [x, y]);
}

function scaled([x, y]: Vec2, factor: number): Vec2 {
  return [x * factor, y * factor];
}

/** The direction from one point to another, as long as the radius. */
function heading(from: Vec2, to: Vec2, radius: number): Vec2 {
  return scaled([to[0] - from[0], to[1] - from[1]], radius / Math.hypot(to[0] - from[0], to[1] - from[1]));
}

function rectangle(from: Vec2, to: Vec2, [x, y]: Vec2): Vec2[] {
  return [moved(from, [y, -x]), moved(to, [y, -x]), moved(to, [-y, x]), moved(from, [-y, x])];
}

/** The slice of a disc that starts at the end of `spoke` and turns anticlockwise. */
function sector(center: Vec2, [x, y]: Vec2, turn: number): Vec2[] {
  const sides = Math.ceil((turn / (2 * Math.PI)) * DISC_SIDES) || 1;
  const rim = Array.from({ length: sides + 1 }, (_, side) => {
    const [cos, sin] = [Math.cos((turn * side) / sides), Math.sin((turn * side) / sides)];
    return moved(center, [x * cos - y * sin, x * sin + y * cos]);
  });
  return [center, ...rim];
}

function joinPiece(
  pivot: Vec2,
  before: Vec2,
  after: Vec2,
  { join = 'miter', miterLimit = 4 }: Partial<Stroke>,
): Vec2[] {
  const turn = Math.atan2(before[0] * after[1] - before[1] * after[0], before[0] * after[0] + before[1] * after[1]);
  // A right turn is the left turn of the path taken backwards.
  const [first, second] = turn > 0 ? [before, after] : [scaled(after, -1), scaled(before, -1)];
  const [from, to]: Vec2[] = [first, second].map(([x, y]) => [y, -x]);
  if (join === 'round') return sector(pivot, from, Math.abs(turn));
  const isMitered = join === 'miter' && 1 / Math.cos(turn / 2) <= miterLimit;
  const tip = moved(pivot, from, scaled(first, isMitered ? Math.tan(Math.abs(turn) / 2) : 0));
  return [pivot, moved(pivot, from), tip, moved(pivot, to)];
}

function capPiece(end: Vec2, outwards: Vec2, { cap }: Stroke): Vec2[] {
  if (cap === 'round') return sector(end, [outwards[1], -outwards[0]], Math.PI);
  return cap === 'square' ? rectangle(end, moved(end, outwards), outwards) : [];
}

/** Anticlockwise polygons, to be filled by the non-zero rule. */
export function strokePieces(contour: Contour, stroke: Stroke, tolerance: number): Vec2[][] {
  const radius = stroke.width / 2;
  const points = flattenContour(contour, tolerance);
  if (points.length === 1) return [radius, -radius].map((x) => capPiece(points[0], [x, 0], stroke));

  const corners = new Set(Array.from(curvesOf(contour), (curve) => String(pointOn(curve, 0))));
  const ends = contour.closed ? [...points.slice(1), points[0]] : points.slice(1);
  const headings = ends.map((end, at) => heading(points[at], end, radius));
  const pieces = ends.map((end, at) => rectangle(points[at], end, headings[at]));
  for (let at = contour.closed ? 0 : 1; at < headings.length; at++) {
    const before = headings[(at || headings.length) - 1];
    pieces.push(
      joinPiece(points[at], before, headings[at], corners.has(String(points[at])) ? stroke : { join: 'round' }),
    );
  }
  if (contour.closed) return pieces;
  const last = headings.length - 1;
  return [
    ...pieces,
    capPiece(points[0], scaled(headings[0], -1), stroke),
    capPiece(ends[last], headings[last], stroke),
  ];
}
