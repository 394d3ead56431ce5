// Chooses a projection and applies it. A region gets Mercator, which keeps local shapes and matches web maps;
// the world gets Equal Earth (Šavrič, Patterson and Jenny, 2018). Both are on a sphere, in metres.
import { checkLimit } from '../../../protocol/limits.js';
import type { Vec2 } from '../../geometry/types.js';
import type { Source } from '../source.js';
import { fitIntoMap, longitudeSpan, rangeOf, unwrap } from './antimeridian.js';
import type { Feature, Figure } from './features.js';

const EARTH_RADIUS_METRES = 6_378_137;
const RADIANS = Math.PI / 180;
/** Wider than this is a world map, which is cut at the antimeridian. */
const MAX_REGION_DEGREES = 180;
/** Nearer to a pole than this, Mercator swells too much. */
const MAX_MERCATOR_LATITUDE = 80;
/** Edges are straight in degrees and so curved on the map; longer ones are divided. */
const MAX_EDGE_DEGREES = 1;
const GEOGRAPHIC_CRS = /CRS:?(84|83|27)|\b4\d{3}$/i;

type Projection = (longitude: number, latitude: number) => Vec2;

const mercator: Projection = (longitude, latitude) => [
  EARTH_RADIUS_METRES * longitude * RADIANS,
  EARTH_RADIUS_METRES * Math.asinh(Math.tan(latitude * RADIANS)),
];

function equalEarth(centralMeridian: number): Projection {
  const [a1, a2, a3, a4] = [1.340264, -0.081106, 0.000893, 0.003796];
  const m = Math.sqrt(3) / 2;
  return (longitude, latitude) => {
    const angle = Math.asin(m * Math.sin(latitude * RADIANS));
    const [square, sixth] = [angle ** 2, angle ** 6];
    const slope = a1 + 3 * a2 * square + sixth * (7 * a3 + 9 * a4 * square);
    const x = ((longitude - centralMeridian) * RADIANS * Math.cos(angle)) / (m * slope);
    return [EARTH_RADIUS_METRES * x, EARTH_RADIUS_METRES * angle * (a1 + a2 * square + sixth * (a3 + a4 * square))];
  };
}

function projectContour(
  contour: Vec2[],
  isRing: boolean,
  project: Projection,
  spend: (points: number) => void,
): Vec2[] {
  const points: Vec2[] = [];
  for (const [at, [x, y]] of contour.entries()) {
    const [nextX, nextY] = contour[at + 1] ?? contour[isRing ? 0 : at];
    const steps = Math.ceil(Math.max(Math.abs(nextX - x), Math.abs(nextY - y)) / MAX_EDGE_DEGREES) || 1;
    spend(steps);
    for (let step = 0; step < steps; step++)
      points.push(project(x + ((nextX - x) * step) / steps, y + ((nextY - y) * step) / steps));
  }
  return points;
}

/** The greatest distance from zero along an axis. */
function reachOf(figures: Figure[], axis: 0 | 1): number {
  const contours = figures.flatMap((figure) => figure.contours);
  return contours.reduce((reach, contour) => Math.max(reach, ...rangeOf(contour, axis).map(Math.abs)), 0);
}

/** The features on a flat map. Coordinates that are not degrees are projected already, and stay as they are. */
export function projectFeatures(source: Source, features: Feature[], crs: string | undefined): Feature[] {
  const everyFigure = (list: Feature[]) => list.flatMap(({ figures }) => figures);
  if (crs !== undefined && !GEOGRAPHIC_CRS.test(crs)) return features;
  const [longitude, latitude] = [reachOf(everyFigure(features), 0), reachOf(everyFigure(features), 1)];
  if (longitude > 540 || latitude > 90.001) {
    source.warn('The coordinates are not [longitude, latitude] in degrees, so they are drawn with no projection');
    return features;
  }
  const onCrossing = () => source.warn('Edges that span over 180° are taken the short way, across the antimeridian');
  const whole = features.map((feature) => ({
    ...feature,
    figures: feature.figures.map((each) => unwrap(each, onCrossing)),
  }));
  const span = longitudeSpan(everyFigure(whole));
  const isRegion = span.degrees <= MAX_REGION_DEGREES;
  const suitsMercator = isRegion && reachOf(everyFigure(whole), 1) <= MAX_MERCATOR_LATITUDE;
  const project = suitsMercator ? mercator : equalEarth(isRegion ? span.west + span.degrees / 2 : 0);
  let total = 0;
  const spend = (points: number) => {
    total += points;
    if (total > source.limits.maxPolygons)
      checkLimit(source.limits, 'maxPolygons', total, `Positions in ${source.file.name}`);
  };
  return whole.map(({ figures, properties }) => ({
    properties,
    figures: figures
      .flatMap((figure) => fitIntoMap(figure, isRegion ? span.west : -180))
      .map(({ kind, contours }) => ({
        kind,
        contours: contours.map((each) => projectContour(each, kind === 'polygon', project, spend)),
      })),
  }));
}
