// Finds the flat parts that lie in one plane. Such a sheet is drawn with a single depth plane, and its layers are
// told apart by their order alone, so they never fight, from any angle.
import { vec3 } from 'gl-matrix';
import { transformPoint } from '../../geometry/matrix.js';
import type { Bounds, Mat4, Vec3, Vec4 } from '../../geometry/types.js';

/** Planes are the same if they part by less than this much of the parts' size. */
const TOLERANCE = 2e-5;
/** Sorted by offset, a part's sheet is among the last few that were started. */
const LOOK_BACK = 16;

export interface FlatPart {
  bounds: Bounds;
  plane: Vec4;
  matrix: Mat4;
  priority: number;
  /** It needs a plane even when it is alone. */
  isDrawing: boolean;
}

export interface Layer {
  /** In world space. */
  plane: Vec4;
  /** From 1 at the bottom. */
  height: number;
}

interface Placed {
  index: number;
  normal: Vec3;
  centre: Vec3;
  size: number;
}

function place({ bounds, plane, matrix }: FlatPart, index: number): Placed | undefined {
  const local: Vec3 = [plane[0], plane[1], plane[2]];
  const middle = vec3.lerp([0, 0, 0], bounds.min, bounds.max, 0.5);
  const onPlane = vec3.scaleAndAdd([0, 0, 0], middle, local, -(vec3.dot(local, middle) + plane[3])) as Vec3;
  const [x, y, z] = [0, 4, 8].map((column) => matrix.slice(column, column + 3) as Vec3);
  const normal: Vec3 = [0, 0, 0];
  for (const [axis, [u, v]] of [
    [y, z],
    [z, x],
    [x, y],
  ].entries()) {
    vec3.scaleAndAdd(normal, normal, vec3.cross([0, 0, 0], u, v), local[axis]);
  }
  // Either side may be the front; an odd direction picks one of the two normals.
  vec3.scale(normal, normal, Math.sign(vec3.dot(normal, [0.31, 0.57, 0.76])) / vec3.length(normal));
  const size = vec3.distance(transformPoint(matrix, bounds.min), transformPoint(matrix, bounds.max));
  return normal.every(Number.isFinite) ? { index, normal, centre: transformPoint(matrix, onPlane), size } : undefined;
}

function liesIn(part: Placed, sheet: Placed): boolean {
  const [small, large] = part.size < sheet.size ? [part, sheet] : [sheet, part];
  const gap = Math.abs(vec3.dot(large.normal, vec3.subtract([0, 0, 0], small.centre, large.centre)));
  return gap + vec3.distance(small.normal, large.normal) * small.size <= large.size * TOLERANCE;
}

/** Each sheet starts with its largest part. */
function groupParallel(parts: Placed[]): Placed[][] {
  const offsetOf = (part: Placed): number =>
    vec3.dot(part.normal, vec3.subtract([0, 0, 0], part.centre, parts[0].centre));
  const sheets: Placed[][] = [];
  for (const { part } of parts.map((it) => ({ part: it, offset: offsetOf(it) })).sort((a, b) => a.offset - b.offset)) {
    const sheet = sheets.slice(-LOOK_BACK).findLast(([largest]) => liesIn(part, largest));
    if (!sheet) sheets.push([part]);
    else sheet.push(part.size > sheet[0].size ? sheet.splice(0, 1, part)[0] : part);
  }
  return sheets;
}

/** The layer of each part that is in a sheet, by the part's index. */
export function findLayers(parts: readonly (FlatPart | undefined)[]): Map<number, Layer> {
  const byDirection = new Map<string, Placed[]>();
  for (const [index, part] of parts.entries()) {
    const placed = part && place(part, index);
    if (!placed) continue;
    // The odd phase keeps round directions off the borders between cells.
    const cell = placed.normal.map((value) => Math.floor(value * 50 + 0.437)).join();
    if (!byDirection.get(cell)?.push(placed)) byDirection.set(cell, [placed]);
  }

  const layers = new Map<number, Layer>();
  const priorityOf = ({ index }: Placed): number => parts[index]?.priority ?? 0;
  for (const sheet of [...byDirection.values()].flatMap(groupParallel)) {
    const [{ normal, centre, index }] = sheet;
    if (sheet.length === 1 && !parts[index]?.isDrawing) continue;
    const plane: Vec4 = [...normal, -vec3.dot(normal, centre)];
    sheet.sort((a, b) => priorityOf(a) - priorityOf(b) || a.index - b.index);
    for (const [below, part] of sheet.entries()) layers.set(part.index, { plane, height: below + 1 });
  }
  return layers;
}
