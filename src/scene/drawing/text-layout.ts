// Turns text into the outlines of its glyphs, with the font's kerning and ligatures.
import type { Glyph } from 'fontkit';
import { type Path, PathBuilder } from '../../geometry/path.js';
import { bundledFont, type Face, type Font, unreadableFont } from './fonts.js';

export interface TextOptions {
  /** The bundled font, if left out. */
  font?: Font;
  /** The height of the em square. */
  size: number;
  /** Which part of each line is at x = 0. */
  align?: 'left' | 'center' | 'right';
  /** Added after each glyph, in the units of `size`. */
  letterSpacing?: number;
  /** From one baseline to the next, as a multiple of `size`. */
  lineHeight?: number;
}

export interface TextOutlines {
  /** With +y up and the first baseline at y = 0. To be filled by the non-zero rule. */
  path: Path;
  /** How far the longest line advances. */
  width: number;
  /** Characters that no font has. They are drawn as boxes. */
  missing: string[];
}

interface PlacedGlyph {
  glyph: Glyph;
  x: number;
  y: number;
  scale: number;
}

const ALIGNMENT = { left: 0, center: 0.5, right: 1 };
const INVISIBLE = /\p{Default_Ignorable_Code_Point}/u;

/** Splits a line wherever the face changes. */
function runsOf(line: string, font: Font, missing: Set<string>): { face: Face; text: string }[] {
  const runs: { face: Face; text: string }[] = [];
  for (const character of line) {
    const last = runs.at(-1);
    const face = INVISIBLE.test(character) ? (last?.face ?? font.main) : font.faceFor(character.codePointAt(0) ?? 0);
    if (!face) missing.add(character);
    if (last && last.face === (face ?? font.main)) last.text += character;
    else runs.push({ face: face ?? font.main, text: character });
  }
  return runs;
}

function placeGlyphs(runs: { face: Face; text: string }[], size: number, letterSpacing: number) {
  const placed: PlacedGlyph[] = [];
  let advance = 0;
  for (const { face, text } of runs) {
    const scale = size / face.unitsPerEm;
    // A ligature cannot be spaced out.
    const { glyphs, positions } = face.layout(text, letterSpacing === 0 ? undefined : { liga: false });
    positions.forEach(({ xAdvance, xOffset, yOffset }, index) => {
      placed.push({ glyph: glyphs[index], x: advance + xOffset * scale, y: yOffset * scale, scale });
      if (xAdvance !== 0) advance += xAdvance * scale + letterSpacing;
    });
  }
  return { placed, advance };
}

function traceGlyph(builder: PathBuilder, { glyph, x, y, scale }: PlacedGlyph): void {
  for (const { command, args } of glyph.path.commands) {
    const [a, b, c, d, e, f] = args.map((value, index) => value * scale + (index % 2 === 0 ? x : y));
    if (command === 'moveTo') builder.moveTo(a, b);
    else if (command === 'lineTo') builder.lineTo(a, b);
    else if (command === 'quadraticCurveTo') builder.quadraticTo(a, b, c, d);
    else if (command === 'bezierCurveTo') builder.cubicTo(a, b, c, d, e, f);
    else builder.close();
  }
}

/**
 * @example
 * const { path, width } = layoutText('Gallery 1\nSculpture', { size: 0.2, align: 'center' });
 */
export function layoutText(text: string, options: TextOptions): TextOutlines {
  const { font = bundledFont(), size, align = 'left', letterSpacing = 0, lineHeight = 1.2 } = options;
  const builder = new PathBuilder();
  const missing = new Set<string>();
  let width = 0;
  try {
    for (const [row, line] of text
      .normalize()
      .split(/\r\n?|\n/)
      .entries()) {
      const runs = runsOf(line.replace(/\p{Control}/gu, ' '), font, missing);
      const { placed, advance } = placeGlyphs(runs, size, letterSpacing);
      const [left, baseline] = [-advance * ALIGNMENT[align], -row * lineHeight * size];
      for (const glyph of placed) traceGlyph(builder, { ...glyph, x: glyph.x + left, y: glyph.y + baseline });
      width = Math.max(width, advance);
    }
  } catch (cause) {
    // fontkit reads each table only when it is first needed.
    throw unreadableFont(font.name, cause);
  }
  return { path: builder.path, width, missing: [...missing] };
}
