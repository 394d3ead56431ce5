// What hangs on the museum's walls.
import type { SceneObject } from '../../../protocol/scene.js';
import { multiply, translation } from '../../geometry/matrix.js';
import type { Mat4 } from '../../geometry/types.js';
import type { Assets } from './assets.js';
import { PLAN } from './building.js';
import { circles, harbour, type Motif, paint, peaks } from './paintings.js';
import { centered, meshOf, placed, sides, TURN, times, upright } from './shapes.js';

const DARK_INK = '2a2d33';
const LIGHT_INK = 'e9eeea';

const onGalleryWall = (x: number, y: number): Mat4 => placed([x, y, PLAN.rear]);
const onPictureWall = (z: number, y: number): Mat4 => placed([PLAN.side, y, z], -90);
const offset = (matrix: Mat4, x: number, y: number, z: number): Mat4 => multiply(matrix, translation([x, y, z]));

function frame(id: string, name: string, matrix: Mat4, width: number, height: number): SceneObject {
  const profile = [
    [0.13, 0],
    [0.13, 0.09],
    [0.08, 0.09],
    [0, 0.04],
  ];
  const rings = profile.map(([border, z]) => upright(centered(width + 2 * border, height + 2 * border), z));
  const mouldings = rings.slice(1).map((ring, index) => sides(rings[index], ring));
  return {
    id: `${id}-frame`,
    name: `Frame of ${name}`,
    ...meshOf(...mouldings),
    matrix,
    material: { color: 'b98d45' },
  };
}

function caption(id: string, title: string, note: string, matrix: Mat4, color: string): SceneObject {
  const text = `${title}\n${note}`;
  const style = { size: 0.095, lineHeight: 1.45, align: 'center', material: { color } } as const;
  return { id: `${id}-caption`, name: `Caption of ${title}`, type: 'text', text, ...style, matrix };
}

function painting(id: string, name: string, motif: Motif, matrix: Mat4, ink: string, assets: Assets): SceneObject[] {
  const asset = assets.addPicture(paint(motif));
  const [width, height] = [2.4, 1.8];
  const material = { magnification: 'ddt', doubleSided: false } as const;
  return [
    { id, name, type: 'image', asset, width, matrix: offset(matrix, 0, 0, 0.04), material },
    frame(id, name, matrix, width, height),
    caption(id, name, '64 × 48 pixels, magnified along its edges', offset(matrix, 0, -1.24, 0.01), ink),
  ];
}

const disc = (x: number, y: number, r: number): string =>
  `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0z`;

/** Three discs and a sheet, coloured by Boolean rules in one sweep. */
function threeSets(matrix: Mat4): SceneObject[] {
  const hatch = (color: string, angle: number) =>
    ({ type: 'hatch', color, background: 'f6eedc', spacing: 0.07, width: 0.028, angle }) as const;
  const polygons = [
    { name: 'a', d: disc(-0.33, 0.2, 0.56) },
    { name: 'b', d: disc(0.33, 0.2, 0.56) },
    { name: 'c', d: disc(0, -0.25, 0.56) },
    { name: 'sheet', rings: [centered(2.4, 1.8)] },
  ];
  const rules = [
    { where: 'a & b & c', fill: '1d2b4f' },
    { where: 'a & b', fill: hatch('1d2b4f', 45) },
    { where: 'a & c', fill: hatch('e2523a', 105) },
    { where: 'b & c', fill: hatch('2f7fa3', 165) },
    { where: 'a', fill: 'e2523a' },
    { where: 'b', fill: '2f7fa3' },
    { where: 'c', fill: 'f2b544' },
    { where: 'sheet', fill: 'f6eedc' },
  ];
  return [
    { id: 'sets', name: 'Three sets', type: 'region', polygons, rules, matrix: offset(matrix, 0, 0, 0.04) },
    frame('sets', 'Three sets', matrix, 2.4, 1.8),
    caption(
      'sets',
      'Three sets',
      'Boolean rules and hatching, in one sweep',
      offset(matrix, 0, -1.24, 0.01),
      LIGHT_INK,
    ),
  ];
}

/** A rose window: a disc with a petal-shaped hole at every twelfth of a turn, given depth. */
function rose(matrix: Mat4): SceneObject {
  const petals = times(12, (petal) => {
    const at = (radius: number, twelfths: number) => {
      const angle = ((petal + twelfths) * TURN) / 12;
      return [radius * Math.sin(angle), radius * Math.cos(angle)].map((value) => value.toFixed(3)).join(' ');
    };
    return `M${at(0.26, 0)}C${at(0.62, 0.6)} ${at(0.72, 0.42)} ${at(0.8, 0)}C${at(0.72, -0.42)} ${at(0.62, -0.6)} ${at(0.26, 0)}z`;
  });
  const d = [disc(0, 0, 0.88), disc(0, 0, 0.14), ...petals].join('');
  return {
    id: 'rose',
    name: 'Rose',
    type: 'path',
    d,
    fillRule: 'evenodd',
    extrude: 0.09,
    matrix,
    material: { color: 'fbf7ee', emissive: '555046' },
  };
}

function title(): SceneObject {
  const style = {
    size: 0.44,
    weight: 600,
    letterSpacing: 0.2,
    align: 'center',
    material: { color: 'fff4e0' },
  } as const;
  return {
    id: 'title',
    name: 'Title',
    type: 'text',
    text: 'LINECAST',
    ...style,
    matrix: placed([0.1, 4.55, PLAN.arcade + 0.01]),
  };
}

export function gallery(assets: Assets): SceneObject[] {
  return [
    ...painting('harbour', 'Harbour at dusk', harbour, onPictureWall(-2.3, 2.75), DARK_INK, assets),
    ...painting('circles', 'Circles', circles, onPictureWall(3, 2.75), DARK_INK, assets),
    ...painting('peaks', 'Two peaks', peaks, onGalleryWall(-4.05, 2.2), LIGHT_INK, assets),
    ...threeSets(onGalleryWall(4.05, 2.2)),
    rose(onGalleryWall(0, 3.35)),
    title(),
  ];
}
