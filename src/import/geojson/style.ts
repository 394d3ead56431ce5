// How a feature is painted: by Mapbox's simplestyle properties if it has any, or else from a quiet palette.
import { type Color, type Shape, type Stroke, solid } from '../../scene/drawing/drawing.js';
import { faded, parseColor } from '../css-color.js';
import type { Source } from '../source.js';
import type { Figure } from './features.js';

const hex = (text: string) => parseColor(text) as Color;
const PALETTE = ['#e9d8a6', '#b9d7a8', '#f2c4a0', '#c9bfe3', '#f0b9bd', '#a9d6cc', '#d5dd9e'].map((text) =>
  solid(hex(text)),
);
const [BORDER, LINE, MARKER] = ['#5b6470', '#2f6db5', '#d1495b'].map(hex);
/** The specification's own default for fills and strokes. */
const SIMPLESTYLE_GREY = hex('#555555');
const MARKER_PIXELS = new Map<unknown, number>([
  ['small', 6],
  ['large', 14],
]);
const MAX_WIDTH_PIXELS = 256;

const pen = (color: Color, width: number): Stroke => ({
  paint: solid(color),
  width,
  widthUnits: 'pixels',
  join: 'round',
  cap: 'round',
});
const PLAIN_BORDER = pen(BORDER, 1);

export function styleOf(
  source: Source,
  kind: Figure['kind'],
  properties: Record<string, unknown>,
  index: number,
): Pick<Shape, 'fill' | 'stroke'> {
  const color = (name: string) => {
    const text = properties[name];
    if (typeof text !== 'string' || text === '') return undefined;
    const parsed = text === 'none' ? hex('transparent') : (parseColor(text) ?? parseColor(`#${text}`));
    if (!parsed) source.warn('Colours that are not understood are ignored', text);
    return parsed;
  };
  const number = (name: string, most: number) => {
    const value = properties[name];
    const parsed = typeof value === 'string' ? Number.parseFloat(value.replace(',', '.')) : value;
    return typeof parsed === 'number' && parsed >= 0 ? Math.min(parsed, most) : undefined;
  };
  if (kind === 'point')
    return { stroke: pen(color('marker-color') ?? MARKER, MARKER_PIXELS.get(properties['marker-size']) ?? 9) };

  const [fill, fillOpacity] = [color('fill'), number('fill-opacity', 1)];
  const [stroke, strokeOpacity, width] = [
    color('stroke'),
    number('stroke-opacity', 1),
    number('stroke-width', MAX_WIDTH_PIXELS),
  ];
  const isPlain = [fill, fillOpacity, stroke, strokeOpacity, width].every((value) => value === undefined);
  if (isPlain)
    return kind === 'line' ? { stroke: pen(LINE, 2) } : { fill: PALETTE[index % PALETTE.length], stroke: PLAIN_BORDER };
  return {
    fill: kind === 'polygon' ? solid(faded(fill ?? SIMPLESTYLE_GREY, fillOpacity ?? 0.6)) : undefined,
    stroke: width === 0 ? undefined : pen(faded(stroke ?? SIMPLESTYLE_GREY, strokeOpacity ?? 1), width ?? 2),
  };
}
