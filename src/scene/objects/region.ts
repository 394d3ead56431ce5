// The `region` object: named polygons, and rules that colour their unions, intersections and complements.
import type { RegionObject } from '../../../protocol/objects/outlines.js';
import { type Path, PathBuilder } from '../../geometry/path.js';
import { RuleReader } from '../../scan/rule-expressions.js';
import type { Layer, Region } from '../drawing/drawing.js';
import { DEFAULT_INK, drawingPartOf, paintOf, pathOf, strokeOf } from '../drawing/styles.js';
import type { BuildContext, Built } from './builder.js';

function outlineOf({ d, rings = [] }: RegionObject['polygons'][number]): Path {
  if (d !== undefined) return pathOf(d).map((contour) => ({ ...contour, closed: true }));
  return rings.flatMap((ring) => new PathBuilder().polyline(ring, true).path);
}

export function buildRegion({ polygons, rules, stroke, material }: RegionObject, { limits }: BuildContext): Built {
  const names = polygons.map(({ name }) => name);
  const reader = new RuleReader(names, limits);
  const region: Region = {
    kind: 'region',
    polygons: polygons.map((polygon) => ({ path: outlineOf(polygon), fillRule: polygon.fillRule ?? 'evenodd' })),
    rules: rules.map(({ where, fill = material?.color ?? DEFAULT_INK, properties }) => ({
      where: reader.read(where),
      paint: paintOf(fill),
      properties,
    })),
  };
  const layers: Layer[] = [region];
  if (stroke)
    layers.push({ kind: 'shape', path: region.polygons.flatMap(({ path }) => path), stroke: strokeOf(stroke) });
  return { parts: [drawingPartOf(layers, material)] };
}
