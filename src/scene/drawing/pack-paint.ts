// Packs paints. Each is reduced to a standard one in coordinates of its own, and the map that leads there.
import { type Affine, composeAffine, IDENTITY, invertAffine } from '../../geometry/affine.js';
import * as Packed from '../../wasm/drawing.generated.js';
import type { Color, GradientStop, Hatching, LinearGradient, Paint, RadialGradient } from './drawing.js';
import type { RecordWriter, Values } from './record-writer.js';

type PaintValues = Values<typeof Packed.Paint>;

// As in the kernel's packed.ts.
const KINDS = { solid: 0, linear: 1, radial: 2, hatch: 3 };
const SPREADS = { pad: 0, repeat: 1, reflect: 2 };

function unit(value: number): number {
  return Math.min(1, Math.max(0, value)) || 0;
}

function premultiplied(color: Color): number {
  const [red, green, blue, alpha] = color.map(unit);
  return [1, blue, green, red].reduce((word, channel) => word * 256 + Math.round(channel * alpha * 255), 0);
}

function describeSolid(color: Color): PaintValues | undefined {
  return premultiplied(color) === 0 ? undefined : { u32: { kind: KINDS.solid, color: premultiplied(color) } };
}

function describeHatching(writer: RecordWriter, paint: Hatching): PaintValues | undefined {
  const { spacing, width, angleDegrees, color, background = [0, 0, 0, 0] } = paint;
  if (!(spacing > 0)) return undefined;
  const angle = (angleDegrees * Math.PI) / 180;
  const share = unit(width / spacing);
  const transform = writer.doubles([-Math.sin(angle) / spacing, 0, Math.cos(angle) / spacing, 0, share / 2, 0]);
  return {
    u32: { kind: KINDS.hatch, transform, color: premultiplied(color), background: premultiplied(background) },
    f64: { share },
  };
}

/** Puts the stops in order, and repeats the outer ones at -1 and 2, so that any offset lies between two. */
function packStops(writer: RecordWriter, stops: GradientStop[]): { stops: number; stopCount: number } {
  let reached = 0;
  const ordered = stops.map(({ offset, color }) => {
    reached = Math.max(reached, unit(offset));
    return { offset: reached, color };
  });
  const all = [{ ...stops[0], offset: -1 }, ...ordered, { ...stops[stops.length - 1], offset: 2 }];
  const address = writer.list(Packed.Stop, all, ({ offset, color }) => {
    const [red, green, blue, alpha] = color.map(unit);
    return { f32: { offset, red, green, blue, alpha } };
  });
  return { stops: address, stopCount: all.length };
}

/** From the standard gradient's coordinates to those in which this one is given, and its circles there. */
function standardize(paint: LinearGradient | RadialGradient): { frame: Affine; circles?: PaintValues['f64'] } {
  if (paint.kind === 'linear') {
    const [x, y] = [paint.to[0] - paint.from[0], paint.to[1] - paint.from[1]];
    return { frame: [x, y, -y, x, ...paint.from] };
  }
  const { center, radius, focus = center, focusRadius = 0 } = paint;
  const [centerU, centerV] = [(center[0] - focus[0]) / radius, (center[1] - focus[1]) / radius];
  const circles = { centerU, centerV, radius: focusRadius / radius, growth: 1 - focusRadius / radius };
  return { frame: [radius, 0, 0, radius, ...focus], circles };
}

function describeGradient(writer: RecordWriter, paint: LinearGradient | RadialGradient): PaintValues | undefined {
  const { stops, spread = 'pad', transform = IDENTITY } = paint;
  if (stops.length === 0) return undefined;
  const { frame, circles } = standardize(paint);
  const inverse = invertAffine(composeAffine(transform, frame));
  if (!inverse || stops.length === 1) return describeSolid(stops[stops.length - 1].color);
  const u32 = { kind: KINDS[paint.kind], transform: writer.doubles(inverse), spread: SPREADS[spread] };
  return { u32: { ...u32, ...packStops(writer, stops) }, f64: circles };
}

function describePaint(writer: RecordWriter, paint: Paint): PaintValues | undefined {
  if (paint.kind === 'solid') return describeSolid(paint.color);
  return paint.kind === 'hatch' ? describeHatching(writer, paint) : describeGradient(writer, paint);
}

/** The paint's offset, or 0 for one that shows nothing. */
export function packPaint(writer: RecordWriter, paint: Paint): number {
  const values = describePaint(writer, paint);
  return values ? writer.record(Packed.Paint, values) : 0;
}
