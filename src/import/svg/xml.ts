// An SVG file as a tree of elements. Only entities that the file itself spells out are expanded, within a budget.
import { SaxesParser } from 'saxes';
import { checkLimit } from '../../../protocol/limits.js';
import { decodeText, GUESSED_CODE_PAGE } from '../files/text.js';
import { quote, type Source } from '../source.js';

export interface Element {
  /** Without the `svg:` prefix. Other prefixes stay, and mark an editor's own elements. */
  name: string;
  /** `xlink:href` is here as `href`. */
  attributes: Record<string, string | undefined>;
  children: (Element | string)[];
  parent?: Element;
  /** Characters in the attributes: the cost of drawing the element once. */
  weight: number;
}

export interface XmlDocument {
  root: Element;
  elements: Element[];
  byId: Map<string, Element>;
}

/** Characters that all uses of entities may add up to, beyond ten times the file. */
const ENTITY_CHARACTERS = 1 << 20;
const MAX_ENTITY_DEPTH = 16;
/** An element takes about as much memory as this many polygons. */
const POLYGONS_PER_ELEMENT = 10;
const HOLDS_TEXT = new Set(['text', 'tspan', 'a', 'textPath', 'style', 'title']);

export function childrenOf(element: Element): Element[] {
  return element.children.filter((child) => typeof child !== 'string');
}

export function textOf(element: Element): string {
  return element.children.filter((child) => typeof child === 'string').join('');
}

function declareEntities(parser: SaxesParser, doctype: string, source: Source): void {
  let budget = ENTITY_CHARACTERS + 10 * source.file.bytes.length;
  let depth = 0;
  const expand = (value: string) => {
    budget -= value.length + 8;
    if (budget < 0 || ++depth > MAX_ENTITY_DEPTH) throw source.error('its XML entities expand too far');
    const text = value.replace(/&(#x?)?([\w.:-]+);/g, (reference, numeric, name) => {
      if (!numeric) return parser.ENTITIES[name] ?? reference;
      return String.fromCodePoint(Math.min(0x10ffff, Number.parseInt(name, numeric === '#' ? 10 : 16) || 0x20));
    });
    depth--;
    return text;
  };
  for (const [, name, double, single] of doctype.matchAll(/<!ENTITY\s+([\w.:-]+)\s+(?:"([^"]*)"|'([^']*)')?/g)) {
    const value = double ?? single;
    if (value === undefined) source.warn('External entities are never loaded', name);
    Object.defineProperty(parser.ENTITIES, name, { configurable: true, get: () => expand(value ?? '') });
  }
}

function elementOf(tag: string, attributes: Element['attributes'], parent: Element | undefined): Element {
  let weight = 0;
  for (const name in attributes) {
    if (name.endsWith(':href')) attributes.href ??= attributes[name];
    weight += name.endsWith('href') && tag.endsWith('image') ? 0 : (attributes[name]?.length ?? 0);
  }
  return { name: tag, attributes, children: [], parent, weight };
}

function appendText(element: Element | undefined, text: string): void {
  if (!element || !HOLDS_TEXT.has(element.name)) return;
  element.children.push(text);
  // A title goes with each copy of its element.
  if (element.name === 'title' && element.parent) element.parent.weight += text.length;
}

export function parseXml(source: Source): XmlDocument {
  const { limits, file } = source;
  const parser = new SaxesParser();
  const elements: Element[] = [];
  const open: Element[] = [];
  let prefix = '';
  const addText = (text: string) => appendText(open.at(-1), text);
  parser.ENTITIES.nbsp = '\u00a0';
  parser.on('doctype', (doctype) => declareEntities(parser, doctype, source));
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('closetag', () => open.pop());
  parser.on('opentag', ({ name, attributes }) => {
    if (elements.length === 0) prefix = name.slice(0, name.indexOf(':') + 1);
    const element = elementOf(name.startsWith(prefix) ? name.slice(prefix.length) : name, attributes, open.at(-1));
    element.parent?.children.push(element);
    checkLimit(limits, 'maxNesting', open.push(element), `Nesting of elements in ${file.name}`);
    const polygons = POLYGONS_PER_ELEMENT * elements.push(element);
    checkLimit(limits, 'maxPolygons', polygons, `Elements in ${file.name}, at ${POLYGONS_PER_ELEMENT} polygons each`);
  });
  parser.on('error', ({ message }) => {
    throw source.error(`line ${parser.line}: not well-formed XML: ${quote(message.replace(/^\d+:\d+: /, ''))}`);
  });
  parser.write(decodeText(file, () => source.warn(GUESSED_CODE_PAGE)).trimStart()).close();

  const [root] = elements;
  if (root.name !== 'svg') throw source.error(`its top element is ${quote(root.name)}, and not "svg"`);
  const named = elements.filter(({ attributes }) => attributes.id !== undefined).reverse();
  return { root, elements, byId: new Map(named.map((element) => [element.attributes.id as string, element])) };
}
