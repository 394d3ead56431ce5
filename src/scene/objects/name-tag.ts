// A user's name on a plate of their colour: one unit to the em, centred above the origin.
import { bytesOfHex } from '../../geometry/color.js';
import { identity } from '../../geometry/matrix.js';
import { PathBuilder } from '../../geometry/path.js';
import { type Color, type Layer, solid } from '../drawing/drawing.js';
import { layoutText } from '../drawing/text-layout.js';
import type { Built } from './builder.js';

const PLATE_HEIGHT = 1.6;
const BASELINE = 0.44;

export interface NameTag {
  type: 'nameTag';
  text: string;
  color: string;
}

export function buildNameTag({ text, color }: NameTag): Built {
  const [red, green, blue] = bytesOfHex(color).map((byte) => byte / 255);
  const ink: Color = 0.3 * red + 0.59 * green + 0.11 * blue > 0.55 ? [0.05, 0.06, 0.08, 1] : [1, 1, 1, 1];
  const { path, width } = layoutText(text.replace(/\s+/g, ' '), { size: 1, align: 'center' });
  const plate = new PathBuilder();
  plate.rect(-width / 2 - 0.6, 0, width + 1.2, PLATE_HEIGHT, PLATE_HEIGHT / 2, PLATE_HEIGHT / 2);
  const layers: Layer[] = [
    { kind: 'shape', path: plate.path, fill: solid([red, green, blue, 1]) },
    { kind: 'shape', path, fill: solid(ink), transform: [1, 0, 0, 1, 0, BASELINE] },
  ];
  return { parts: [{ kind: 'drawing', drawing: { layers }, matrix: identity() }] };
}
