// `text` and `tspan` as outlines in the bundled font: runs set side by side, in chunks that are anchored as one.
import { type Path, transformPath } from '../../geometry/path.js';
import { bundledFont } from '../../scene/drawing/fonts.js';
import { layoutText } from '../../scene/drawing/text-layout.js';
import type { Styled, SvgDocument } from './document.js';

const POSITIONS = ['x', 'y', 'dx', 'dy'] as const;
/** How far below the given y the baseline lies, in ems. */
const BASELINES = new Map(
  Object.entries({
    middle: 0.27,
    central: 0.36,
    hanging: 0.73,
    'text-before-edge': 0.97,
    'text-after-edge': -0.24,
    sub: 0.2,
    super: -0.35,
  }),
);
/** Roughly the segments in a glyph. */
const STEPS_PER_CHARACTER = 24;

type Position = Partial<Record<(typeof POSITIONS)[number], number>>;

interface Run extends Position {
  node: Styled;
  text: string;
}

export interface TextOutline {
  node: Styled;
  path: Path;
}

/** One run for each character, with white space collapsed and the positions of the innermost element that has any. */
function listCharacters(document: SvgDocument, node: Styled, characters: Run[]): void {
  const first = characters.length;
  const keepsSpaces = node.inherited['xml:space'] === 'preserve' || node.inherited['white-space'] === 'pre';
  for (const child of node.element.children) {
    if (typeof child === 'string') {
      document.spend(STEPS_PER_CHARACTER * child.length);
      for (const text of child.replace(/[\t\r\n]/g, ' ')) {
        if (keepsSpaces || text !== ' ' || (characters.at(-1)?.text ?? ' ') !== ' ') characters.push({ node, text });
      }
    } else if (child.name === 'tspan' || child.name === 'a') {
      const span = document.style(child, node);
      if (span.own.display !== 'none') listCharacters(document, span, characters);
    } else if (child.name === 'textPath' || child.name === 'tref') {
      document.unsupported(child.name);
    }
  }
  if (node.element.name === 'text' && !keepsSpaces && characters.at(-1)?.text === ' ') characters.pop();
  for (const name of POSITIONS) {
    const values = node.element.attributes[name]?.match(/[^\s,]+/g)?.slice(0, characters.length - first) ?? [];
    for (const [at, value] of values.entries()) characters[first + at][name] ??= document.length(node, name, value);
  }
}

/** Joins neighbours that share a style and have no position of their own, so that they are kerned. */
function joinRuns(characters: Run[]): Run[] {
  const runs: Run[] = [];
  for (const character of characters) {
    const last = runs.at(-1);
    if (last?.node === character.node && POSITIONS.every((name) => character[name] === undefined))
      last.text += character.text;
    else runs.push(character);
  }
  return runs;
}

function layOut(document: SvgDocument, { node, text }: Run): { path: Path; width: number } {
  const { inherited, own, element, fontSize } = node;
  const { source } = document;
  const family = inherited['font-family']?.split(',')[0].replace(/["']/g, '').trim() ?? 'Inter';
  if (!/^(inter|sans-serif|sans|system-ui)$/i.test(family)) source.warn('Text is set in Inter in place of', family);
  const { rotate, textLength } = element.attributes;
  for (const [name, value = 'none'] of Object.entries({
    rotate,
    textLength,
    'text-decoration': own['text-decoration'],
  })) {
    if (value !== 'none') document.unsupported(name);
  }
  if (/^(tb|vertical)/.test(inherited['writing-mode'] ?? '')) source.warn('Vertical text is set horizontally');
  // Illustrator gives the weight and slant in the family alone, as in "MyriadPro-BoldIt".
  const face = `${inherited['font-weight']} ${inherited['font-style']} ${family}`;
  const weight = Number(inherited['font-weight']) || (/bold/i.test(face) ? 700 : 400);
  const font = bundledFont({ weight, italic: /italic|oblique/i.test(face) });
  const letterSpacing = document.length(node, 'letter-spacing', inherited['letter-spacing'] ?? '0') ?? 0;
  const { path, width, missing } = layoutText(text, { font, size: fontSize, letterSpacing });
  for (const character of missing) source.warn('Characters that the font lacks', character);
  return { path, width };
}

function baselineDrop({ inherited, own, fontSize }: Styled): number {
  const names = [own['alignment-baseline'] ?? inherited['dominant-baseline'], own['baseline-shift']];
  return fontSize * names.reduce((sum, name) => sum + (BASELINES.get(name ?? '') ?? 0), 0);
}

export function outlineText(document: SvgDocument, text: Styled): TextOutline[] {
  const characters: Run[] = [];
  listCharacters(document, text, characters);
  const chunks: { start: number; end: number; pieces: (TextOutline & { x: number; y: number })[] }[] = [];
  let [x, y] = [0, 0];
  for (const run of joinRuns(characters)) {
    [x, y] = [(run.x ?? x) + (run.dx ?? 0), (run.y ?? y) + (run.dy ?? 0)];
    if (run.x !== undefined || run.y !== undefined || chunks.length === 0)
      chunks.push({ start: x, end: x, pieces: [] });
    const chunk = chunks[chunks.length - 1];
    const { path, width } = run.node.fontSize > 0 ? layOut(document, run) : { path: [], width: 0 };
    chunk.pieces.push({ node: run.node, path, x, y: y + baselineDrop(run.node) });
    x += width;
    chunk.end = x;
  }
  return chunks.flatMap(({ start, end, pieces }) => {
    const anchor = pieces[0].node.inherited['text-anchor'];
    const shift = (start - end) * (anchor === 'middle' ? 0.5 : anchor === 'end' ? 1 : 0);
    return pieces.map((piece) => ({
      node: { ...piece.node, inherited: { ...piece.node.inherited, 'fill-rule': 'nonzero', 'clip-rule': 'nonzero' } },
      path: transformPath(piece.path, [1, 0, 0, -1, piece.x + shift, piece.y]),
    }));
  });
}
