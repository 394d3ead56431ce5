// From the paints, strokes and path data of a scene document to those of a drawing.
import { LinecastError } from '../../../protocol/errors.js';
import type { MaterialOptions } from '../../../protocol/objects/common.js';
import type { PaintOptions, StrokeOptions } from '../../../protocol/objects/outlines.js';
import { bytesOfHex } from '../../geometry/color.js';
import { identity } from '../../geometry/matrix.js';
import type { Path } from '../../geometry/path.js';
import type { DrawingPart } from '../model.js';
import { type Color, type Layer, type Paint, type Stroke, solid } from './drawing.js';
import { parsePathData } from './path-data.js';

/** The default material's grey, in sRGB. */
export const DEFAULT_INK = 'dddddd';

/** `rrggbb` or `rrggbbaa`. */
function colorOf(hex: string): Color {
  const alpha = Number.parseInt(hex.slice(6) || 'ff', 16);
  return [...bytesOfHex(hex.slice(0, 6)), alpha].map((byte) => byte / 255) as Color;
}

export function paintOf(options: PaintOptions): Paint | undefined {
  if (typeof options === 'string') return options === 'none' ? undefined : solid(colorOf(options));
  if (options.type === 'hatch') {
    const { color, background = '00000000', spacing, width = spacing / 5, angle = 45 } = options;
    return {
      kind: 'hatch',
      color: colorOf(color),
      background: colorOf(background),
      spacing,
      width,
      angleDegrees: angle,
    };
  }
  const stops = options.stops.map(({ offset, color }) => ({ offset, color: colorOf(color) }));
  return options.type === 'linear' ? { ...options, kind: 'linear', stops } : { ...options, kind: 'radial', stops };
}

export function strokeOf({ paint = DEFAULT_INK, width, widthPixels = 1, ...style }: StrokeOptions): Stroke | undefined {
  const painted = paintOf(paint);
  return painted && { ...style, paint: painted, width: width ?? widthPixels, widthUnits: width ? 'path' : 'pixels' };
}

/** Unlike an SVG file, a scene document is refused for a fault in its path data. */
export function pathOf(data: string): Path {
  const { path, error } = parsePathData(data);
  if (error) throw new LinecastError('bad_request', `The path data has a fault: ${error}`);
  if (!path.every(({ numbers }) => numbers.every(Number.isFinite))) {
    throw new LinecastError('bad_request', 'The path data has a number that is too large');
  }
  return path;
}

export function drawingPartOf(layers: Layer[], material?: MaterialOptions, matrix = identity()): DrawingPart {
  return { kind: 'drawing', drawing: { layers: [{ kind: 'group', layers, opacity: material?.opacity }] }, matrix };
}
