// SVG's small grammars: numbers, lengths, transforms, references, and the fitting of a viewBox to a viewport.

import { type Affine, composeAffine, IDENTITY } from '../../geometry/affine.js';
import { saturate } from '../../geometry/color.js';
import type { Vec2 } from '../../geometry/types.js';

const NUMBERS = /[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?/gi;
/** A lone length is allowed a decimal comma, since there it can mean nothing else. */
const LENGTH = /^([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?)\s*([a-z]*|%)$/i;
const PIXELS = new Map(
  Object.entries({ '': 1, px: 1, pt: 96 / 72, pc: 16, in: 96, cm: 96 / 2.54, mm: 96 / 25.4, q: 96 / 101.6, rem: 16 }),
);
const DEGREES = new Map(Object.entries({ grad: 0.9, rad: 180 / Math.PI, turn: 360 }));

export function parseNumbers(text = ''): number[] {
  return text.match(NUMBERS)?.map(Number) ?? [];
}

/** A length in user units, or NaN. A percentage is of `whole`. */
export function parseLength(text: string, whole: number, fontSize: number): number {
  const [, number = 'NaN', written = ''] = LENGTH.exec(text.trim()) ?? [];
  const unit = written.toLowerCase();
  const relative = unit === '%' ? whole / 100 : unit === 'em' ? fontSize : unit === 'ex' ? fontSize / 2 : Number.NaN;
  return Number(number.replace(',', '.')) * (PIXELS.get(unit) ?? relative);
}

/** An opacity or a gradient's offset, from 0 to 1. */
export function parseFraction(text: string | undefined, unset = 1): number {
  const value = text === undefined ? unset : parseLength(text, 1, 0);
  return Number.isNaN(value) ? unset : saturate(value);
}

export function parseDegrees(text: string): number {
  return parseNumbers(text)[0] * (DEGREES.get(/grad|rad|turn/.exec(text)?.[0] ?? '') ?? 1);
}

export const translate = (x: number, y: number): Affine => [1, 0, 0, 1, x, y];
export const scale = (x: number, y = x): Affine => [x, 0, 0, y, 0, 0];

export function rotate(degrees: number): Affine {
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  return [cos, sin, -sin, cos, 0, 0];
}

/** The maps applied from the last to the first, as a transform list is. */
export function chain(...maps: (Affine | undefined)[]): Affine {
  return maps.reduce<Affine>(composeAffine, IDENTITY);
}

function transformOf(name: string, parameters: string): Affine | undefined {
  const numbers = parseNumbers(parameters);
  const [first, second, third] = numbers;
  const slope = Math.tan((parseDegrees(parameters) * Math.PI) / 180);
  if (name === 'matrix') return numbers.length === 6 ? (numbers as Affine) : undefined;
  if (name === 'translate' || name === 'translatex') return translate(first, second ?? 0);
  if (name === 'translatey') return translate(0, first);
  if (name === 'scale') return scale(first, second);
  if (name === 'scalex' || name === 'scaley') return name === 'scalex' ? scale(first, 1) : scale(1, first);
  if (name === 'skewx' || name === 'skewy') return name === 'skewx' ? [1, 0, slope, 1, 0, 0] : [1, slope, 0, 1, 0, 0];
  if (name !== 'rotate') return undefined;
  const turn = rotate(parseDegrees(parameters));
  return third === undefined ? turn : chain(translate(second, third), turn, translate(-second, -third));
}

/** Nothing, if the list is not valid. */
export function parseTransform(text: string): Affine | undefined {
  const items = text.toLowerCase().split(')');
  if (!/^[\s,]*(none)?$/.test(items.pop()?.trim() ?? '')) return undefined;
  let whole = IDENTITY;
  for (const item of items) {
    const [name, parameters = ''] = item.split('(');
    const map = transformOf(name.replace(',', '').trim(), parameters);
    if (!map?.every(Number.isFinite)) return undefined;
    whole = composeAffine(whole, map);
  }
  return whole;
}

/** What is inside `url(…)`, and what follows it. */
export function parseUrl(text: string | undefined): { url: string; rest: string } | undefined {
  const [, url, rest] = /^url\(([^)]*)\)(.*)$/is.exec(text ?? '') ?? [];
  return url === undefined ? undefined : { url: url.trim().replace(/["']/g, ''), rest: rest.trim() };
}

export type ViewBox = [x: number, y: number, width: number, height: number];

export function parseViewBox(text: string | undefined): ViewBox | undefined {
  const numbers = parseNumbers(text);
  const isValid = numbers.length === 4 && numbers[2] > 0 && numbers[3] > 0 && numbers.every(Number.isFinite);
  return isValid ? (numbers as ViewBox) : undefined;
}

/** From a viewBox to a viewport at the origin, as `preserveAspectRatio` says. */
export function fitViewBox([x, y, width, height]: ViewBox, viewport: Vec2, aspect = ''): Affine {
  const stretch = [viewport[0] / width, viewport[1] / height];
  const uniform = aspect.includes('slice') ? Math.max(...stretch) : Math.min(...stretch);
  const [scaleX, scaleY] = aspect.includes('none') ? stretch : [uniform, uniform];
  const share = (axis: string) => (aspect.includes(`${axis}Min`) ? 0 : aspect.includes(`${axis}Max`) ? 1 : 0.5);
  const [left, top] = [share('x') * (viewport[0] - width * scaleX), share('Y') * (viewport[1] - height * scaleY)];
  return [scaleX, 0, 0, scaleY, left - x * scaleX, top - y * scaleY];
}
