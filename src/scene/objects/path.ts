// The `path` object: an outline that is filled and stroked, flat or raised into a solid.
import type { PathObject } from '../../../protocol/objects/outlines.js';
import { srgbToLinear } from '../../geometry/color.js';
import { identity, translation } from '../../geometry/matrix.js';
import type { Path } from '../../geometry/path.js';
import type { Paint, Shape } from '../drawing/drawing.js';
import { extrudePath } from '../drawing/extrude.js';
import { DEFAULT_INK, drawingPartOf, paintOf, pathOf, strokeOf } from '../drawing/styles.js';
import { DEFAULT_MATERIAL, type Material, type Part } from '../model.js';
import type { Built } from './builder.js';

type Style = Pick<PathObject, 'fill' | 'fillRule' | 'stroke' | 'extrude' | 'material'>;

/** The material's colour replaces the fill or, where there is none, the stroke's paint. */
function shapeOf(path: Path, { fill, fillRule = 'nonzero', stroke, material }: Style): Shape {
  const ownFill = fill ?? (stroke ? 'none' : DEFAULT_INK);
  const isFilled = ownFill !== 'none';
  return {
    kind: 'shape',
    path,
    fillRule,
    fill: isFilled ? paintOf(material?.color ?? ownFill) : undefined,
    stroke: stroke && strokeOf(isFilled ? stroke : { ...stroke, paint: material?.color ?? stroke.paint }),
  };
}

/** A solid has one colour: its paint's first. */
function materialOf(paint: Paint | undefined): Material {
  if (!paint) return DEFAULT_MATERIAL;
  const [red, green, blue, alpha] = 'stops' in paint ? paint.stops[0].color : paint.color;
  const color: Material['color'] = [srgbToLinear(red), srgbToLinear(green), srgbToLinear(blue), alpha];
  return { ...DEFAULT_MATERIAL, color, alphaMode: alpha < 1 ? 'blend' : 'opaque' };
}

export function outlineParts(path: Path, style: Style): Part[] {
  const shape = shapeOf(path, style);
  const { extrude: height, material } = style;
  if (!height) return [drawingPartOf([shape], material)];

  // Only a drawing can show a stroke, a gradient or a hatching, so with those one is the top of the solid.
  const openTop = shape.stroke !== undefined || (shape.fill !== undefined && shape.fill.kind !== 'solid');
  const mesh = extrudePath(path, { height, fillRule: shape.fill && shape.fillRule, openTop });
  const body: Part = {
    kind: 'mesh',
    mesh,
    material: materialOf(shape.fill ?? shape.stroke?.paint),
    matrix: identity(),
  };
  return openTop ? [body, drawingPartOf([shape], material, translation([0, 0, height]))] : [body];
}

export function buildPath(object: PathObject): Built {
  return { parts: outlineParts(pathOf(object.d), object) };
}
