// What stands on the museum's floor. Each object has its origin at its foot, so that it is easy to move.
import type { SceneObject } from '../../../protocol/scene.js';
import type { Vec3 } from '../../geometry/types.js';
import type { Assets } from './assets.js';
import { fiveTetrahedra, trefoil, vase } from './sculptures.js';
import {
  arch,
  centered,
  level,
  meshOf,
  pillar,
  placed,
  rectangle,
  regular,
  type Solid,
  sides,
  times,
  upright,
} from './shapes.js';

const MARBLE = { color: 'f7f3ea', doubleSided: false };

function plinth(id: string, name: string, [x, top, z]: Vec3, width: number, degrees = 0): SceneObject {
  const solids = [pillar(centered(width - 0.1, width - 0.1), 0, 0.07), pillar(centered(width, width), 0.07, top)];
  return { id, name, ...meshOf(...solids), matrix: placed([x, 0, z], degrees), material: MARBLE };
}

function centrepiece(assets: Assets): SceneObject[] {
  const drum = (radius: number, bottom: number, top: number) => pillar(regular(8, radius), bottom, top);
  const drums = meshOf(drum(0.9, 0, 0.1), drum(0.7, 0.1, 0.54), drum(0.78, 0.54, 0.62));
  const knot = { type: 'model', asset: assets.addSurface(trefoil()), matrix: placed([0, 0.62, 0], -12) } as const;
  return [
    { id: 'knot', name: 'Trefoil knot', ...knot, material: { color: 'f0ad3a', doubleSided: false } },
    { id: 'knot-plinth', name: 'Plinth of the knot', ...drums, matrix: placed([0, 0, 0], 22.5), material: MARBLE },
  ];
}

/** The twelve edges of a cube that stands on the origin. */
function cage(): Solid[] {
  const [outer, inner] = [0.51, 0.49];
  const rim = (bottom: number) => {
    const rings = [level(centered(2 * outer, 2 * outer), bottom), level(centered(2 * outer, 2 * outer), bottom + 0.02)];
    rings.push(level(centered(2 * inner, 2 * inner), bottom + 0.02), level(centered(2 * inner, 2 * inner), bottom));
    return rings.flatMap((ring, index) => sides(ring, rings[(index + 1) % 4]));
  };
  const posts = centered(1, 1).map(([x, y]) => pillar(rectangle(x - 0.01, y - 0.01, x + 0.01, y + 0.01), 0.02, 0.99));
  return [rim(0), rim(0.99), ...posts];
}

function showcase([x, top, z]: Vec3): SceneObject[] {
  const palette = ['e2523a', 'f2b544', '3f9f84', '3a76c4', 'f6eedc'];
  const compound = meshOf(...fiveTetrahedra(0.42));
  const colors = compound.positions.map((_, corner) => palette[Math.floor(corner / 4)]);
  const glass = meshOf(pillar(centered(1, 1), 0, 1).slice(1));
  return [
    {
      id: 'tetrahedra',
      name: 'Five tetrahedra',
      ...compound,
      colors,
      matrix: placed([x, top + 0.39, z], 20),
      material: { color: 'ffffff' },
    },
    {
      id: 'case',
      name: 'Glass case',
      ...glass,
      matrix: placed([x, top, z]),
      material: { color: 'b8e2ea', opacity: 0.16 },
    },
    {
      id: 'case-frame',
      name: 'Frame of the case',
      ...meshOf(...cage()),
      matrix: placed([x, top, z]),
      material: { color: 'a9803c' },
    },
    plinth('case-plinth', 'Plinth of the case', [x, top, z], 1.06),
  ];
}

/** Each pane is both in front of and behind each other one, so no order of drawing would be right. */
function panes([x, top, z]: Vec3): SceneObject[] {
  const colors = Object.entries({ Red: 'f0382b', Yellow: 'ffc21f', Blue: '1f8fff' });
  return [
    ...colors.map(
      ([name, color], index): SceneObject => ({
        id: `${name.toLowerCase()}-pane`,
        name: `${name} pane`,
        type: 'polygon',
        rings: [upright(arch(0.3 * (index - 1), 0.44, 0, [0.5, 0.75, 0.36][index]))],
        matrix: placed([x, top, z], [-8, -33, -58][index]),
        material: { color, opacity: 0.62, unlit: true },
      }),
    ),
    {
      id: 'panes-plinth',
      name: 'Plinth of the panes',
      ...meshOf(pillar(regular(8, 0.85), 0, top)),
      matrix: placed([x, 0, z], 22.5),
      material: MARBLE,
    },
  ];
}

function vases(assets: Assets): SceneObject[] {
  const asset = assets.addSurface(vase());
  const glazes = [
    ['Jade', '5fae9a'],
    ['Cobalt', '4f7fd0'],
  ];
  return times(2, (index): SceneObject[] => {
    const [[name, color], foot] = [glazes[index], [index ? 1.7 : -1.7, 1, -4.1] as Vec3];
    const id = `${name.toLowerCase()}-vase`;
    return [
      { id, name: `${name} vase`, type: 'model', asset, matrix: placed(foot), material: { color, doubleSided: true } },
      plinth(`${id}-plinth`, `Plinth of the ${name.toLowerCase()} vase`, foot, 0.56),
    ];
  }).flat();
}

export function exhibits(assets: Assets): SceneObject[] {
  return [...centrepiece(assets), ...showcase([-3.2, 0.7, 1.4]), ...panes([3.3, 0.22, 1.4]), ...vases(assets)];
}
