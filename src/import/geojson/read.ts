// GeoJSON as one flat drawing, north up, with a layer for each feature. Picking returns a feature's properties.
import { emptyBox, includePoint } from '../../geometry/box.js';
import { translation } from '../../geometry/matrix.js';
import { PathBuilder } from '../../geometry/path.js';
import type { Vec2 } from '../../geometry/types.js';
import type { Shape } from '../../scene/drawing/drawing.js';
import type { Contents } from '../read.js';
import type { Source } from '../source.js';
import { type Feature, FeatureReader, type Figure } from './features.js';
import { projectFeatures } from './projection.js';
import { styleOf } from './style.js';

const BACKGROUND = 'eef4f8';
/** Around the map, as a share of its longer side; and around a lone point, in its units. */
const MARGIN = 0.02;
const POINT_MARGIN = 500;

export function readGeoJson(source: Source): Contents {
  const { features: written, crs } = new FeatureReader(source);
  source.progress(0.5);
  const features = projectFeatures(source, written, crs);
  const box = emptyBox();
  for (const { contours } of features.flatMap(({ figures }) => figures)) {
    for (const [x, y] of contours[0]) includePoint(box, x, y);
  }
  const [left, bottom, right, top] = box;
  if (left > right) return { parts: [], background: BACKGROUND };

  // Outlines are kept relative to the middle, so that a building is as precise as a continent.
  const middle: Vec2 = [(left + right) / 2, (bottom + top) / 2];
  const margin = MARGIN * Math.max(right - left, top - bottom) || POINT_MARGIN;
  const layers = features.flatMap((feature, index) => shapesOf(source, feature, index, middle));
  return {
    parts: [{ kind: 'drawing', drawing: { layers }, matrix: translation([...middle, 0]) }],
    page: { min: [left - margin, bottom - margin, 0], max: [right + margin, top + margin, 0] },
    background: BACKGROUND,
  };
}

function shapesOf(source: Source, { figures, properties }: Feature, index: number, [middleX, middleY]: Vec2): Shape[] {
  return (['polygon', 'line', 'point'] satisfies Figure['kind'][]).flatMap((kind): Shape[] => {
    const builder = new PathBuilder();
    for (const { contours } of figures.filter((figure) => figure.kind === kind)) {
      for (const [at, contour] of contours.entries()) {
        const points = contour.map(([x, y]): Vec2 => [x - middleX, y - middleY]);
        // Files wind either way. With holes against outer rings, polygons that overlap do not cancel.
        if (kind === 'polygon' && isAnticlockwise(points) !== (at === 0)) points.reverse();
        builder.polyline(points, kind === 'polygon');
      }
    }
    const { path } = builder;
    return path.length > 0 ? [{ kind: 'shape', path, properties, ...styleOf(source, kind, properties, index) }] : [];
  });
}

function isAnticlockwise(ring: Vec2[]): boolean {
  let area = 0;
  for (const [at, [x, y]] of ring.entries()) {
    const [nextX, nextY] = ring[(at + 1) % ring.length];
    area += (x - nextX) * (y + nextY);
  }
  return area > 0;
}
