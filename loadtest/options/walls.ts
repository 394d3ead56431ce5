// The scene that a BSP tree is made for: a few large polygons, many deep at every pixel.
import { translation } from '../../src/geometry/matrix.js';
import type { Part } from '../../src/scene/model.js';
import { randomFrom } from '../../test/support/scenes.js';
import { polygonPart } from '../../test/support/stage.js';

const WALLS = 200;
const SPACING = 0.05;

/** Seen at a slant, the walls' depth ranges overlap, so that their boxes say little about their order. */
export const WALLS_POSE = { eye: [5, 0.5, 4], target: [0, 0, -1] };

const rectangle = (x: number, y: number, width: number, height: number) => [
  [x, y],
  [x + width, y],
  [x + width, y + height],
  [x, y + height],
];

/** Parallel walls that each fill most of the picture, with three windows apiece, in no order. */
export function stackOfWalls(): Part[] {
  const random = randomFrom(1991);
  return Array.from({ length: WALLS }, (_, index) => {
    const windows = [-9, -3, 3].map((x) => rectangle(x + random() * 3, random() * 6 - 4.5, 2.5, 3));
    const material = { color: [random(), random(), random(), 1] };
    const matrix = translation([0, 0, -((index * 77) % WALLS) * SPACING]);
    return polygonPart([rectangle(-40, -20, 60, 40), ...windows], material, { matrix });
  });
}
