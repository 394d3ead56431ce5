// Walks the element tree into layers: groups, `use`, nested viewports, markers, clip paths and masks.
import { checkLimit } from '../../../protocol/limits.js';
import type { Affine } from '../../geometry/affine.js';
import { type Path, PathBuilder } from '../../geometry/path.js';
import type { Vec2 } from '../../geometry/types.js';
import { type Group, type Layer, solid } from '../../scene/drawing/drawing.js';
import { faded } from '../css-color.js';
import { Boxes, boxUnits } from './boxes.js';
import type { Scope, Styled, SvgDocument } from './document.js';
import { markerSites } from './markers.js';
import { luminanceToAlpha } from './masks.js';
import { Painter, recolorShape } from './paints.js';
import { MAX_COORDINATE, outlineOf, SHAPES } from './shapes.js';
import type { outlineText } from './text.js';
import {
  chain,
  fitViewBox,
  parseDegrees,
  parseFraction,
  parseUrl,
  parseViewBox,
  rotate,
  scale,
  translate,
} from './values.js';
import { childrenOf, type Element, textOf } from './xml.js';

/** Elements that draw nothing where they stand. */
const DEFINITIONS = new Set(
  'defs title desc metadata style symbol clipPath mask marker pattern filter linearGradient radialGradient view'.split(
    ' ',
  ),
);
const OPAQUE = solid([0, 0, 0, 1]);
const ORIGIN_KEYWORDS = new Map(
  Object.entries({ left: '0%', top: '0%', center: '50%', right: '100%', bottom: '100%' }),
);

export function rectangle(width: number, height: number): Layer[] {
  return [{ kind: 'shape', path: new PathBuilder().rect(0, 0, width, height).path, fill: OPAQUE }];
}

export function group(layers: Layer[], settings: Omit<Group, 'kind' | 'layers'>): Layer[] {
  return layers.length > 0 ? [{ kind: 'group', layers, ...settings }] : [];
}

export class LayerBuilder {
  readonly #document: SvgDocument;
  readonly #outlineText?: typeof outlineText;
  readonly #boxes = new Boxes(false);
  readonly #painter: Painter;
  readonly #outlines = new Map<Element, { viewport: Vec2; fontSize: number; path: Path }>();
  /** The elements being drawn, from the root down. Meeting one of them again is a cycle. */
  readonly #open = new Set<Element>();
  #visits = 0;
  /** Inside a clip path only the outlines count. */
  #isClipping = false;

  constructor(document: SvgDocument, text?: typeof outlineText) {
    this.#document = document;
    this.#outlineText = text;
    this.#painter = new Painter(document, this.#boxes);
  }

  children(node: Styled): Layer[] {
    this.#document.spend(node.element.children.length);
    return childrenOf(node.element).flatMap((child) => (DEFINITIONS.has(child.name) ? [] : this.#draw(child, node)));
  }

  #enter(element: Element, draw: () => Layer[]): Layer[] {
    const { source, elements } = this.#document;
    if (this.#open.has(element)) {
      source.warn('References that lead back to themselves are left out', element.attributes.id);
      return [];
    }
    checkLimit(source.limits, 'maxNesting', this.#open.size + 1, `Nesting of references in ${source.file.name}`);
    checkLimit(
      source.limits,
      'maxInstances',
      ++this.#visits - elements.length,
      `Copies of elements in ${source.file.name}`,
    );
    this.#open.add(element);
    const layers = draw();
    this.#open.delete(element);
    return layers;
  }

  #draw(element: Element, scope: Scope, use?: Styled): Layer[] {
    if (element.name.includes(':') || !passesConditions(element)) return [];
    return this.#enter(element, () => {
      const node = this.#document.style(element, scope);
      if (node.own.display === 'none') return [];
      return this.withEffects(node, this.#contents(node, use));
    });
  }

  #contents(node: Styled, use?: Styled): Layer[] {
    const { name, attributes } = node.element;
    if (SHAPES.has(name)) return this.#shape(node);
    if (name === 'g' || name === 'a') return this.children(node);
    if (name === 'svg' || name === 'symbol') return this.#viewport(node, use);
    if (name === 'text')
      return (this.#outlineText?.(this.#document, node) ?? []).flatMap((run) => this.#paint(run.node, run.path));
    if (name === 'switch') {
      this.#document.spend(node.element.children.length);
      const chosen = childrenOf(node.element).find(
        (child) => passesConditions(child) && !DEFINITIONS.has(child.name) && child.name !== 'foreignObject',
      );
      return chosen ? this.#draw(chosen, node) : [];
    }
    if (name === 'use') {
      const target = this.#document.find(attributes.href);
      return target ? this.#draw(target, node, node) : [];
    }
    this.#document.unsupported(name);
    return [];
  }

  #paint(node: Styled, path: Path): Layer[] {
    if (!this.#isClipping) return this.#painter.paint(node, path);
    const inherited = { visibility: node.inherited.visibility, 'fill-rule': node.inherited['clip-rule'] };
    return this.#painter.paint({ ...node, inherited }, path);
  }

  /** Copies of an element share one Path, and so one packed outline. */
  #shape(node: Styled): Layer[] {
    const { element, viewport, fontSize } = node;
    const known = this.#outlines.get(element);
    const isSame = known && (element.name === 'path' || (known.viewport === viewport && known.fontSize === fontSize));
    const path = isSame ? known.path : outlineOf(this.#document, node);
    this.#outlines.set(element, { viewport, fontSize, path });
    const hasMarkers = !this.#isClipping && /^(path|line|poly)/.test(element.name);
    return [...this.#paint(node, path), ...(hasMarkers ? this.#markers(node, path) : [])];
  }

  /** The children of a symbol, nested svg or marker, fitted into a viewport at the origin and cut off at its edges. */
  #fitted(node: Styled, size: Vec2): { layers: Layer[]; fit?: Affine } {
    const { attributes } = node.element;
    if (!(size[0] > 0 && size[1] > 0)) return { layers: [] };
    const viewBox = parseViewBox(attributes.viewBox);
    const fit = viewBox && fitViewBox(viewBox, size, attributes.preserveAspectRatio);
    const layers = group(this.children({ ...node, viewport: viewBox ? [viewBox[2], viewBox[3]] : size }), {
      transform: fit,
    });
    return {
      fit,
      layers: /visible|auto/.test(node.own.overflow ?? '') ? layers : group(layers, { clip: rectangle(...size) }),
    };
  }

  #viewport(node: Styled, use?: Styled): Layer[] {
    const length = (name: string, from = node) => this.#document.length(from, name);
    const [width, height] = ['width', 'height'].map(
      (side, axis) => length(side, use) ?? length(side) ?? node.viewport[axis],
    );
    return group(this.#fitted(node, [width, height]).layers, {
      transform: translate(length('x') ?? 0, length('y') ?? 0),
    });
  }

  #markers(node: Styled, path: Path): Layer[] {
    const markerAt = (place: string) => this.#document.find(parseUrl(node.inherited[`marker-${place}`])?.url);
    const markers = { start: markerAt('start'), mid: markerAt('mid'), end: markerAt('end') };
    if (!markers.start && !markers.mid && !markers.end) return [];
    return markerSites(path).flatMap(({ place, point, degrees }) => {
      const element = markers[place];
      if (element?.name !== 'marker') return [];
      return this.#enter(element, () => {
        const marker = this.#document.styleInPlace(element, node.viewport);
        marker.inherited = {
          ...marker.inherited,
          'context-fill': node.inherited.fill ?? 'black',
          'context-stroke': node.inherited.stroke,
        };
        const length = (name: string, unset: number) => this.#document.length(marker, name) ?? unset;
        const { layers, fit } = this.#fitted(marker, [length('markerWidth', 3), length('markerHeight', 3)]);
        const { orient = '0', markerUnits } = element.attributes;
        const reversal = orient === 'auto-start-reverse' && place === 'start' ? 180 : 0;
        const turn = rotate(orient.startsWith('auto') ? degrees + reversal : parseDegrees(orient) || 0);
        const size = scale(markerUnits === 'userSpaceOnUse' ? 1 : this.#painter.strokeWidth(node));
        const [, , , , x, y] = chain(fit, translate(length('refX', 0), length('refY', 0)));
        return group(layers, { transform: chain(translate(...point), turn, size, translate(-x, -y)) });
      });
    });
  }

  #transformOf(node: Styled, layers: Layer[]): Affine | undefined {
    const { own, element } = node;
    let map = this.#document.transform(own.transform);
    if (map && own['transform-origin']) {
      const [left, top, right, bottom] =
        own['transform-box'] === 'fill-box' ? this.#boxes.ofLayers(layers) : [0, 0, ...node.viewport];
      const words = [...own['transform-origin'].split(/\s+/), 'center'].slice(0, 2);
      if (/top|bottom/.test(words[0]) || /left|right/.test(words[1])) words.reverse();
      const frame: Styled = { ...node, viewport: [right - left, bottom - top] };
      const [x, y] = words.map(
        (word, axis) => this.#document.length(frame, 'xy'[axis], ORIGIN_KEYWORDS.get(word) ?? word) ?? 0,
      );
      map = chain(translate(left + x, top + y), map, translate(-left - x, -top - y));
    }
    const [x, y] = element.name === 'use' ? ['x', 'y'].map((name) => this.#document.length(node, name)) : [];
    return x || y ? chain(map, translate(x ?? 0, y ?? 0)) : map;
  }

  /** An element's layers under its own clip path, mask, opacity and transform, as one layer. */
  withEffects(node: Styled, contents: Layer[]): Layer[] {
    const { own } = node;
    const { source } = this.#document;
    if (contents.length === 0) return [];
    for (const name of ['filter', 'mix-blend-mode']) {
      if (!/^(none|normal)?$/.test(own[name] ?? '')) this.#document.unsupported(name);
    }
    const transform = this.#transformOf(node, contents);
    if (transform && !transform.every((entry) => Math.abs(entry) <= MAX_COORDINATE)) {
      source.warn('Shapes whose coordinates are not finite are left out');
      return [];
    }
    const layers = this.#clipped(node, 'mask', this.#clipped(node, 'clip-path', contents));
    const opacity = this.#isClipping ? 1 : parseFraction(own.opacity);
    const [only] = layers;
    if (layers.length === 1 && (opacity === 1 || (only.kind === 'shape' && !(only.fill && only.stroke)))) {
      // One layer needs no group around it, and one paint can take the opacity itself.
      const layer = only.kind === 'shape' && opacity < 1 ? recolorShape(only, (color) => faded(color, opacity)) : only;
      if (transform) layer.transform = chain(transform, layer.transform);
      layer.properties ??= propertiesOf(node.element);
      return [layer];
    }
    const properties = propertiesOf(node.element);
    return opacity > 0 ? group(layers, { transform, properties, opacity: opacity < 1 ? opacity : undefined }) : [];
  }

  #clipped(node: Styled, property: 'clip-path' | 'mask', layers: Layer[]): Layer[] {
    const value = node.own[property] ?? 'none';
    const link = parseUrl(value);
    if (!link && value !== 'none') this.#document.invalid(property, value);
    const element = this.#document.find(link?.url);
    if (element?.name !== (property === 'mask' ? 'mask' : 'clipPath')) return layers;
    const { clipPathUnits, maskContentUnits } = element.attributes;
    const isRelative = (clipPathUnits ?? maskContentUnits) === 'objectBoundingBox';
    const units = isRelative ? boxUnits(this.#boxes.ofLayers(layers)) : undefined;
    if (isRelative && !units) return [];
    const wasClipping = this.#isClipping;
    const clip = this.#enter(element, () => {
      this.#isClipping = property === 'clip-path';
      const holder = this.#document.styleInPlace(element, node.viewport);
      const drawn = this.children(holder);
      const byLuminance = property === 'mask' && holder.own['mask-type'] !== 'alpha';
      const shapes = byLuminance ? luminanceToAlpha(this.#document.source, drawn) : drawn;
      const transform = chain(this.#document.transform(holder.own.transform), units);
      return this.#clipped(holder, 'clip-path', group(shapes, { transform }));
    });
    this.#isClipping = wasClipping;
    return group(layers, { clip });
  }
}

/** Editors put their private data behind `requiredExtensions`. Of several languages, English is drawn. */
function passesConditions({ attributes }: Element): boolean {
  return attributes.requiredExtensions === undefined && /(^|[\s,])en\b/.test(attributes.systemLanguage ?? 'en');
}

/** What picking returns: the id, the title or Inkscape's label, and `data-` attributes. */
function propertiesOf({ attributes, children }: Element): Record<string, unknown> | undefined {
  const properties: Record<string, unknown> = {};
  const child = children.slice(0, 3).find((each) => typeof each !== 'string' && each.name === 'title');
  const title = child ? textOf(child as Element).trim() : attributes['inkscape:label'];
  if (attributes.id !== undefined) properties.id = attributes.id;
  if (title !== undefined) properties.title = title;
  for (const name in attributes) if (name.startsWith('data-')) properties[name] = attributes[name];
  return Object.keys(properties).length > 0 ? properties : undefined;
}
