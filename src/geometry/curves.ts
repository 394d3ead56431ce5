// Single segments of a path as rational Bézier curves: points on them, parts of them, their boxes and their chords.
import { type Box, emptyBox, includePoint } from './box.js';
import { ARC, type Contour, CUBIC, LINE, type Path, type PathBuilder, VERB_NUMBERS } from './path.js';
import type { Vec2, Vec3 } from './types.js';

/** Control points as (x·weight, y·weight, weight): two for a line, three for an arc, four for a cubic. */
export type Curve = Vec3[];

/** The segments of a contour, with the line that closes it. */
export function* curvesOf({ verbs, numbers, closed }: Contour): Generator<Curve> {
  const point = (at: number, weight = 1): Vec3 => [numbers[at] * weight, numbers[at + 1] * weight, weight];
  let at = 0;
  for (const verb of verbs) {
    if (verb === LINE) yield [point(at), point(at + 2)];
    else if (verb === CUBIC) yield [point(at), point(at + 2), point(at + 4), point(at + 6)];
    else yield [point(at), point(at + 3, numbers[at + 2]), point(at + 5)];
    at += VERB_NUMBERS[verb];
  }
  if (closed && (numbers[at] !== numbers[0] || numbers[at + 1] !== numbers[1])) yield [point(at), point(0)];
}

function project([x, y, weight]: Vec3): Vec2 {
  return [x / weight, y / weight];
}

/** De Casteljau's construction, with the first `late` steps taken at `to` and the others at `from`. */
function blossom(curve: Curve, from: number, to: number, late: number): Vec3 {
  let points = curve;
  for (let step = 0; points.length > 1; step++) {
    const t = step < late ? to : from;
    const before = points;
    points = before.slice(1).map(([x, y, weight], index) => {
      const [x0, y0, weight0] = before[index];
      return [x0 * (1 - t) + x * t, y0 * (1 - t) + y * t, weight0 + (weight - weight0) * t];
    });
  }
  return points[0];
}

export function pointOn(curve: Curve, t: number): Vec2 {
  return project(blossom(curve, t, t, 0));
}

/** Continues a path with the part of a curve between two parameters. */
export function appendPart(builder: PathBuilder, curve: Curve, from: number, to: number): void {
  const part = curve.map((_, index) => blossom(curve, from, to, index));
  const numbers = part.slice(1).flatMap(project);
  if (part.length === 3) builder.add(ARC, part[1][2] / Math.sqrt(part[0][2] * part[2][2]), ...numbers);
  else builder.add(part.length === 2 ? LINE : CUBIC, ...numbers);
}

/** How many equal steps of the parameter keep the chords within `tolerance` of the curve (Wang's bound). */
function stepsFor(curve: Curve, tolerance: number): number {
  const points = curve.map(project);
  let bend = 0;
  for (let at = 2; at < points.length; at++) {
    const [a, b, c] = points.slice(at - 2);
    bend = Math.max(bend, Math.hypot(a[0] - 2 * b[0] + c[0], a[1] - 2 * b[1] + c[1]));
  }
  return Math.ceil(Math.sqrt((0.75 * bend) / tolerance)) || 1;
}

/** A contour as a polyline, whatever the view. No point repeats the one before it. */
export function flattenContour(contour: Contour, tolerance: number): Vec2[] {
  const points: Vec2[] = [[contour.numbers[0], contour.numbers[1]]];
  const same = (a: Vec2, b: Vec2) => a[0] === b[0] && a[1] === b[1];
  for (const curve of curvesOf(contour)) {
    const steps = stepsFor(curve, tolerance);
    for (let step = 1; step <= steps; step++) {
      const point = pointOn(curve, step / steps);
      if (!same(point, points[points.length - 1])) points.push(point);
    }
  }
  if (contour.closed && points.length > 1 && same(points[0], points[points.length - 1])) points.pop();
  return points;
}

/** The parameters at which a curve turns round along an axis. */
function turningPoints(curve: Curve, axis: number): number[] {
  const [, p1, p2, p3] = curve.map((point) => point[axis] / point[2] - curve[0][axis]);
  const weight = curve[1][2];
  // Both kinds have a derivative that vanishes where a·t² + b·t + c does.
  const [a, b, c] =
    curve.length === 4
      ? [p3 - 3 * p2 + 3 * p1, 2 * (p2 - 2 * p1), p1]
      : [(weight - 1) * p2, p2 - 2 * weight * p1, weight * p1];
  const q = -(b + (b < 0 ? -1 : 1) * Math.sqrt(b * b - 4 * a * c)) / 2;
  return [q / a, c / q].filter((t) => t > 0 && t < 1);
}

/** The smallest box around a path; for an empty path, `emptyBox()`. */
export function pathBox(path: Path): Box {
  const box = emptyBox();
  for (const contour of path) {
    const { verbs, numbers } = contour;
    if (verbs.every((verb) => verb === LINE)) {
      for (let at = 0; at < numbers.length; at += 2) includePoint(box, numbers[at], numbers[at + 1]);
      continue;
    }
    includePoint(box, numbers[0], numbers[1]);
    for (const curve of curvesOf(contour)) {
      includePoint(box, ...project(curve[curve.length - 1]));
      if (curve.length === 2) continue;
      for (const t of [...turningPoints(curve, 0), ...turningPoints(curve, 1)]) includePoint(box, ...pointOn(curve, t));
    }
  }
  return box;
}
