// Packs a drawing for the painter: a tree of layers with boxes, over paths that keep their curves.
// The records are described in src/kernels/drawing/packed.ts.
import { createHash } from 'node:crypto';
import { checkLimit, DEFAULT_LIMITS, type Limits } from '../../../protocol/limits.js';
import { type Affine, composeAffine, IDENTITY, invertAffine } from '../../geometry/affine.js';
import { type Box, growBox, intersectBoxes, isEmptyBox, transformBox, uniteBoxes } from '../../geometry/box.js';
import { pathBox } from '../../geometry/curves.js';
import { dashPath } from '../../geometry/dashes.js';
import { type Contour, type Path, PathBuilder } from '../../geometry/path.js';
import type { Bounds, FillRule } from '../../geometry/types.js';
import * as Packed from '../../wasm/drawing.generated.js';
import type { Drawing, Group, Layer, Paint, Region, Shape, Stroke } from './drawing.js';
import { packPaint } from './pack-paint.js';
import { packRules } from './pack-rules.js';
import { RecordWriter, type Values } from './record-writer.js';

export interface PackedDrawing {
  /** Position-independent. */
  bytes: Uint8Array;
  /** In the plane z = 0. Strokes measured in pixels may overhang it. */
  bounds: Bounds;
  /** Contours stored. */
  polygons: number;
}

// As in the kernel's packed.ts.
const KINDS = { group: 0, fill: 1, stroke: 2, region: 3 };
const STYLES = { bevel: 0, butt: 0, round: 1, miter: 2, square: 2 };
const WINDING_MASKS = { evenodd: 1, nonzero: -1 };

/** Longer lists of layers are grouped by this many, so that a band can pass over most of them at once. */
const BRANCHING = 16;

/** Beyond this, products of coordinates overflow. A contour that goes there is left out. */
const MAX_COORDINATE = 1e100;

/** A layer whose parts are written, and whose own record is not yet. */
interface Node {
  box: Box;
  marginPixels: number;
  opacity?: number;
  fields: Values<typeof Packed.Layer>['u32'];
}

/** What a layer takes from the groups around it. */
interface Setting {
  transform: Affine;
  properties?: object;
  depth: number;
}

interface PackedPath {
  contours: number;
  contourCount: number;
  box: Box;
}

/** Makes `pack` run once for each object. */
function once<Key extends object, Value>(pack: (key: Key) => Value): (key: Key) => Value {
  const done = new Map<Key, Value>();
  return (key) => {
    if (!done.has(key)) done.set(key, pack(key));
    return done.get(key) as Value;
  };
}

function isInRange(numbers: number[]): boolean {
  return numbers.every((number) => Math.abs(number) <= MAX_COORDINATE);
}

function isSound({ numbers }: Contour): boolean {
  return isInRange(numbers);
}

class DrawingPacker {
  readonly writer = new RecordWriter();
  readonly header = this.writer.reserve(Packed.Header.BYTES);
  layerCount = 0;
  contourCount = 0;
  private shapeCount = 0;
  private readonly limits: Limits;

  private readonly path = once((path: Path) => this.packPath(path));
  private readonly paint = once((paint: Paint) => packPaint(this.writer, paint));
  private readonly transform = once((transform: Affine) => this.writer.doubles(transform));
  private readonly json = once((properties: object) => this.writer.text(JSON.stringify(properties)));

  constructor(limits: Limits) {
    this.limits = limits;
  }

  /** One node for a list of layers, or nothing if none of them shows. */
  layers(layers: Layer[], setting: Setting): Node | undefined {
    checkLimit(this.limits, 'maxNesting', setting.depth, 'Nesting of the groups and clips in a drawing');
    let nodes = layers.flatMap((layer) => this.layer(layer, setting) ?? []);
    while (nodes.length > 1) {
      const children = nodes;
      nodes = [];
      for (let at = 0; at < children.length; at += BRANCHING)
        nodes.push(this.parentOf(children.slice(at, at + BRANCHING)));
    }
    return nodes[0];
  }

  write(nodes: Node[]): number {
    return this.writer.list(
      Packed.Layer,
      nodes,
      ({ box: [minX, minY, maxX, maxY], marginPixels, opacity = 1, fields }) => ({
        f64: { minX, minY, maxX, maxY, marginPixels },
        f32: { opacity },
        u32: { ...fields, index: this.layerCount++ },
      }),
    );
  }

  private count(shapes: number): void {
    this.shapeCount += shapes;
    checkLimit(this.limits, 'maxShapes', this.shapeCount, 'Shapes and dashes in a drawing');
  }

  private parentOf(children: Node[]): Node {
    return {
      box: uniteBoxes(children.map(({ box }) => box)),
      marginPixels: Math.max(...children.map(({ marginPixels }) => marginPixels)),
      fields: { kind: KINDS.group, parts: this.write(children), partCount: children.length },
    };
  }

  private layer(layer: Layer, parent: Setting): Node[] | Node | undefined {
    this.count(1);
    const transform = layer.transform ? composeAffine(parent.transform, layer.transform) : parent.transform;
    if (layer.transform && !invertAffine(transform)) return undefined;
    const setting = { transform, properties: layer.properties ?? parent.properties, depth: parent.depth + 1 };
    if (layer.kind === 'group') return this.group(layer, setting);
    if (layer.kind === 'region') return this.region(layer, setting);
    return [
      this.fill(layer, setting) ?? [],
      (layer.stroke && this.stroke(layer.path, layer.stroke, setting)) ?? [],
    ].flat();
  }

  private group({ layers, opacity = 1, clip }: Group, setting: Setting): Node | undefined {
    const contents = opacity > 0 ? this.layers(layers, setting) : undefined;
    if (!contents || (opacity >= 1 && !clip)) return contents;
    const group = { ...this.parentOf([contents]), opacity: Math.min(1, opacity) };
    if (!clip) return group;

    const mask = this.layers(clip, setting);
    if (!mask) return undefined;
    // The margin may be all of a stroke that reaches into the clip, so then the boxes need not meet.
    const overhangs = group.marginPixels > 0 || mask.marginPixels > 0;
    const box = overhangs ? group.box : intersectBoxes(group.box, mask.box);
    return isEmptyBox(box) ? undefined : { ...group, box, fields: { ...group.fields, clip: this.write([mask]) } };
  }

  private fill({ path, fill, fillRule = 'nonzero' }: Shape, setting: Setting): Node | undefined {
    if (!fill || !this.paint(fill)) return undefined;
    return this.leaf([{ path, fillRule }], [{ paint: fill }], setting, { kind: KINDS.fill });
  }

  private stroke(path: Path, style: Stroke, setting: Setting): Node | undefined {
    const { paint, width, join = 'miter', cap = 'butt', miterLimit = 4, dashes, dashOffset } = style;
    const reach = (width / 2) * Math.max(1, join === 'miter' ? miterLimit : 1, cap === 'square' ? Math.SQRT2 : 1);
    if (!(reach > 0 && reach < MAX_COORDINATE) || !this.paint(paint)) return undefined;
    const inPixels = style.widthUnits === 'pixels';
    const stroke = this.writer.record(Packed.Stroke, {
      f64: { radius: width / 2, reach, miterLimit },
      u32: { join: STYLES[join], cap: STYLES[cap], inPixels: Number(inPixels) },
    });
    const drawn = dashes ? dashPath(path.filter(isSound), dashes, dashOffset, (count) => this.count(count)) : path;
    const fields = { kind: KINDS.stroke, stroke };
    const node = this.leaf([{ path: drawn, fillRule: 'nonzero' }], [{ paint }], setting, fields, inPixels ? 0 : reach);
    return node && { ...node, marginPixels: inPixels ? reach : 0 };
  }

  private region({ polygons, rules }: Region, setting: Setting): Node | undefined {
    const [minX, minY, maxX, maxY] = uniteBoxes(polygons.map(({ path }) => this.path(path).box));
    const frame = new PathBuilder().rect(minX, minY, maxX - minX, maxY - minY).path;
    const fields = { kind: KINDS.region, ...packRules(this.writer, rules, polygons.length) };
    return this.leaf([...polygons, { path: frame, fillRule: 'evenodd' }], rules, setting, fields);
  }

  private leaf(
    polygons: { path: Path; fillRule: FillRule }[],
    inks: { paint?: Paint; properties?: object }[],
    setting: Setting,
    fields: Node['fields'],
    reach = 0,
  ): Node | undefined {
    const ownBox = uniteBoxes(polygons.map(({ path }) => this.path(path).box));
    const box = transformBox(growBox(ownBox, reach), setting.transform);
    if (!isInRange(box)) return undefined;
    const parts = this.writer.list(Packed.Polygon, polygons, ({ path, fillRule }) => {
      const { contours, contourCount } = this.path(path);
      return { u32: { contours, contourCount, windingMask: WINDING_MASKS[fillRule] } };
    });
    const packedInks = this.writer.list(Packed.Ink, inks, ({ paint, properties = setting.properties }) => ({
      u32: { paint: paint && this.paint(paint), properties: properties && this.json(properties) },
    }));
    const transform = this.transform(setting.transform);
    return {
      box,
      marginPixels: 0,
      fields: { ...fields, parts, partCount: polygons.length, inks: packedInks, transform },
    };
  }

  private packPath(path: Path): PackedPath {
    const sound = path.filter(isSound);
    this.contourCount += sound.length;
    checkLimit(this.limits, 'maxPolygons', this.contourCount, 'Contours in a drawing');
    const boxes: Box[] = [];
    const contours = this.writer.list(Packed.Contour, sound, (contour) => {
      const [minX, minY, maxX, maxY] = pathBox([contour]);
      boxes.push([minX, minY, maxX, maxY]);
      const [numbers, verbs] = [this.writer.doubles(contour.numbers), this.writer.octets(contour.verbs)];
      return {
        f64: { minX, minY, maxX, maxY },
        u32: { numbers, verbs, verbCount: contour.verbs.length, closed: Number(contour.closed) },
      };
    });
    return { contours, contourCount: sound.length, box: uniteBoxes(boxes) };
  }
}

export function packDrawing(drawing: Drawing, limits: Limits = DEFAULT_LIMITS): PackedDrawing {
  const packer = new DrawingPacker(limits);
  const { writer, header } = packer;
  const top = packer.layers(drawing.layers, { transform: IDENTITY, depth: 0 });
  const root = packer.write([top ?? { box: [0, 0, 0, 0], marginPixels: 0, fields: { kind: KINDS.group } }]);
  const hash = createHash('sha256').update(writer.written).digest();
  const [digest, digestHigh] = [hash.readUInt32LE(0), hash.readUInt32LE(4)];
  writer.set(header, Packed.Header, { u32: { digest, digestHigh, root, layerCount: packer.layerCount } });

  const [minX, minY, maxX, maxY] = top?.box ?? [0, 0, 0, 0];
  const bounds: Bounds = { min: [minX, minY, 0], max: [maxX, maxY, 0] };
  return { bytes: writer.written.slice(), bounds, polygons: top ? packer.contourCount : 0 };
}
