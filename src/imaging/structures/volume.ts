// Volumes as area times thickness. Areas come from a sweep, so holes, islands and crossings need no special case.
import { PolygonScanner } from '../../scan/critical-points.js';
import type { Shape } from './structure.js';

/** Between two vertices the width changes linearly unless edges cross. These many further bands bound that error. */
const EXTRA_BANDS = 256;
/** Beyond this many bands only some vertices begin one, so that no contour takes quadratic time. */
const MAX_BANDS = 4096;

function areaOf(rings: number[][]): number {
  const heights = Float64Array.from(rings.flatMap((ring) => ring.filter((_, at) => at % 2 === 1))).sort();
  const [low, high] = [heights[0], heights[heights.length - 1]];
  const every = Math.ceil(heights.length / MAX_BANDS);
  const regular = Array.from({ length: EXTRA_BANDS + 1 }, (_, band) => low + ((high - low) * band) / EXTRA_BANDS);
  const borders = Float64Array.from([...heights.filter((_, index) => index % every === 0), ...regular]).sort();
  const scanner = new PolygonScanner(rings);
  let area = 0;
  for (let band = 1; band < borders.length; band++) {
    const height = borders[band] - borders[band - 1];
    if (!(height > 0)) continue;
    const crossings = scanner.advanceTo(borders[band] - height / 2);
    for (let at = 1; at < crossings.length; at += 2) area += (crossings[at].x - crossings[at - 1].x) * height;
  }
  return area;
}

/**
 * A structure's volume in cubic centimetres, with its holes taken out. Points and open contours have none.
 *
 * @example
 * for (const structure of study.structures) console.log(structure.name, volumeCc(structure));
 */
export function volumeCc({ slabs }: Shape): number {
  return slabs.reduce((sum, { rings, from, to }) => sum + areaOf(rings) * (to - from), 0) / 1000;
}

/** The structures that have a volume, in the order of priority that lets each of them be seen. */
export function smallestFirst<Kind extends Shape>(structures: Kind[]): Kind[] {
  const solid = structures.filter(({ slabs }) => slabs.length > 0);
  const volumes = new Map(solid.map((structure) => [structure, volumeCc(structure)]));
  return solid.sort((a, b) => (volumes.get(a) ?? 0) - (volumes.get(b) ?? 0));
}
