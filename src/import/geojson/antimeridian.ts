// Longitudes made continuous, so that shapes which cross the antimeridian stay whole, and then cut where the map ends.
import type { Vec2 } from '../../geometry/types.js';
import type { Figure } from './features.js';

/** Degrees by which a shape may overhang the map's edge through rounding. */
const SLACK = 1e-6;

export function rangeOf(contour: Vec2[], axis: 0 | 1): Vec2 {
  let [least, most] = [Infinity, -Infinity];
  for (const point of contour) {
    least = Math.min(least, point[axis]);
    most = Math.max(most, point[axis]);
  }
  return [least, most];
}

const shifted = (contour: Vec2[], degrees: number) =>
  degrees ? contour.map(([x, y]): Vec2 => [x + degrees, y]) : contour;

/** An edge from one side of the world to the other, as in a frame around the map or along a pole. */
function spansTheMap(contour: Vec2[], end: number): boolean {
  const [before, from, to, after] = [-2, -1, 0, 1].map((step) => contour[end + step]?.[0]);
  const staysOnEdge = (neighbour: number | undefined, at: number) => neighbour === undefined || neighbour === at;
  return Math.abs(to - from) > 360 - SLACK && (staysOnEdge(before, from) || staysOnEdge(after, to));
}

/** Takes each edge the short way round. A ring that then fails to close goes round a pole, and is closed through it. */
function unwrapContour(contour: Vec2[], isRing: boolean, onCrossing: () => void): Vec2[] {
  const points = isRing ? [...contour, contour[0]] : contour;
  let offset = 0;
  const unwrapped = points.map((point, at): Vec2 => {
    const step = at > 0 ? point[0] - points[at - 1][0] : 0;
    if (Math.abs(step) > 180 && !spansTheMap(points, at)) {
      offset -= 360 * Math.round(step / 360);
      onCrossing();
    }
    return offset === 0 ? point : [point[0] + offset, point[1]];
  });
  if (!isRing) return unwrapped;
  if (offset === 0) return unwrapped.slice(0, -1);
  const [south, north] = rangeOf(contour, 1);
  const pole = south + north < 0 ? -90 : 90;
  return [...unwrapped, [contour[0][0] + offset, pole], [contour[0][0], pole]];
}

export function unwrap({ kind, contours }: Figure, onCrossing: () => void): Figure {
  const [outer, ...holes] = contours.map((contour) => unwrapContour(contour, kind === 'polygon', onCrossing));
  const [west, east] = rangeOf(outer, 0);
  const intoOuter = (hole: Vec2[]) => shifted(hole, 360 * Math.round(((west + east) / 2 - hole[0][0]) / 360 - SLACK));
  return { kind, contours: [outer, ...holes.map(intoOuter)] };
}

/** The shortest run of longitudes, in whole degrees, that holds every figure. */
export function longitudeSpan(figures: Figure[]): { west: number; degrees: number } {
  const isCovered = new Uint8Array(360);
  for (const { contours } of figures) {
    const [west, east] = rangeOf(contours[0], 0).map(Math.floor);
    for (let at = west; at <= Math.min(east, west + 360); at++) isCovered[(((at + 180) % 360) + 360) % 360] = 1;
  }
  let widest = { end: 0, gap: 0 };
  for (let at = 0, gap = 0; at < 720; at++) {
    if (isCovered[at % 360] && gap > widest.gap) widest = { end: at % 360, gap };
    gap = isCovered[at % 360] ? 0 : gap + 1;
  }
  return { west: widest.end - 180, degrees: 360 - widest.gap };
}

/** The stretches of a contour on one side of a meridian. `side` is 1 for the east and −1 for the west. */
function stretchesBeside(points: Vec2[], meridian: number, side: number): Vec2[][] {
  const stretches: Vec2[][] = [[]];
  const isInside = ([x]: Vec2) => side * (x - meridian) >= 0;
  for (const [at, point] of points.entries()) {
    const previous = points[at - 1];
    if (previous && isInside(previous) !== isInside(point)) {
      if (isInside(point)) stretches.push([]);
      const share = (meridian - previous[0]) / (point[0] - previous[0]);
      stretches[stretches.length - 1].push([meridian, previous[1] + share * (point[1] - previous[1])]);
    }
    if (isInside(point)) stretches[stretches.length - 1].push(point);
  }
  return stretches.filter((stretch) => stretch.length > 0);
}

function partsBeside({ kind, contours }: Figure, meridian: number, side: number): Figure[] {
  if (kind !== 'polygon')
    return stretchesBeside(contours[0], meridian, side).map((line) => ({ kind, contours: [line] }));
  const rings = contours.map((ring) => stretchesBeside([...ring, ring[0]], meridian, side).flat());
  return rings[0].length > 0 ? [{ kind, contours: rings.filter((ring) => ring.length > 0) }] : [];
}

/** The figure moved into the 360° that start at `west`. What overhangs in the east comes back in from the west. */
export function fitIntoMap(figure: Figure, west: number): Figure[] {
  const move = ({ kind, contours }: Figure, degrees: number) => ({
    kind,
    contours: contours.map((each) => shifted(each, degrees)),
  });
  const [from, to] = rangeOf(figure.contours[0], 0);
  const east = west + 360;
  if (from >= west - SLACK && to <= east + SLACK) return [figure];
  const degrees = -360 * Math.floor((from - west + SLACK) / 360);
  const moved = move(figure, degrees);
  if (to + degrees <= east + SLACK) return [moved];
  const overhang = partsBeside(moved, east, 1).flatMap((part) => partsBeside(move(part, -360), east, -1));
  return [...partsBeside(moved, east, -1), ...overhang];
}
