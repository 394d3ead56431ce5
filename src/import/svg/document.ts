// An SVG file's elements with their styles: attributes, style sheets and `style` cascaded, then inherited.
import { checkLimit } from '../../../protocol/limits.js';
import type { Affine } from '../../geometry/affine.js';
import type { Vec2 } from '../../geometry/types.js';
import type { Source } from '../source.js';
import { parseDeclarations, StyleSheet } from './css.js';
import { parseLength, parseTransform } from './values.js';
import { type Element, parseXml, textOf } from './xml.js';

const words = (text: string) => text.trim().split(/\s+/);
const INHERITED = new Set(
  words(`fill fill-opacity fill-rule stroke stroke-width stroke-opacity stroke-linecap stroke-linejoin stroke-miterlimit
    stroke-dasharray stroke-dashoffset paint-order color visibility clip-rule marker-start marker-mid marker-end
    font-family font-weight font-style text-anchor letter-spacing dominant-baseline white-space xml:space writing-mode`),
);
const NOT_INHERITED = new Set(
  words(`opacity display overflow transform transform-origin transform-box clip-path mask mask-type filter mix-blend-mode
    vector-effect stop-color stop-opacity font-size alignment-baseline baseline-shift text-decoration background-color`),
);
const FONT_SIZES = new Map(
  Object.entries({
    'xx-small': '9',
    'x-small': '10',
    small: '13',
    medium: '16',
    large: '18',
    'x-large': '24',
    'xx-large': '32',
    smaller: '83%',
    larger: '120%',
  }),
);
/** Inherited values are parsed again for every shape, so a long one is dropped. */
const MAX_VALUE_LENGTH = 1024;
/** About the characters that one segment of a path takes. */
export const CHARACTERS_PER_STEP = 8;

export type Properties = Record<string, string | undefined>;

/** What an element hands down to its children. */
export interface Scope {
  inherited: Properties;
  fontSize: number;
  /** What percentages are of. */
  viewport: Vec2;
}

/** An element where it is drawn: `use` draws one element in many scopes. */
export interface Styled extends Scope {
  element: Element;
  own: Properties;
}

export function rootScope(viewport: Vec2): Scope {
  return { inherited: {}, fontSize: 16, viewport };
}

export class SvgDocument {
  readonly source: Source;
  readonly root: Element;
  readonly elements: Element[];
  readonly #byId: Map<string, Element>;
  readonly #sheet: StyleSheet;
  #steps = 0;

  constructor(source: Source) {
    this.source = source;
    ({ root: this.root, elements: this.elements, byId: this.#byId } = parseXml(source));
    this.#sheet = new StyleSheet(source, (steps) => this.spend(steps));
    for (const element of this.elements) if (element.name === 'style') this.#sheet.add(textOf(element));
  }

  /** Counts path segments and work of a like size, which references and selectors can multiply without end. */
  spend(steps: number): void {
    this.#steps += Math.ceil(steps);
    if (this.#steps <= this.source.limits.maxPolygons) return;
    checkLimit(this.source.limits, 'maxPolygons', this.#steps, `Segments and style rules in ${this.source.file.name}`);
  }

  /** The element that `#id` names. Anything else is never loaded. */
  find(reference: string | undefined): Element | undefined {
    if (reference === undefined) return undefined;
    const isLocal = reference.trimStart()[0] === '#';
    const found = isLocal ? this.#byId.get(reference.trim().slice(1)) : undefined;
    if (!found) this.source.warn(isLocal ? 'References lead nowhere' : 'External files are never loaded', reference);
    return found;
  }

  #cascade(element: Element): Properties {
    const own: Properties = {};
    const set = (property: string, value: string) => {
      const isKnown = INHERITED.has(property) || NOT_INHERITED.has(property) || property.startsWith('--');
      if (value.length > MAX_VALUE_LENGTH && isKnown) this.invalid(property, value);
      else if (isKnown) own[property] = value.trim();
      else if (property === 'marker') for (const place of ['start', 'mid', 'end']) set(`marker-${place}`, value);
      else if (property === 'font') Object.assign(own, expandFont(value.slice(0, MAX_VALUE_LENGTH)));
    };
    for (const name in element.attributes) set(name, element.attributes[name] as string);
    const { style } = element.attributes;
    const declarations = [...this.#sheet.declarationsFor(element), ...(style ? parseDeclarations(style) : [])];
    for (const { property, value, important } of declarations) if (!important) set(property, value);
    for (const { property, value, important } of declarations) if (important) set(property, value);
    return own;
  }

  style(element: Element, scope: Scope): Styled {
    this.spend(1 + element.weight / CHARACTERS_PER_STEP);
    const own = this.#cascade(element);
    let { inherited } = scope;
    for (const property in own) {
      const value = substitute(own[property] as string, (name) => own[name] ?? scope.inherited[name]);
      own[property] = /^(inherit|unset)$/.test(value) ? undefined : value;
      if (own[property] === undefined || NOT_INHERITED.has(property)) continue;
      if (property === 'color' && /^currentcolor$/i.test(value)) continue;
      if (inherited === scope.inherited) {
        inherited = { ...inherited };
        this.spend(Object.keys(inherited).length / 4);
      }
      inherited[property] = value;
    }
    const size = own['font-size'] ?? '100%';
    const fontSize = parseLength(FONT_SIZES.get(size) ?? size, scope.fontSize, scope.fontSize);
    return { element, own, inherited, fontSize: fontSize >= 0 ? fontSize : scope.fontSize, viewport: scope.viewport };
  }

  /** An element styled where it is defined, as gradients, clip paths and markers are. */
  styleInPlace(element: Element, viewport: Vec2): Styled {
    return this.style(element, element.parent ? this.styleInPlace(element.parent, viewport) : rootScope(viewport));
  }

  unsupported(feature: string): void {
    this.source.warn('Features that are not supported are left out', feature);
  }

  invalid(name: string, value: string): void {
    this.source.warn('Values that are not understood are ignored', `${name}=${value.slice(0, MAX_VALUE_LENGTH)}`);
  }

  /** A length from an attribute, or from `text`. The name tells which side of the viewport a percentage is of. */
  length({ element, viewport, fontSize }: Styled, name: string, text = element.attributes[name]): number | undefined {
    if (text === undefined || text === 'auto' || text === 'normal') return undefined;
    const axis = /x\d?$|^(marker)?width$/i.test(name) ? 0 : /^.?y\d?$|refY|height$/i.test(name) ? 1 : undefined;
    const length = parseLength(
      text,
      axis === undefined ? Math.hypot(...viewport) / Math.SQRT2 : viewport[axis],
      fontSize,
    );
    if (Number.isFinite(length)) return length;
    this.invalid(name, text);
    return undefined;
  }

  transform(text: string | undefined): Affine | undefined {
    const map = text === undefined ? undefined : parseTransform(text);
    if (text !== undefined && !map) this.invalid('transform', text);
    return map;
  }
}

/** Replaces one `var(--name, fallback)`, and those that it leads to. */
function substitute(value: string, lookUp: (name: string) => string | undefined): string {
  let result = value;
  for (let depth = 0; depth < 8 && result.startsWith('var('); depth++) {
    const [name, ...fallback] = result.slice(4, -1).split(',');
    result = lookUp(name.trim().toLowerCase()) ?? (fallback.join(',').trim() || 'unset');
  }
  return result;
}

function expandFont(value: string): Properties {
  const parts = words(value);
  const sizeAt = parts.findIndex((part) => /^[\d.]+[a-z%]/i.test(part));
  if (sizeAt < 0) return {};
  const before = parts.slice(0, sizeAt);
  return {
    'font-style': before.find((part) => /italic|oblique/.test(part)) ?? 'normal',
    'font-weight': before.find((part) => /bold|\d/.test(part)) ?? 'normal',
    'font-size': parts[sizeAt].split('/')[0],
    'font-family': parts.slice(sizeAt + 1).join(' '),
  };
}
