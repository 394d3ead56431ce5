// The colour of a paint at a point, straight from its definition.
import { applyAffine, IDENTITY, invertAffine } from '../../../geometry/affine.js';
import type { Vec2 } from '../../../geometry/types.js';
import type {
  Color,
  GradientStop,
  Hatching,
  LinearGradient,
  Paint,
  RadialGradient,
} from '../../../scene/drawing/drawing.js';

export const NO_COLOR: Color = [0, 0, 0, 0];

function hatchColor({ angleDegrees, spacing, width, color, background = NO_COLOR }: Hatching, [x, y]: Vec2): Color {
  const angle = (angleDegrees * Math.PI) / 180;
  const across = y * Math.cos(angle) - x * Math.sin(angle);
  return Math.abs(across - spacing * Math.round(across / spacing)) < width / 2 ? color : background;
}

function linearOffset({ from, to }: LinearGradient, [x, y]: Vec2): number {
  const [alongX, alongY] = [to[0] - from[0], to[1] - from[1]];
  return ((x - from[0]) * alongX + (y - from[1]) * alongY) / (alongX ** 2 + alongY ** 2);
}

/** The greatest offset whose circle passes through the point, if any does. */
function radialOffset({ center, radius, focus = center, focusRadius = 0 }: RadialGradient, point: Vec2) {
  const [x, y] = [point[0] - focus[0], point[1] - focus[1]];
  const [driftX, driftY, growth] = [center[0] - focus[0], center[1] - focus[1], radius - focusRadius];
  const a = driftX ** 2 + driftY ** 2 - growth ** 2;
  const b = x * driftX + y * driftY + focusRadius * growth;
  const c = x ** 2 + y ** 2 - focusRadius ** 2;
  const roots = a === 0 ? [c / (2 * b)] : [-1, 1].map((sign) => (b + sign * Math.sqrt(b * b - a * c)) / a);
  const offsets = roots.filter((offset) => focusRadius + offset * growth >= 0);
  return offsets.length > 0 ? Math.max(...offsets) : undefined;
}

function colorBetween(stops: GradientStop[], offset: number): Color {
  const [before, after] = [stops.findLast((stop) => stop.offset <= offset), stops.find((stop) => stop.offset > offset)];
  if (!before || !after) return (before ?? after)?.color ?? NO_COLOR;
  const share = (offset - before.offset) / (after.offset - before.offset);
  return before.color.map((value, channel) => value + (after.color[channel] - value) * share) as Color;
}

/** With straight alpha. */
export function colorOfPaint(paint: Paint, point: Vec2): Color {
  if (paint.kind === 'solid') return paint.color;
  if (paint.kind === 'hatch') return hatchColor(paint, point);
  const own = applyAffine(invertAffine(paint.transform ?? IDENTITY) ?? IDENTITY, ...point);
  const offset = paint.kind === 'linear' ? linearOffset(paint, own) : radialOffset(paint, own);
  if (offset === undefined) return NO_COLOR;
  if (paint.spread === 'repeat') return colorBetween(paint.stops, offset - Math.floor(offset));
  if (paint.spread === 'reflect') return colorBetween(paint.stops, Math.abs(offset - 2 * Math.round(offset / 2)));
  return colorBetween(paint.stops, offset);
}
