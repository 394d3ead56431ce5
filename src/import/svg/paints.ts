// Fills and strokes: colours, linear and radial gradients, and the shape of the pen (SVG 2, chapters 13 and 14).
import type { Box } from '../../geometry/box.js';
import type { Path } from '../../geometry/path.js';
import {
  type Color,
  type GradientStop,
  type Paint,
  type Shape,
  type Stroke,
  solid,
} from '../../scene/drawing/drawing.js';
import { faded, parseColor } from '../css-color.js';
import { type Boxes, boxUnits } from './boxes.js';
import { CHARACTERS_PER_STEP, type Styled, type SvgDocument } from './document.js';
import { chain, parseFraction, parseUrl } from './values.js';
import { childrenOf, type Element } from './xml.js';

const BLACK: Color = [0, 0, 0, 1];
/** Gradients that borrow from one another. A longer chain is a loop. */
const MAX_TEMPLATES = 32;

/** A gradient with what it borrows through `href` filled in. */
interface Gradient {
  attributes: Element['attributes'];
  stops: GradientStop[];
  /** The work of painting one shape with it. */
  steps: number;
}

const oneOf = <T extends string>(value: string | undefined, ...choices: T[]) =>
  choices.find((choice) => choice === value);

export class Painter {
  readonly #document: SvgDocument;
  readonly #boxes: Boxes;
  readonly #gradients = new Map<Element, Gradient>();
  readonly #solids = new Map<string, Paint>();

  constructor(document: SvgDocument, boxes: Boxes) {
    this.#document = document;
    this.#boxes = boxes;
  }

  /** The path as this element paints it. There are two shapes if the stroke goes under the fill. */
  paint(node: Styled, path: Path): Shape[] {
    const { inherited } = node;
    if (path.length === 0 || oneOf(inherited.visibility, 'hidden', 'collapse')) return [];
    const box = () => this.#boxes.ofPath(path);
    const fill = this.#paintOf(inherited.fill ?? 'black', parseFraction(inherited['fill-opacity']), node, box);
    const stroke = this.#strokeOf(node, box);
    const fillRule = oneOf(inherited['fill-rule'], 'evenodd');
    const strokeIsUnder = fill && stroke && /^(markers\s+)?stroke/.test(inherited['paint-order'] ?? '');
    const top: Shape = { kind: 'shape', path, fillRule, fill, stroke: strokeIsUnder ? undefined : stroke };
    return strokeIsUnder ? [{ kind: 'shape', path, stroke }, top] : [top];
  }

  strokeWidth(node: Styled): number {
    return this.#document.length(node, 'stroke-width', node.inherited['stroke-width'] ?? '1') ?? 1;
  }

  #strokeOf(node: Styled, box: () => Box): Stroke | undefined {
    const { inherited, own } = node;
    const paint = this.#paintOf(inherited.stroke ?? 'none', parseFraction(inherited['stroke-opacity']), node, box);
    const width = paint ? this.strokeWidth(node) : 0;
    if (!paint || width <= 0) return undefined;
    const length = (property: string, text: string) => this.#document.length(node, property, text) ?? 0;
    const pattern = inherited['stroke-dasharray'] ?? 'none';
    const dashes =
      pattern === 'none' ? [] : (pattern.match(/[^\s,]+/g) ?? []).map((dash) => length('stroke-dasharray', dash));
    const miterLimit = length('stroke-miterlimit', inherited['stroke-miterlimit'] ?? '4');
    this.#document.spend(dashes.length);
    return {
      paint,
      width,
      widthUnits: own['vector-effect'] === 'non-scaling-stroke' ? 'pixels' : undefined,
      cap: oneOf(inherited['stroke-linecap'], 'round', 'square'),
      join: oneOf(inherited['stroke-linejoin'], 'round', 'bevel'),
      miterLimit: miterLimit >= 1 ? miterLimit : undefined,
      dashes: dashes.some((dash) => dash > 0) && dashes.every((dash) => dash >= 0) ? dashes : undefined,
      dashOffset: length('stroke-dashoffset', inherited['stroke-dashoffset'] ?? '0'),
    };
  }

  #colorOf(text: string, { inherited }: Styled): Color {
    const color = parseColor(/^currentcolor$/i.test(text) ? (inherited.color ?? 'black') : text);
    if (!color) this.#document.invalid('color', text);
    return color ?? BLACK;
  }

  #paintOf(written: string, opacity: number, node: Styled, box: () => Box): Paint | undefined {
    // A marker is handed the paints of its path under these names.
    const text = written.startsWith('context-') ? (node.inherited[written] ?? 'none') : written;
    if (/^(none)?$/i.test(text)) return undefined;
    const link = parseUrl(text);
    if (!link) {
      const key = `${text} ${opacity} ${node.inherited.color}`;
      if (!this.#solids.has(key)) this.#solids.set(key, solid(faded(this.#colorOf(text, node), opacity)));
      return this.#solids.get(key);
    }
    const server = this.#document.find(link.url);
    if (server?.name.endsWith('Gradient')) return this.#gradientPaint(server, opacity, node, box);
    if (server) this.#document.unsupported(server.name);
    return /^(url|context)/i.test(link.rest) ? undefined : this.#paintOf(link.rest, opacity, node, box);
  }

  #gradientOf(element: Element, { viewport }: Styled): Gradient {
    const known = this.#gradients.get(element);
    if (known) return known;
    const templates: Element[] = [];
    for (let next: Element | undefined = element; next && templates.length < MAX_TEMPLATES; ) {
      this.#document.spend(next.weight / CHARACTERS_PER_STEP + next.children.length);
      templates.push(next);
      next = this.#document.find(next.attributes.href);
    }
    const stopsOf = (template: Element) => childrenOf(template).filter(({ name }) => name === 'stop');
    const holder = templates.find((template) => stopsOf(template).length > 0) ?? element;
    const scope = this.#document.styleInPlace(holder, viewport);
    let offset = 0;
    const stops = stopsOf(holder).map((each) => {
      const stop = this.#document.style(each, scope);
      offset = Math.max(offset, parseFraction(each.attributes.offset, 0));
      const color = this.#colorOf(stop.own['stop-color'] ?? 'black', stop);
      return { offset, color: faded(color, parseFraction(stop.own['stop-opacity'])) };
    });
    const weight = templates.reduce((sum, template) => sum + template.weight, 0);
    const gradient = {
      steps: 4 * stops.length + weight / CHARACTERS_PER_STEP,
      stops,
      attributes: Object.assign({}, ...templates.reverse().map(({ attributes }) => attributes)),
    };
    this.#gradients.set(element, gradient);
    return gradient;
  }

  #gradientPaint(element: Element, opacity: number, node: Styled, box: () => Box): Paint | undefined {
    const { attributes, stops, steps } = this.#gradientOf(element, node);
    this.#document.spend(steps);
    const inUserSpace = attributes.gradientUnits === 'userSpaceOnUse';
    const units = inUserSpace ? undefined : boxUnits(box());
    if (stops.length === 0 || (!inUserSpace && !units)) return undefined;
    const frame: Styled = { ...node, viewport: inUserSpace ? node.viewport : [1, 1] };
    const length = (name: string, unset: string) => this.#document.length(frame, name, attributes[name] ?? unset) ?? 0;
    const common = {
      stops: opacity === 1 ? stops : stops.map(({ offset, color }) => ({ offset, color: faded(color, opacity) })),
      spread: oneOf(attributes.spreadMethod, 'repeat', 'reflect'),
      transform: chain(units, this.#document.transform(attributes.gradientTransform)),
    };
    if (element.name === 'linearGradient') {
      return {
        kind: 'linear',
        ...common,
        from: [length('x1', '0'), length('y1', '0')],
        to: [length('x2', '100%'), length('y2', '0')],
      };
    }
    const { cx = '50%', cy = '50%' } = attributes;
    return {
      kind: 'radial',
      ...common,
      center: [length('cx', cx), length('cy', cy)],
      radius: Math.max(0, length('r', '50%')),
      focus: [length('fx', cx), length('fy', cy)],
      focusRadius: Math.max(0, length('fr', '0')),
    };
  }
}

/** A paint with each of its colours changed. */
function recolor(paint: Paint, change: (color: Color) => Color): Paint {
  if (paint.kind === 'solid' || paint.kind === 'hatch') return { ...paint, color: change(paint.color) };
  return { ...paint, stops: paint.stops.map(({ offset, color }) => ({ offset, color: change(color) })) };
}

/** A shape with each colour of its fill and stroke changed. */
export function recolorShape(shape: Shape, change: (color: Color) => Color): Shape {
  const { fill, stroke } = shape;
  return {
    ...shape,
    fill: fill && recolor(fill, change),
    stroke: stroke && { ...stroke, paint: recolor(stroke.paint, change) },
  };
}
