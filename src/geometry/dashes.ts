// Cuts a path into dashes. The pieces are still curves, so they stay smooth at any zoom.
import { appendPart, type Curve, curvesOf, pointOn } from './curves.js';
import { type Contour, type Path, PathBuilder } from './path.js';

/** Chords that measure a curve: they place a dash to within about a ten-thousandth of the curve's length. */
const MEASURING_STEPS = 64;

/** A dash of no length gets this share of the pattern, so that its caps know which way to face. */
const LEAST_DASH = 1e-6;

interface Measured {
  curve: Curve;
  /** From the start of the contour to equal steps of the curve's parameter. */
  distances: number[];
}

function measure(contour: Contour): Measured[] {
  let distance = 0;
  return Array.from(curvesOf(contour), (curve) => {
    const steps = curve.length === 2 ? 1 : MEASURING_STEPS;
    const distances = [distance];
    let before = pointOn(curve, 0);
    for (let step = 1; step <= steps; step++) {
      const point = pointOn(curve, step / steps);
      distance += Math.hypot(point[0] - before[0], point[1] - before[1]);
      distances.push(distance);
      before = point;
    }
    return { curve, distances };
  });
}

function endOf({ distances }: Measured): number {
  return distances[distances.length - 1];
}

function parameterAt({ distances }: Measured, distance: number): number {
  const step = distances.findIndex((reached) => reached > distance) - 1;
  if (step < 0) return distance <= distances[0] ? 0 : 1;
  return (step + (distance - distances[step]) / (distances[step + 1] - distances[step])) / (distances.length - 1);
}

/** The stretches between 0 and `length` where the pattern has a dash. */
function* dashesAlong(length: number, pattern: number[], period: number, offset: number): Generator<[number, number]> {
  let start = -(((offset % period) + period) % period);
  for (let index = 0; start < length; index = (index + 2) % pattern.length) {
    const end = start + Math.max(pattern[index], period * LEAST_DASH);
    if (end > 0) yield [Math.max(0, start), Math.min(length, end)];
    start += pattern[index] + pattern[index + 1];
  }
}

function cut(curves: Measured[], dashes: [number, number][], closed: boolean): Path {
  const builder = new PathBuilder();
  let first = 0;
  for (const [from, to] of dashes) {
    while (endOf(curves[first]) <= from) first++;
    builder.moveTo(...pointOn(curves[first].curve, parameterAt(curves[first], from)));
    for (let at = first; at < curves.length && curves[at].distances[0] < to; at++) {
      appendPart(builder, curves[at].curve, parameterAt(curves[at], from), parameterAt(curves[at], to));
    }
  }
  const { path } = builder;
  if (!closed || dashes[0]?.[0] !== 0 || dashes[dashes.length - 1][1] < endOf(curves[curves.length - 1])) return path;

  // The dash that runs over the start of a closed contour is one dash, with a join.
  const [head, ...others] = path;
  const tail = others.pop();
  if (!tail) return [{ ...head, closed }];
  const numbers = tail.numbers.concat(head.numbers.slice(2));
  return [...others, { verbs: tail.verbs.concat(head.verbs), numbers, closed: false }];
}

/**
 * A pattern with a negative length, or none at all, leaves the path whole, as in SVG.
 * `expect` hears how many dashes a contour will give before they are made, and may throw.
 */
export function dashPath(path: Path, dashes: number[], offset = 0, expect?: (count: number) => void): Path {
  const pattern = dashes.length % 2 === 0 ? dashes : [...dashes, ...dashes];
  const period = pattern.reduce((sum, length) => sum + length, 0);
  if (!(period > 0 && period < Infinity) || pattern.some((length) => length < 0)) return path;
  return path.flatMap((contour) => {
    const curves = measure(contour);
    const length = curves.length > 0 ? endOf(curves[curves.length - 1]) : 0;
    if (length === 0) return [contour];
    expect?.((Math.ceil(length / period) * pattern.length) / 2);
    return cut(curves, [...dashesAlong(length, pattern, period, offset)], contour.closed);
  });
}
