// A drawing of solid colours, as resvg and Skia take it: path data in pixels, with fills and strokes.
import { createCanvas, Path2D } from '@napi-rs/canvas';
import { Resvg } from '@resvg/resvg-js';
import { type Affine, composeAffine } from '../../src/geometry/affine.js';
import { CUBIC, LINE, type Path, transformPath, VERB_NUMBERS } from '../../src/geometry/path.js';
import type { Layer, Paint, Shape } from '../../src/scene/drawing/drawing.js';

export interface FlatShape extends Pick<Shape, 'fillRule' | 'stroke'> {
  data: string;
  fill?: string;
  strokeColor?: string;
  strokePixels: number;
}

/** Draws once for each call, and returns a way to read the pixels. Parsing is done beforehand. */
export type Peer = () => () => Uint8Array | Uint8ClampedArray;

function dataOf(path: Path): string {
  const contours = path.map(({ verbs, numbers, closed }) => {
    let at = 2;
    const commands = verbs.map((verb) => {
      if (verb !== LINE && verb !== CUBIC) throw new Error('Arcs are not written for the peers');
      at += VERB_NUMBERS[verb];
      return (verb === LINE ? 'L' : 'C') + numbers.slice(at - VERB_NUMBERS[verb], at).map((value) => value.toFixed(3));
    });
    return `M${numbers[0].toFixed(3)},${numbers[1].toFixed(3)}${commands.join('')}${closed ? 'Z' : ''}`;
  });
  return contours.join('');
}

function cssOf(paint: Paint | undefined): string | undefined {
  if (!paint) return undefined;
  if (paint.kind !== 'solid') throw new Error('Only solid colours are written for the peers');
  return `rgba(${paint.color.slice(0, 3).map((value) => Math.round(value * 255))},${paint.color[3]})`;
}

/** `toPixels` must not shear. Clips are left out, which spares the peers some work. */
export function flatShapes(layers: Layer[], toPixels: Affine): FlatShape[] {
  return layers.flatMap((layer) => {
    const map = composeAffine(toPixels, layer.transform);
    if (layer.kind === 'group') return flatShapes(layer.layers, map);
    if (layer.kind === 'region') throw new Error('The peers have no regions');
    const { path, fill, fillRule, stroke } = layer;
    const strokePixels = (stroke?.width ?? 0) * (stroke?.widthUnits === 'pixels' ? 1 : Math.hypot(map[0], map[1]));
    const data = dataOf(transformPath(path, map));
    return { data, fill: cssOf(fill), fillRule, stroke, strokeColor: cssOf(stroke?.paint), strokePixels };
  });
}

export function resvgPeer(shapes: FlatShape[], side: number, background: string): Peer {
  const paths = shapes.map(
    ({ data, fill = 'none', fillRule = 'nonzero', stroke, strokeColor = 'none', strokePixels }) =>
      `<path d="${data}" fill="${fill}" fill-rule="${fillRule}" stroke="${strokeColor}" stroke-width="${strokePixels}"
        stroke-linejoin="${stroke?.join ?? 'miter'}" stroke-linecap="${stroke?.cap ?? 'butt'}"/>`,
  );
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${side}" height="${side}">${paths.join('')}</svg>`;
  const parsed = new Resvg(svg, { background: `#${background}`, font: { loadSystemFonts: false } });
  return () => {
    const picture = parsed.render();
    return () => picture.pixels;
  };
}

export function skiaPeer(shapes: FlatShape[], side: number, background: string): Peer {
  const paths = shapes.map(({ data }) => new Path2D(data));
  return () => {
    const context = createCanvas(side, side).getContext('2d');
    context.fillStyle = `#${background}`;
    context.fillRect(0, 0, side, side);
    context.miterLimit = 4;
    for (const [index, { fill, fillRule = 'nonzero', stroke, strokeColor, strokePixels }] of shapes.entries()) {
      if (fill) Object.assign(context, { fillStyle: fill }).fill(paths[index], fillRule);
      if (!stroke) continue;
      const pen = { strokeStyle: strokeColor, lineWidth: strokePixels, lineJoin: stroke.join ?? 'miter' };
      Object.assign(context, pen, { lineCap: stroke.cap ?? 'butt' }).stroke(paths[index]);
    }
    // The canvas only records until a pixel is asked for.
    context.getImageData(0, 0, 1, 1);
    return () => context.getImageData(0, 0, side, side).data;
  };
}
