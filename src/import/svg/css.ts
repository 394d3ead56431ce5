// The style sheets of an SVG file: type, class, id and attribute selectors, joined by descent or by `>`.
import type { Source } from '../source.js';
import type { Element } from './xml.js';

export interface Declaration {
  property: string;
  value: string;
  important: boolean;
}

/** Tests on one element, and whether it must be the parent of the element that the next step matches. */
interface Step {
  tests: ((element: Element) => boolean)[];
  isParent: boolean;
}

interface Rule {
  steps: Step[];
  /** Specificity, then order. */
  rank: number;
  declarations: Declaration[];
}

const SIMPLE_SELECTOR = /[.#]?(?:[\w\u0080-\uffff-]|\\.)+|\*|\[[\w:-]+(?:=[^\][]*)?\]|:root|:first-child/gy;
const MAX_SELECTOR_LENGTH = 1024;
const RULES_PER_RANK = 2 ** 26;

function withoutComments(css: string): string {
  return css.replace(/\/\*[\s\S]*?(\*\/|$)/g, ' ');
}

export function parseDeclarations(css: string): Declaration[] {
  return withoutComments(css)
    .split(';')
    .flatMap((declaration) => {
      const colon = declaration.indexOf(':');
      const [value, flag] = declaration.slice(colon + 1).split(/!\s*(important)/i);
      const property = declaration.slice(0, colon).trim().toLowerCase();
      return colon < 0 ? [] : [{ property, value: value.trim(), important: flag !== undefined }];
    });
}

/** The blocks at the top level of a sheet, each with the text before its brace. */
function* blocksOf(css: string): Generator<{ prelude: string; body: string }> {
  let [depth, start, brace] = [0, 0, 0];
  for (let at = 0; at < css.length; at++) {
    if (css[at] === '{' && depth++ === 0) brace = at;
    if (css[at] !== '}' || depth === 0 || --depth > 0) continue;
    const prelude = css.slice(start, brace);
    yield { prelude: prelude.slice(prelude.lastIndexOf(';') + 1).trim(), body: css.slice(brace + 1, at) };
    start = at + 1;
  }
}

const classesOf = (element: Element) => element.attributes.class?.split(/\s+/) ?? [];

function testOf(simple: string): (element: Element) => boolean {
  const name = simple.slice(1);
  if (simple === '*') return () => true;
  if (simple === ':root') return (element) => !element.parent;
  if (simple === ':first-child') return (element) => element.parent?.children[0] === element;
  if (simple[0] === '#') return (element) => element.attributes.id === name;
  if (simple[0] === '.') return (element) => classesOf(element).includes(name);
  if (simple[0] !== '[') return (element) => element.name === simple;
  const [attribute, value] = name.slice(0, -1).replace(/["']/g, '').split('=');
  return ({ attributes }) =>
    attributes[attribute] !== undefined && (value === undefined || attributes[attribute] === value);
}

/** A selector's steps, its specificity, and a key that every element it matches has. */
function parseSelector(selector: string): { steps: Step[]; specificity: number; key: string } | undefined {
  const steps: Step[] = [];
  let [specificity, key] = [0, '*'];
  for (const compound of selector.replaceAll('>', ' > ').trim().split(/\s+/)) {
    if (compound === '>' && steps.length > 0) {
      steps[steps.length - 1].isParent = true;
      continue;
    }
    const written = compound.match(SIMPLE_SELECTOR);
    if (written?.join('') !== compound) return undefined;
    const simples = written.map((simple) => simple.replaceAll('\\', ''));
    for (const [first] of simples)
      specificity += first === '#' ? 65_536 : '.[:'.includes(first) ? 256 : +(first !== '*');
    key = simples.findLast((simple) => !/^[[:]/.test(simple)) ?? '*';
    steps.push({ tests: simples.map(testOf), isParent: false });
  }
  return { steps, specificity, key };
}

export class StyleSheet {
  readonly #source: Source;
  readonly #spend: (steps: number) => void;
  readonly #rules = new Map<string, Rule[]>();
  #count = 0;

  /** `spend` is told of the work that matching does, and throws when there is too much. */
  constructor(source: Source, spend: (steps: number) => void) {
    this.#source = source;
    this.#spend = spend;
  }

  add(css: string): void {
    const skip = (what: string) => this.#source.warn('CSS rules that are not supported are skipped', what);
    if (/@import/i.test(css)) skip('@import');
    for (const { prelude, body } of blocksOf(withoutComments(css))) {
      const declarations = parseDeclarations(body);
      for (const text of prelude.split(',')) {
        const selector = text.length <= MAX_SELECTOR_LENGTH ? parseSelector(text) : undefined;
        if (!selector) {
          skip(text.trim());
          continue;
        }
        const rules = this.#rules.get(selector.key) ?? [];
        rules.push({
          steps: selector.steps,
          rank: selector.specificity * RULES_PER_RANK + this.#count++,
          declarations,
        });
        this.#rules.set(selector.key, rules);
      }
    }
  }

  /** The declarations that apply to an element, the weakest first. */
  declarationsFor(element: Element): Declaration[] {
    if (this.#count === 0) return [];
    const keys = ['*', element.name, `#${element.attributes.id}`, ...classesOf(element).map((name) => `.${name}`)];
    const rules = [...new Set(keys)]
      .flatMap((key) => this.#rules.get(key) ?? [])
      .filter(({ steps }) => this.#matches(steps, steps.length - 1, element));
    this.#spend(rules.reduce((sum, { declarations }) => sum + declarations.length, 0));
    return rules.sort((a, b) => a.rank - b.rank).flatMap(({ declarations }) => declarations);
  }

  #matches(steps: Step[], last: number, element: Element): boolean {
    this.#spend(steps[last].tests.length * (1 + ((element.attributes.class?.length ?? 0) >> 4)));
    if (!steps[last].tests.every((test) => test(element))) return false;
    if (last === 0) return true;
    for (let above = element.parent; above; above = above.parent) {
      if (this.#matches(steps, last - 1, above)) return true;
      if (steps[last - 1].isParent) break;
    }
    return false;
  }
}
