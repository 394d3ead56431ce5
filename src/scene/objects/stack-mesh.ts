// The surface of a stack of slabs, as polygons: a wall under each contour, the faces between slabs, and a cut's caps.
// Only the outside is built, so a translucent structure is as clear in its middle as a hollow one.
import type { StructureObject } from '../../../protocol/objects/contours.js';
import type { Vec3, Vec4 } from '../../geometry/types.js';
import { clipRings, sectionOf } from '../../imaging/structures/sections.js';
import {
  type Axes,
  axesAround,
  combine,
  dot,
  type Shape,
  type Slab,
  scaled,
  unit,
} from '../../imaging/structures/structure.js';
import type { Mesh } from '../model.js';

type Cutaway = NonNullable<StructureObject['cutaway']>;

/** A position and then a normal, both along the stack's axes. */
type Corner = number[];

/** Walls that turn by less than about 50° are shaded as one curved surface. */
const SMOOTH_COSINE = 0.64;
/** Keeps a cut off the border of two slabs, where both would cap it. */
const NUDGE_MM = 1e-4;
const TOUCHING_MM = 1e-6;
const OWN_AXES = axesAround([0, 0, 1]);

class Surface {
  readonly #axes: Axes;
  readonly #positions: number[] = [];
  readonly #normals: number[] = [];
  readonly #indices: number[] = [];
  readonly #ringSizes: number[] = [];
  readonly #ringCounts: number[] = [];

  constructor(axes: Axes) {
    this.#axes = axes;
  }

  addVertex([x, y, z, ...normal]: Corner): number {
    this.#positions.push(...combine(this.#axes, x, y, z));
    this.#normals.push(...combine(this.#axes, normal[0], normal[1], normal[2]));
    return this.#positions.length / 3 - 1;
  }

  addPolygon(rings: number[][]): void {
    if (rings.length > 0) this.#ringCounts.push(rings.length);
    for (const ring of rings) {
      this.#ringSizes.push(ring.length);
      for (const vertex of ring) this.#indices.push(vertex);
    }
  }

  /** One even-odd polygon. Its rings are all turned anticlockwise, so that its front is the side of `normal`. */
  addFace(rings: number[][], place: (x: number, y: number) => Vec3, normal: Vec3): void {
    const vertices = rings.map((ring) => {
      const corners: number[] = [];
      let area = 0;
      for (let at = 0, before = ring.length - 2; at < ring.length; before = at, at += 2) {
        area += (ring[before] - ring[at]) * (ring[before + 1] + ring[at + 1]);
        corners.push(this.addVertex([...place(ring[at], ring[at + 1]), ...normal]));
      }
      return area < 0 ? corners.reverse() : corners;
    });
    this.addPolygon(vertices);
  }

  finish(): Mesh {
    return {
      topology: 'polygons',
      positions: new Float64Array(this.#positions),
      normals: new Float32Array(this.#normals),
      indices: new Uint32Array(this.#indices),
      ringSizes: new Uint32Array(this.#ringSizes),
      ringCounts: new Uint32Array(this.#ringCounts),
    };
  }
}

function sideOf([a, b, c, d]: Vec4, [x, y, z]: Corner): number {
  return a * x + b * y + c * z + d;
}

/** The part of a convex polygon that a plane keeps. */
function clipConvex(corners: Corner[], kept: Vec4): Corner[] {
  return corners.flatMap((corner, index) => {
    const next = corners[(index + 1) % corners.length];
    const [here, there] = [sideOf(kept, corner), sideOf(kept, next)];
    const own = here >= 0 ? [corner] : [];
    if (here >= 0 === there >= 0) return own;
    return [...own, corner.map((value, part) => value + ((next[part] - value) * here) / (here - there))];
  });
}

/** The normal of an edge's wall where it meets its neighbour's. */
function normalBetween(own: Vec3, neighbour: Vec3): Vec3 {
  return dot(own, neighbour) > SMOOTH_COSINE ? unit([own[0] + neighbour[0], own[1] + neighbour[1], 0]) : own;
}

function addWall(surface: Surface, ring: number[], { from, to }: Slab, kept: Vec4): void {
  const count = ring.length / 2;
  const pointAt = (vertex: number) => ring.slice((vertex % count) * 2, (vertex % count) * 2 + 2);
  const normals = Array.from({ length: count }, (_, edge) => {
    const [[x0, y0], [x1, y1]] = [pointAt(edge), pointAt(edge + 1)];
    return unit([y1 - y0, x0 - x1, 0]);
  });
  /** The upright side at which the last quad ended, if this one can begin with it. */
  let shared: number[] | undefined;
  for (const [edge, normal] of normals.entries()) {
    const next = normals[(edge + 1) % count];
    const [start, end] = [normalBetween(normal, normals[(edge + count - 1) % count]), normalBetween(normal, next)];
    const left = [to, from].map((height) => [...pointAt(edge), height, ...start]);
    const right = [from, to].map((height) => [...pointAt(edge + 1), height, ...end]);
    const quad = [...left, ...right];
    if (quad.every((corner) => sideOf(kept, corner) >= 0) && !Number.isNaN(normal[0])) {
      const vertices = [
        ...(shared ?? left.map((it) => surface.addVertex(it))),
        ...right.map((it) => surface.addVertex(it)),
      ];
      surface.addPolygon([vertices]);
      shared = end === normal ? undefined : [vertices[3], vertices[2]];
      continue;
    }
    const part = Number.isNaN(normal[0]) ? [] : clipConvex(quad, kept);
    if (part.length >= 3) surface.addPolygon([part.map((corner) => surface.addVertex(corner))]);
    shared = undefined;
  }
}

/** Where two slabs meet, the even-odd rule over the rings of both leaves just what either one does not cover. */
function addFloors(surface: Surface, slabs: Slab[], [a, b, c, d]: Vec4): void {
  const addFloor = (rings: number[][], height: number) =>
    surface.addFace(clipRings(rings, [a, b, c * height + d]), (x, y) => [x, y, height], [0, 0, 1]);
  for (const [index, { rings, from, to }] of slabs.entries()) {
    const [below, above] = [slabs[index - 1], slabs[index + 1]];
    addFloor(from - below?.to < TOUCHING_MM ? [...rings, ...below.rings] : rings, from);
    if (!(above?.from - to < TOUCHING_MM)) addFloor(rings, to);
  }
}

function addCaps(surface: Surface, slabs: Slab[], [a, b, c, d]: Vec4): void {
  const [across, down, normal] = axesAround([a, b, c]);
  const sheet = { origin: scaled(normal, -d), across, down };
  for (const slab of slabs) {
    surface.addFace(sectionOf(slab, OWN_AXES, sheet), (x, y) => combine([across, down, normal], x, y, -d), normal);
  }
}

/** The half-space that a cutaway keeps, where a·x + b·y + c·z + d >= 0 along `axes`. */
function keptSide(axes: Axes, cutaway: Cutaway | undefined): Vec4 {
  if (!cutaway) return [0, 0, 0, 1];
  const normal = unit(cutaway.normal);
  return [...axes.map((axis) => -dot(axis, normal)), dot(normal, cutaway.point) + NUDGE_MM] as Vec4;
}

export function stackMesh({ axes, slabs }: Shape, cutaway?: Cutaway): Mesh {
  const kept = keptSide(axes, cutaway);
  const surface = new Surface(axes);
  for (const slab of slabs) for (const ring of slab.rings) addWall(surface, ring, slab, kept);
  addFloors(surface, slabs, kept);
  if (cutaway) addCaps(surface, slabs, kept);
  return surface.finish();
}

/** The marked points and the open contours of a shape, less what is cut away. */
export function markMeshes({ lines }: Shape, cutaway?: Cutaway): Mesh[] {
  const kept = keptSide(OWN_AXES, cutaway);
  const found = { points: [] as Corner[], lines: [] as Corner[] };
  for (const line of lines) {
    if (line.length === 3 && sideOf(kept, line) >= 0) found.points.push(line);
    for (let at = 3; at < line.length; at += 3) {
      const ends = clipConvex([line.slice(at - 3, at), line.slice(at, at + 3)], kept);
      // As a polygon of two corners, a cut segment has its new end twice.
      if (ends.length > 0) found.lines.push(ends[0], ends[1]);
    }
  }
  return (['points', 'lines'] as const).map((topology) => ({
    topology,
    positions: new Float64Array(found[topology].flat()),
    indices: Uint32Array.from(found[topology].keys()),
  }));
}
