// The building: a hall under a skylight, and a gallery behind an arcade. Each wall is one polygon, with its
// doorways as notches and its windows as holes.
import type { PolygonObject } from '../../../protocol/objects/basic.js';
import type { MaterialOptions } from '../../../protocol/objects/common.js';
import type { SceneObject } from '../../../protocol/scene.js';
import { transformPoint } from '../../geometry/matrix.js';
import type { Mat4, Vec2, Vec3 } from '../../geometry/types.js';
import {
  arch,
  level,
  meshOf,
  pillar,
  placed,
  rectangle,
  regular,
  type Solid,
  sides,
  slab,
  times,
  upright,
} from './shapes.js';

/** The side walls stand at ±`side`; the others at these values of z. */
export const PLAN = { side: 5.5, front: 7, arcade: -5, rear: -8, height: 5.6 };
const { side, front, arcade, rear, height } = PLAN;

const THICKNESS = 0.45;
// A faint glow stands in for the light that a real room's surfaces pass to one another.
const PLASTER = { color: 'f1e8d8', emissive: '625a4c' };
const TERRACOTTA = { color: 'c9694a', emissive: '4a2418' };
const STONE = { color: 'fbf7ee', emissive: '726c60' };
const CORNICE = 5.25;

const ARCH = { centers: [-3.4, 0, 3.4], radius: 1.3, spring: 2.7 };
/** Along the west wall, whose x runs away from the entrance. */
const WINDOW = { centers: [-4.9, -2.2, 0.5, 3.2], radius: 0.75, sill: 1.1, spring: 3.7 };

const ARCADE_FRAME = placed([0, 0, arcade]);
const WEST_FRAME = placed([-side, 0, 0], 90);
const EAST_FRAME = placed([side, 0, 0], -90);

const moved = (matrix: Mat4, solid: Solid): Solid =>
  solid.map((face) => face.map((corner) => transformPoint(matrix, corner)));

function polygon(
  name: string,
  rings: Vec3[][],
  material: MaterialOptions,
  more: Partial<PolygonObject> = {},
): SceneObject {
  return { id: name.toLowerCase().replaceAll(' ', '-'), name, type: 'polygon', rings, material, ...more };
}

function walls(): SceneObject[] {
  const doorways = ARCH.centers.flatMap((x) => arch(x, ARCH.radius, 0, ARCH.spring).reverse());
  const notched: Vec2[] = [[-side, 0], ...doorways, [side, 0], [side, height], [-side, height]];
  const windows = WINDOW.centers.map((x) => arch(x, WINDOW.radius, WINDOW.sill, WINDOW.spring));
  const west = [rectangle(-front, 0, -rear, height), ...windows].map((ring) => upright(ring));
  const across = upright(rectangle(-side, 0, side, height));
  return [
    polygon('Arcade', [upright(notched)], TERRACOTTA, { matrix: ARCADE_FRAME }),
    polygon('Back of the arcade', [upright(notched)], PLASTER, { matrix: placed([0, 0, arcade - THICKNESS]) }),
    polygon('Window wall', west, PLASTER, { matrix: WEST_FRAME }),
    polygon('Picture wall', [upright(rectangle(rear, 0, front, height))], PLASTER, { matrix: EAST_FRAME }),
    polygon('Gallery wall', [across], { color: '35737f' }, { matrix: placed([0, 0, rear]) }),
    polygon('Entrance wall', [across, upright(arch(0, 1.3, 0.02, 2.7))], PLASTER, {
      matrix: placed([0, 0, front], 180),
    }),
  ];
}

/** One polygon with a hole for each pane of the skylight, and coffers that give the holes depth. */
function roof(): SceneObject[] {
  const panes = times(25, (index) => {
    const [x, depth] = [-3.75 + 1.5 * (index % 5), -5.2 + 1.5 * Math.floor(index / 5)];
    return rectangle(x + 0.09, depth + 0.09, x + 1.41, depth + 1.41);
  });
  const rings = [rectangle(-side, -front, side, -rear), ...panes].map((ring) => level(ring, height));
  const coffers = panes.flatMap((pane) => sides(level(pane, height), level(pane, height + 0.14)));
  return [polygon('Ceiling', rings, STONE), { id: 'skylight', name: 'Skylight', ...meshOf(coffers), material: STONE }];
}

function floor(): SceneObject[] {
  const tiles = times(2 * side * (front - rear), (index) => {
    return regular(4, 0.5, [0.5 - side + (index % (2 * side)), 0.5 - front + Math.floor(index / (2 * side))]);
  });
  return [
    polygon('Floor', [level(rectangle(-side, -front, side, -rear))], { color: 'eee3d0' }),
    polygon(
      'Floor tiles',
      tiles.map((tile) => level(tile)),
      { color: 'd3c5ae' },
      { priority: 1 },
    ),
    polygon('Floor border', [level(regular(96, 2.45))], { color: 'efe7d8' }, { priority: 2 }),
    polygon('Floor medallion', [level(regular(96, 2.3))], { color: '2c5866' }, { priority: 3 }),
    polygon('Floor star', [level(regular(16, 2.22, [0, 0], 5))], { color: 'ecc373' }, { priority: 4 }),
  ];
}

/** A band of stone that lines an opening through the wall and stands a little proud of it. */
function surround(x: number, radius: number, bottom: number, spring: number, width: number): Solid {
  const band = [...arch(x, radius + width, bottom, spring), ...arch(x, radius - 0.02, bottom, spring).reverse()];
  return slab(band, -THICKNESS - 0.05, 0.05);
}

function arcadeStonework(): Solid {
  const { centers, radius, spring } = ARCH;
  const edges = [-side, ...centers.flatMap((x) => [x - radius, x + radius]), side];
  const piers = times(4, (pier) => {
    const course = (bottom: number, top: number, proud: number) =>
      slab(
        rectangle(Math.max(edges[2 * pier] - proud, -side), bottom, Math.min(edges[2 * pier + 1] + proud, side), top),
        -THICKNESS - proud,
        proud,
      );
    return [
      ...course(0, 0.34, 0.08),
      ...course(spring - 0.16, spring - 0.06, 0.08),
      ...course(spring - 0.06, spring + 0.04, 0.13),
    ];
  });
  return [...centers.flatMap((x) => surround(x, radius, 0.3, spring, 0.2)), ...piers.flat()];
}

function windowStonework(): Solid {
  const { centers, radius, sill, spring } = WINDOW;
  const bar = (left: number, bottom: number, right: number, top: number, back: number) =>
    slab(rectangle(left, bottom, right, top), back, back + 0.05);
  return centers.flatMap((x) => [
    ...surround(x, radius, sill, spring, 0.14),
    ...slab(rectangle(x - radius - 0.22, sill - 0.1, x + radius + 0.22, sill + 0.02), -THICKNESS - 0.1, 0.14),
    ...bar(x - 0.025, sill, x + 0.025, spring + radius, -0.25),
    ...[1, 2, 3]
      .map((step) => sill + (step * (spring - sill)) / 3)
      .flatMap((y) => bar(x - radius, y - 0.025, x + radius, y + 0.025, -0.26)),
  ]);
}

/** A moulding all around the hall: a frame with the hall as its hole. */
function cornice(bottom: number, top: number, depth: number): Solid {
  const outer = rectangle(-side, -front, side, -arcade);
  const inner = rectangle(depth - side, depth - front, side - depth, -arcade - depth);
  return [...sides(level(outer, bottom), level(inner, bottom)), ...sides(level(inner, bottom), level(inner, top))];
}

function stonework(): SceneObject {
  const skirting = [
    pillar(rectangle(0.005 - side, -front, 0.04 - side, -rear), 0, 0.22),
    pillar(rectangle(side - 0.04, -front, side - 0.005, -rear), 0, 0.22),
    pillar(rectangle(-side, -rear - 0.04, side, -rear - 0.005), 0, 0.21),
  ];
  const door = moved(placed([0, 0, front], 180), surround(0, 1.3, 0, 2.7, 0.2));
  const cornices = [cornice(CORNICE, CORNICE + 0.15, 0.08), cornice(CORNICE + 0.15, height, 0.22)];
  const solids = [
    moved(ARCADE_FRAME, arcadeStonework()),
    moved(WEST_FRAME, windowStonework()),
    door,
    ...skirting,
    ...cornices,
  ];
  return { id: 'stonework', name: 'Stonework', ...meshOf(...solids), material: STONE };
}

export function building(): SceneObject[] {
  return [...walls(), stonework(), ...roof(), ...floor()];
}
