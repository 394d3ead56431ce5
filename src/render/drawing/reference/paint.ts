// A slow, plain painter that follows the papers, and that the kernel is tested against. Every layer is a set of
// polygons with colouring rules, swept from its critical points. Paints are sampled at pixel centres.
import { mat3, vec3 } from 'gl-matrix';
import { uniteBoxes } from '../../../geometry/box.js';
import { flattenContour, pathBox } from '../../../geometry/curves.js';
import { dashPath } from '../../../geometry/dashes.js';
import { type Path, PathBuilder } from '../../../geometry/path.js';
import type { FillRule, Vec2, Vec3 } from '../../../geometry/types.js';
import { firstMatch, type Pattern, patternOf } from '../../../scan/coloring-rules.js';
import { firstPixelFrom, PolygonScanner } from '../../../scan/critical-points.js';
import type { Color, Drawing, Group, Layer, Paint, Region, Stroke } from '../../../scene/drawing/drawing.js';
import type { DrawingView } from '../painter.js';
import { colorOfPaint, NO_COLOR } from './paints.js';
import { strokePieces } from './stroke.js';

export interface ReferenceView extends Omit<DrawingView, 'address'> {
  /** How far chords may stray from curves, in the units of each path. */
  tolerance: number;
}

/** Gives the rows of a layer, premultiplied, from the top down. */
type RowSource = (y: number) => Color[];

/** Column-major, from a layer's coordinates to the screen. */
type Homography = number[];

interface ScreenPolygon {
  rings: Vec2[][];
  fillRule: FillRule;
}

const NEAR_W = 1e-6;
const EVERYWHERE_INSIDE: Pattern[][] = [[{ care: 1n, want: 1n }]];

function homogeneous(matrix: Homography, [x, y]: Vec2): Vec3 {
  return vec3.transformMat3([0, 0, 0], [x, y, 1], matrix) as Vec3;
}

function divided([x, y, w]: Vec3): Vec2 {
  return [x / w, y / w];
}

/** Cuts off what is behind the eye. */
function project(matrix: Homography, ring: Vec2[]): Vec2[] {
  const points = ring.map((point) => homogeneous(matrix, point));
  const visible = points.flatMap((to, at) => {
    const from = points[(at || points.length) - 1];
    const cut = vec3.lerp([0, 0, 0], from, to, (NEAR_W - from[2]) / (to[2] - from[2])) as Vec3;
    return [...(from[2] < NEAR_W !== to[2] < NEAR_W ? [cut] : []), ...(to[2] < NEAR_W ? [] : [to])];
  });
  return visible.map(divided);
}

function plus(color: Color, other: Color, share: number): Color {
  return color.map((value, channel) => value + other[channel] * share) as Color;
}

function emptyRow({ width }: ReferenceView): Color[] {
  return new Array(width).fill(NO_COLOR);
}

/** Gives the stretches of a scanline between crossings, each with the polygons that it is within. */
function sweeper(polygons: ScreenPolygon[]) {
  const owners = polygons.flatMap(({ rings }, polygon) => rings.map(() => polygon));
  const scanner = new PolygonScanner(polygons.flatMap(({ rings }) => rings.map((ring) => ring.flat())));
  return function* (y: number): Generator<{ from: number; to: number; within: bigint }> {
    const windings = polygons.map(() => 0);
    let [from, within] = [-Infinity, 0n];
    for (const { ring, direction, x } of scanner.advanceTo(y)) {
      if (within !== 0n) yield { from, to: x, within };
      const polygon = owners[ring];
      windings[polygon] += direction;
      const isInside = polygons[polygon].fillRule === 'evenodd' ? windings[polygon] % 2 !== 0 : windings[polygon] !== 0;
      within = isInside ? within | (1n << BigInt(polygon)) : within & ~(1n << BigInt(polygon));
      from = x;
    }
  };
}

class ReferencePainter {
  private readonly view: ReferenceView;

  constructor(view: ReferenceView) {
    this.view = view;
  }

  stack(layers: Layer[], matrix: Homography): RowSource {
    const sources = layers.flatMap((layer) => this.layer(layer, matrix));
    const over = (under: Color[], row: Color[]) => row.map((color, x) => plus(color, under[x], 1 - color[3]));
    return (y) => sources.reduce((under, source) => over(under, source(y)), emptyRow(this.view));
  }

  private layer(layer: Layer, parent: Homography): RowSource[] {
    const [a, b, c, d, e, f] = layer.transform ?? [1, 0, 0, 1, 0, 0];
    const matrix = mat3.multiply([], parent, [a, b, 0, c, d, 0, e, f, 1]) as Homography;
    if (layer.kind === 'group') return [this.group(layer, matrix)];
    if (layer.kind === 'region') return [this.region(layer, matrix)];
    const { path, fill, fillRule = 'nonzero', stroke } = layer;
    const sources: RowSource[] = [];
    if (fill)
      sources.push(this.color([{ rings: this.rings(path, matrix), fillRule }], EVERYWHERE_INSIDE, [fill], matrix));
    if (stroke)
      sources.push(this.color([this.stroke(path, stroke, matrix)], EVERYWHERE_INSIDE, [stroke.paint], matrix));
    return sources;
  }

  private group({ layers, clip, opacity = 1 }: Group, matrix: Homography): RowSource {
    const [contents, mask] = [this.stack(layers, matrix), clip && this.stack(clip, matrix)];
    return (y) => {
      const shown = mask?.(y);
      return contents(y).map((color, x) => plus(NO_COLOR, color, opacity * (shown?.[x][3] ?? 1)));
    };
  }

  private region({ polygons, rules }: Region, matrix: Homography): RowSource {
    const [minX, minY, maxX, maxY] = uniteBoxes(polygons.map(({ path }) => pathBox(path)));
    const frame = {
      path: new PathBuilder().rect(minX, minY, maxX - minX, maxY - minY).path,
      fillRule: 'evenodd' as const,
    };
    const seen = [...polygons, frame].map(({ path, fillRule }) => ({ rings: this.rings(path, matrix), fillRule }));
    const patterns = rules.map(({ where }) => where.flatMap((condition) => patternOf(condition) ?? []));
    const paints = rules.map(({ paint }) => paint);
    return this.color(seen, patterns, paints, matrix);
  }

  private rings(path: Path, matrix: Homography): Vec2[][] {
    return path.map((contour) => project(matrix, flattenContour(contour, this.view.tolerance)));
  }

  /** A stroke in pixels is made of the projected chords, which must be in front of the eye. */
  private stroke(path: Path, stroke: Stroke, matrix: Homography): ScreenPolygon {
    const { tolerance } = this.view;
    const rings = dashPath(path, stroke.dashes ?? [], stroke.dashOffset).flatMap((contour) => {
      if (stroke.widthUnits !== 'pixels')
        return strokePieces(contour, stroke, tolerance).map((ring) => project(matrix, ring));
      const [seen] = new PathBuilder().polyline(this.rings([contour], matrix)[0], contour.closed).path;
      return strokePieces(seen, stroke, tolerance);
    });
    return { rings, fillRule: 'nonzero' };
  }

  private color(
    polygons: ScreenPolygon[],
    rules: Pattern[][],
    paints: (Paint | undefined)[],
    matrix: Homography,
  ): RowSource {
    const sweep = sweeper(polygons);
    const fromScreen = mat3.invert([], matrix) as Homography;
    const [lines, snap] = this.view.samples === 1 ? [1, firstPixelFrom] : [4, (x: number) => x];
    return (y) => {
      const row = emptyRow(this.view);
      for (let line = 0; line < lines; line++) {
        for (const { from, to, within } of sweep(y + (line + 0.5) / lines)) {
          const paint = paints[firstMatch(rules, within)];
          const [start, end] = [Math.max(0, snap(from)), Math.min(row.length, snap(to))];
          for (let x = Math.floor(start); paint && start < end && x < end; x++) {
            const [red, green, blue, alpha] = colorOfPaint(paint, divided(homogeneous(fromScreen, [x + 0.5, y + 0.5])));
            row[x] = plus(row[x], [red, green, blue, 1], (alpha * (Math.min(end, x + 1) - Math.max(start, x))) / lines);
          }
        }
      }
      return row;
    };
  }
}

/** The rows of a drawing, as premultiplied sRGB from 0 to 1. */
export function* referenceRows(drawing: Drawing, view: ReferenceView): Generator<Color[]> {
  const source = new ReferencePainter(view).stack(
    drawing.layers,
    mat3.transpose([], view.toScreen as mat3) as Homography,
  );
  for (let y = 0; y < view.height; y++) yield source(y);
}
