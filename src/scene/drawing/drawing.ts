// A drawing as plain data: layers of outlines in one plane, the first at the bottom.
// Layers that share a Path, Paint or clip list share its packed copy.
import type { Affine } from '../../geometry/affine.js';
import type { Path } from '../../geometry/path.js';
import type { FillRule, Vec2, Vec4 } from '../../geometry/types.js';
import type { Condition } from '../../scan/coloring-rules.js';

/** sRGB red, green and blue, and straight alpha, each from 0 to 1. Layers blend in sRGB, as in SVG. */
export type Color = Vec4;

export interface SolidPaint {
  kind: 'solid';
  color: Color;
}

export interface GradientStop {
  /** From 0 to 1, and no less than the one before. */
  offset: number;
  color: Color;
}

interface GradientBase {
  /** With none nothing is painted, and one is a solid colour. */
  stops: GradientStop[];
  /** `pad`, if left out. */
  spread?: 'pad' | 'repeat' | 'reflect';
  /** From the gradient's coordinates to those of the path that it paints. */
  transform?: Affine;
}

export interface LinearGradient extends GradientBase {
  kind: 'linear';
  from: Vec2;
  to: Vec2;
}

export interface RadialGradient extends GradientBase {
  kind: 'radial';
  center: Vec2;
  radius: number;
  /** The circle of offset 0: the centre and no radius, if left out. */
  focus?: Vec2;
  focusRadius?: number;
}

/** Parallel lines, one of them through the origin, measured in the coordinates of the path. */
export interface Hatching {
  kind: 'hatch';
  color: Color;
  /** Between the lines; nothing, if left out. */
  background?: Color;
  spacing: number;
  width: number;
  /** From +x towards +y. */
  angleDegrees: number;
}

export type Paint = SolidPaint | LinearGradient | RadialGradient | Hatching;

export interface Stroke {
  paint: Paint;
  width: number;
  /** With `pixels` the width is the same on the screen at any zoom and angle. `path`, if left out. */
  widthUnits?: 'path' | 'pixels';
  /** `miter`, if left out. */
  join?: 'miter' | 'round' | 'bevel';
  /** 4, if left out. */
  miterLimit?: number;
  /** `butt`, if left out. A contour of no length shows its caps alone: a dot or a square. */
  cap?: 'butt' | 'round' | 'square';
  /** Lengths of dashes and gaps in turn, always in the path's units. An odd list counts twice. */
  dashes?: number[];
  dashOffset?: number;
}

interface LayerBase {
  /** From the layer's coordinates to its parent's. It shapes strokes and paints too. */
  transform?: Affine;
  /** Returned by picking, as JSON. A layer without any has those of its group. */
  properties?: Record<string, unknown>;
}

/** A path, filled and then stroked. */
export interface Shape extends LayerBase {
  kind: 'shape';
  path: Path;
  fill?: Paint;
  /** `nonzero`, if left out. */
  fillRule?: FillRule;
  stroke?: Stroke;
}

export interface Group extends LayerBase {
  kind: 'group';
  layers: Layer[];
  /** Applies to the layers once they are put together. */
  opacity?: number;
  /**
   * The group shows as far as these layers, in its own coordinates, are opaque; their colours do not matter.
   * Several shapes make a union, and a clipped group among them an intersection. An empty list hides all.
   */
  clip?: Layer[];
}

export interface ColoringRule {
  /** Holds where any of these does. One with nothing `inside` ends at the box around all the polygons. */
  where: Condition[];
  /** Without a paint, the rule leaves a hole. */
  paint?: Paint;
  properties?: Record<string, unknown>;
}

/** Polygons coloured together: each point takes the first rule that holds there. */
export interface Region extends LayerBase {
  kind: 'region';
  polygons: { path: Path; fillRule: FillRule }[];
  rules: ColoringRule[];
}

export type Layer = Shape | Group | Region;

export interface Drawing {
  layers: Layer[];
}

export function solid(color: Color): SolidPaint {
  return { kind: 'solid', color };
}
