// The outline of a path or a basic shape (SVG 2, chapters 9 and 10).
import { type Path, PathBuilder } from '../../geometry/path.js';
import { parsePathData } from '../../scene/drawing/path-data.js';
import type { Styled, SvgDocument } from './document.js';
import { parseNumbers } from './values.js';

export const SHAPES = new Set(['path', 'rect', 'circle', 'ellipse', 'line', 'polyline', 'polygon']);
/** Larger coordinates overflow once they are transformed and squared. */
export const MAX_COORDINATE = 1e15;

/** Empty for a shape that SVG says is not drawn. */
export function outlineOf(document: SvgDocument, node: Styled): Path {
  const path = buildOutline(document, node);
  if (path.every(({ numbers }) => numbers.every((value) => Math.abs(value) <= MAX_COORDINATE))) return path;
  document.source.warn('Shapes whose coordinates are not finite are left out');
  return [];
}

function buildOutline(document: SvgDocument, node: Styled): Path {
  const { name, attributes } = node.element;
  const lengths = (...names: string[]) => names.map((each) => document.length(node, each) ?? 0);
  const builder = new PathBuilder();
  if (name === 'path') {
    const { path, error } = parsePathData(attributes.d ?? '');
    if (error) document.source.warn('Paths are drawn only up to a fault in their data', error);
    return path;
  }
  if (name === 'line') {
    const [x1, y1, x2, y2] = lengths('x1', 'y1', 'x2', 'y2');
    return builder.moveTo(x1, y1).lineTo(x2, y2).path;
  }
  if (name === 'polyline' || name === 'polygon') {
    const numbers = parseNumbers(attributes.points);
    const points = Array.from({ length: numbers.length >> 1 }, (_, at) => numbers.slice(2 * at, 2 * at + 2));
    return points.length > 1 ? builder.polyline(points, name === 'polygon').path : [];
  }
  const [rx, ry] = (name === 'circle' ? ['r', 'r'] : ['rx', 'ry']).map((each) => document.length(node, each));
  const [radiusX, radiusY] = [rx ?? ry ?? 0, ry ?? rx ?? 0];
  if (name === 'rect') {
    const [x, y, width, height] = lengths('x', 'y', 'width', 'height');
    return width > 0 && height > 0 ? builder.rect(x, y, width, height, radiusX, radiusY).path : [];
  }
  const [centerX, centerY] = lengths('cx', 'cy');
  return radiusX > 0 && radiusY > 0 ? builder.ellipse(centerX, centerY, radiusX, radiusY).path : [];
}
