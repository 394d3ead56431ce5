// Where a path's markers stand, and which way the path runs there (SVG 2, section 13.7).
import { type Curve, curvesOf } from '../../geometry/curves.js';
import type { Path } from '../../geometry/path.js';
import type { Vec2 } from '../../geometry/types.js';

export interface MarkerSite {
  place: 'start' | 'mid' | 'end';
  point: Vec2;
  degrees: number;
}

const pointsOf = (curve: Curve) => curve.map(([x, y, weight]): Vec2 => [x / weight, y / weight]);

/** The unit vector from the first point to the first that differs from it. */
function headingOf([from, ...rest]: Vec2[]): Vec2 {
  const [x, y] = rest.find((point) => point[0] !== from[0] || point[1] !== from[1]) ?? from;
  const length = Math.hypot(x - from[0], y - from[1]) || 1;
  return [(x - from[0]) / length, (y - from[1]) / length];
}

export function markerSites(path: Path): MarkerSite[] {
  const sites = path.flatMap((contour) => {
    const curves = [...curvesOf(contour)].map(pointsOf);
    return Array.from({ length: curves.length && curves.length + 1 }, (_, at): MarkerSite => {
      const before = curves[at - 1] ?? (contour.closed ? curves.at(-1) : undefined);
      const after = curves[at] ?? (contour.closed ? curves[0] : undefined);
      const [back, ahead] = [before?.toReversed(), after].map((points) => (points ? headingOf(points) : [0, 0]));
      const degrees = (Math.atan2(ahead[1] - back[1], ahead[0] - back[0]) * 180) / Math.PI;
      return { place: 'mid', point: after?.[0] ?? before[before.length - 1], degrees };
    });
  });
  if (sites.length > 0) [sites[0].place, sites[sites.length - 1].place] = ['start', 'end'];
  return sites;
}
