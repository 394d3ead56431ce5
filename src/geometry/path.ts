// Outlines made of lines, splines and arcs, and the builder that makes them.
import { type Affine, applyAffine } from './affine.js';
import type { Vec2 } from './types.js';

/** Takes `x, y`. */
export const LINE = 0;
/** Takes `x1, y1, x2, y2, x, y`. A quadratic spline is stored as the cubic that equals it. */
export const CUBIC = 1;
/** Takes `weight, x1, y1, x, y`: a rational quadratic, which is an exact elliptical arc under any affine map. */
export const ARC = 2;

export type Verb = typeof LINE | typeof CUBIC | typeof ARC;

/** How many numbers each verb takes. */
export const VERB_NUMBERS = [2, 6, 5];

export interface Contour {
  verbs: Verb[];
  /** The starting point, then the numbers of each verb. */
  numbers: number[];
  /** Matters to strokes only: a fill closes every contour. */
  closed: boolean;
}

export type Path = Contour[];

/** An arc as SVG describes it. */
export interface ArcOptions {
  radiusX: number;
  radiusY: number;
  rotationDegrees?: number;
  large?: boolean;
  /** Whether it runs the way that leads from +x to +y. */
  sweep?: boolean;
}

/**
 * @example
 * const leaf = new PathBuilder().moveTo(0, 0).quadraticTo(1, 0, 1, 1).quadraticTo(0, 1, 0, 0).close().path;
 */
export class PathBuilder {
  readonly path: Path = [];
  private open: Contour | undefined;
  private x = 0;
  private y = 0;

  moveTo(x: number, y: number): this {
    this.open = undefined;
    this.x = x;
    this.y = y;
    return this;
  }

  lineTo(x: number, y: number): this {
    return this.add(LINE, x, y);
  }

  quadraticTo(x1: number, y1: number, x: number, y: number): this {
    return this.cubicTo((this.x + 2 * x1) / 3, (this.y + 2 * y1) / 3, (x + 2 * x1) / 3, (y + 2 * y1) / 3, x, y);
  }

  cubicTo(x1: number, y1: number, x2: number, y2: number, x: number, y: number): this {
    return this.add(CUBIC, x1, y1, x2, y2, x, y);
  }

  /** Radii too small to reach (x, y) grow until they do, and a radius of zero gives a line. */
  arcTo(
    { radiusX, radiusY, rotationDegrees = 0, large = false, sweep = false }: ArcOptions,
    x: number,
    y: number,
  ): this {
    if (x === this.x && y === this.y) return this;
    const [cos, sin] = [Math.cos, Math.sin].map((ratio) => ratio((rotationDegrees * Math.PI) / 180));
    const [halfX, halfY] = [(this.x - x) / 2, (this.y - y) / 2];
    // In the space where the ellipse is the unit circle, the chord runs from (u, v) to (-u, -v).
    const u = (cos * halfX + sin * halfY) / Math.abs(radiusX);
    const v = (cos * halfY - sin * halfX) / Math.abs(radiusY);
    const halfChord = Math.hypot(u, v);
    if (!(halfChord > 0 && halfChord < Infinity)) return this.lineTo(x, y);

    const growth = Math.max(1, halfChord);
    const [rx, ry] = [Math.abs(radiusX) * growth, Math.abs(radiusY) * growth];
    const shortTurn = 2 * Math.asin(halfChord / growth);
    const rise = ((large === sweep ? -1 : 1) * Math.cos(shortTurn / 2)) / halfChord;
    const [centerU, centerV] = [rise * v, -rise * u];
    const frame: Affine = [rx * cos, rx * sin, -ry * sin, ry * cos, x + halfX, y + halfY];
    [frame[4], frame[5]] = applyAffine(frame, centerU, centerV);
    const turn = (large ? 2 * Math.PI - shortTurn : shortTurn) * (sweep ? 1 : -1);
    return this.turnOnCircle(frame, Math.atan2(v / growth - centerV, u / growth - centerU), turn, [x, y]);
  }

  close(): this {
    const contour = this.contour();
    contour.closed = true;
    return this.moveTo(contour.numbers[0], contour.numbers[1]);
  }

  /** A contour through the points. A single point is a line of no length, which a round cap shows as a dot. */
  polyline(points: readonly (readonly number[])[], closed = false): this {
    if (points.length === 0) return this;
    this.moveTo(points[0][0], points[0][1]);
    for (let at = points.length > 1 ? 1 : 0; at < points.length; at++) this.lineTo(points[at][0], points[at][1]);
    return closed ? this.close() : this;
  }

  /** Starts where SVG does, so that dashes fall in the same places. */
  ellipse(centerX: number, centerY: number, radiusX: number, radiusY = radiusX): this {
    const start: Vec2 = [centerX + radiusX, centerY];
    this.moveTo(...start);
    return this.turnOnCircle([radiusX, 0, 0, radiusY, centerX, centerY], 0, 2 * Math.PI, start).close();
  }

  /** Corner radii are cut down to half the sides. */
  rect(x: number, y: number, width: number, height: number, radiusX = 0, radiusY = radiusX): this {
    const [right, bottom] = [x + width, y + height];
    const [rx, ry] = [Math.min(radiusX, width / 2), Math.min(radiusY, height / 2)];
    if (!(rx > 0 && ry > 0)) return this.moveTo(x, y).lineTo(right, y).lineTo(right, bottom).lineTo(x, bottom).close();
    this.moveTo(x + rx, y);
    this.lineTo(right - rx, y).add(ARC, Math.SQRT1_2, right, y, right, y + ry);
    this.lineTo(right, bottom - ry).add(ARC, Math.SQRT1_2, right, bottom, right - rx, bottom);
    this.lineTo(x + rx, bottom).add(ARC, Math.SQRT1_2, x, bottom, x, bottom - ry);
    this.lineTo(x, y + ry).add(ARC, Math.SQRT1_2, x, y, x + rx, y);
    return this.close();
  }

  /** Appends a segment that ends at the last two numbers. */
  add(verb: Verb, ...numbers: number[]): this {
    const contour = this.contour();
    contour.verbs.push(verb);
    contour.numbers.push(...numbers);
    this.x = numbers[numbers.length - 2];
    this.y = numbers[numbers.length - 1];
    return this;
  }

  private contour(): Contour {
    if (!this.open) {
      this.open = { verbs: [], numbers: [this.x, this.y], closed: false };
      this.path.push(this.open);
    }
    return this.open;
  }

  /** Follows the image of the unit circle under `frame`, a quarter turn at most at a time. */
  private turnOnCircle(frame: Affine, from: number, turn: number, end: Vec2): this {
    const count = Math.max(1, Math.ceil(Math.abs(turn) / (Math.PI / 2) - 1e-9));
    const step = turn / count;
    const weight = Math.cos(step / 2);
    const at = (angle: number, radius: number) =>
      applyAffine(frame, radius * Math.cos(angle), radius * Math.sin(angle));
    for (let piece = 1; piece <= count; piece++) {
      const angle = from + piece * step;
      this.add(ARC, weight, ...at(angle - step / 2, 1 / weight), ...(piece === count ? end : at(angle, 1)));
    }
    return this;
  }
}

export function transformPath(path: Path, map: Affine): Path {
  return path.map(({ verbs, numbers, closed }) => {
    const moved: number[] = applyAffine(map, numbers[0], numbers[1]);
    for (const verb of verbs) {
      const end = moved.length + VERB_NUMBERS[verb];
      if (verb === ARC) moved.push(numbers[moved.length]);
      while (moved.length < end) moved.push(...applyAffine(map, numbers[moved.length], numbers[moved.length + 1]));
    }
    return { verbs, numbers: moved, closed };
  });
}
