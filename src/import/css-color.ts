// CSS colours, as SVG and GeoJSON's simplestyle write them: names, hexadecimal, rgb() and hsl().

import names from 'color-name';
import { saturate } from '../geometry/color.js';
import type { Color } from '../scene/drawing/drawing.js';

function fromHex(digits: string): Color {
  const pairs = digits.length <= 4 ? [...digits].map((digit) => digit + digit) : (digits.match(/../g) ?? []);
  const [red, green, blue, alpha = 1] = pairs.map((pair) => Number.parseInt(pair, 16) / 255);
  return [red, green, blue, alpha];
}

/** The conversion in CSS Color 4, section 7.1. */
function fromHsl(degrees: number, saturation: number, lightness: number): number[] {
  const chroma = saturation * Math.min(lightness, 1 - lightness);
  return [0, 8, 4].map((start) => {
    const sector = (((start + degrees / 30) % 12) + 12) % 12;
    return lightness - chroma * Math.max(-1, Math.min(sector - 3, 9 - sector, 1));
  });
}

/** Nothing, if the text is not a colour. What follows a colour, such as `icc-color(…)`, is ignored. */
export function parseColor(written: string): Color | undefined {
  const text = written
    .trim()
    .toLowerCase()
    .replace(/^light-dark\(\s*/, '');
  const hex = /^#([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})\b/.exec(text)?.[1];
  if (hex) return fromHex(hex);
  const [, name = '', inside] = /^([a-z]+)(?:\(([^)]*)\))?/.exec(text) ?? [];
  if (name === 'transparent') return [0, 0, 0, 0];
  if (Object.hasOwn(names, name)) return [...names[name as keyof typeof names].map((byte) => byte / 255), 1] as Color;
  if (inside === undefined || !/^(rgb|hsl)a?$/.test(name)) return undefined;
  const parts = inside.trim().split(/[\s,/]+/);
  const share = (at: number, whole: number) =>
    saturate(Number.parseFloat(parts[at]) / (parts[at]?.endsWith('%') ? 100 : whole));
  const rgb =
    name[0] === 'r'
      ? [0, 1, 2].map((at) => share(at, 255))
      : fromHsl(Number.parseFloat(parts[0]), share(1, 100), share(2, 100));
  const color = [...rgb, parts.length > 3 ? share(3, 1) : 1] as Color;
  return color.some(Number.isNaN) ? undefined : color;
}

export function faded([red, green, blue, alpha]: Color, opacity: number): Color {
  return [red, green, blue, alpha * opacity];
}
