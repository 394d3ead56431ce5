// The `text` object: the outlines of its glyphs, drawn as a path is.
import type { TextObject } from '../../../protocol/objects/outlines.js';
import { bundledFont, readFont } from '../drawing/fonts.js';
import { layoutText } from '../drawing/text-layout.js';
import type { BuildContext, Built } from './builder.js';
import { outlineParts } from './path.js';

const MISSING_NAMED = 20;

export async function buildText(object: TextObject, { readAsset, limits }: BuildContext): Promise<Built> {
  const font = object.font ? readFont(await readAsset(object.font), 'The font file', limits) : bundledFont(object);
  const { path, missing } = layoutText(object.text, { ...object, font, size: object.size ?? 1 });
  const named = missing.slice(0, MISSING_NAMED).join(' ') + (missing.length > MISSING_NAMED ? ' …' : '');
  const warnings = missing.length > 0 ? [`The font has no glyphs for ${named}, so they are drawn as boxes.`] : [];
  return { parts: outlineParts(path, object), warnings };
}
