// The surface of a stack of slabs, as polygons: a wall under each contour, the faces between slabs, and a cut's caps.
// Only the outside is built, so a translucent structure is as clear in its middle as a hollow one.
import type { StructureObject } from '../../../protocol/objects/contours.js';
import type { Vec3, Vec4 } from '../../geometry/types.js';
import { simplified } from '../../imaging/structures/isolines.js';
import { clipRings, sectionOf } from '../../imaging/structures/sections.js';
import {
  type Axes,
  axesAround,
  combine,
  dot,
  PATIENT_AXES,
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
/** Contours often have many more vertices than their shape needs. What is drawn stays this close to them. */
const TOLERANCE_MM = 0.05;

/** Collects polygons along a stack's own axes. */
class Surface {
  readonly #positions: number[] = [];
  readonly #normals: number[] = [];
  readonly #indices: number[] = [];
  readonly #ringSizes: number[] = [];
  readonly #ringCounts: number[] = [];

  addVertex(x: number, y: number, z: number, normal: number[]): number {
    this.#normals.push(normal[0], normal[1], normal[2]);
    return this.#positions.push(x, y, z) / 3 - 1;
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
        corners.push(this.addVertex(...place(ring[at], ring[at + 1]), normal));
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

function sideOf(plane: Vec4, point: Corner): number {
  return plane[0] * point[0] + plane[1] * point[1] + plane[2] * point[2] + plane[3];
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
  const [xOf, yOf] = [0, 1].map((axis) => (vertex: number) => ring[(vertex % count) * 2 + axis]);
  const normals = Array.from({ length: count }, (_, at) => unit([yOf(at + 1) - yOf(at), xOf(at) - xOf(at + 1), 0]));
  const keptEnds = (vertex: number) =>
    Number(sideOf(kept, [xOf(vertex), yOf(vertex), from]) >= 0) +
    Number(sideOf(kept, [xOf(vertex), yOf(vertex), to]) >= 0);
  /** Adds the top and the bottom of an upright side, and returns the top's index. */
  const addSide = (vertex: number, normal: Vec3) => {
    surface.addVertex(xOf(vertex), yOf(vertex), to, normal);
    return surface.addVertex(xOf(vertex), yOf(vertex), from, normal) - 1;
  };
  let shared: number | undefined;
  for (let edge = 0; edge < count; edge++) {
    const normal = normals[edge];
    const start = () => normalBetween(normal, normals[(edge + count - 1) % count]);
    const end = normalBetween(normal, normals[(edge + 1) % count]);
    const keptCorners = Number.isNaN(normal[0]) ? 0 : keptEnds(edge) + keptEnds(edge + 1);
    if (keptCorners === 4) {
      const left = shared ?? addSide(edge, start());
      const right = addSide(edge + 1, end);
      surface.addPolygon([[left, left + 1, right + 1, right]]);
      shared = end === normal ? undefined : right;
      continue;
    }
    shared = undefined;
    if (keptCorners === 0) continue;
    const left = [to, from].map((height) => [xOf(edge), yOf(edge), height, ...start()]);
    const right = [from, to].map((height) => [xOf(edge + 1), yOf(edge + 1), height, ...end]);
    const part = clipConvex([...left, ...right], kept);
    surface.addPolygon([part.map(([x, y, z, ...facing]) => surface.addVertex(x, y, z, facing))]);
  }
}

/** Where two slabs meet, the even-odd rule over the rings of both leaves just what either one does not cover. */
function floorsOf(slabs: Slab[], [a, b, c, d]: Vec4): Mesh[] {
  const floorOf = (rings: number[][], height: number) => {
    const surface = new Surface();
    surface.addFace(clipRings(rings, [a, b, c * height + d]), (x, y) => [x, y, height], [0, 0, 1]);
    return surface.finish();
  };
  return slabs.flatMap(({ rings, from, to }, index) => {
    const [below, above] = [slabs[index - 1], slabs[index + 1]];
    const floor = floorOf(from - below?.to < TOUCHING_MM ? [...rings, ...below.rings] : rings, from);
    return above?.from - to < TOUCHING_MM ? [floor] : [floor, floorOf(rings, to)];
  });
}

function capOf(slabs: Slab[], [a, b, c, d]: Vec4): Mesh {
  const surface = new Surface();
  const axes = axesAround([a, b, c]);
  const [across, down, normal] = axes;
  const sheet = { origin: scaled(normal, -d), across, down };
  for (const slab of slabs) {
    surface.addFace(sectionOf(slab, axesAround([0, 0, 1]), sheet), (x, y) => combine(axes, x, y, -d), normal);
  }
  return surface.finish();
}

function simplifiedForShow(ring: number[]): number[] {
  const fewer = simplified(ring, TOLERANCE_MM);
  return fewer.length >= 6 ? fewer : ring;
}

/** The half-space that a cutaway keeps, where a·x + b·y + c·z + d >= 0 along `axes`. */
function keptSide(axes: Axes, cutaway: Cutaway | undefined): Vec4 {
  if (!cutaway) return [0, 0, 0, 1];
  const normal = unit(cutaway.normal);
  return [...axes.map((axis) => -dot(axis, normal)), dot(normal, cutaway.point) + NUDGE_MM] as Vec4;
}

/**
 * The meshes lie along the shape's own axes. Each flat face is a mesh of its own, so that where the faces of two
 * structures overlap in one plane, their priorities decide.
 */
export function stackMeshes({ axes, slabs: exact }: Shape, cutaway?: Cutaway): Mesh[] {
  const slabs = exact.map((slab) => ({ ...slab, rings: slab.rings.map(simplifiedForShow) }));
  const kept = keptSide(axes, cutaway);
  const surface = new Surface();
  for (const slab of slabs) for (const ring of slab.rings) addWall(surface, ring, slab, kept);
  return [surface.finish(), ...floorsOf(slabs, kept), ...(cutaway ? [capOf(slabs, kept)] : [])];
}

/** The marked points and the open contours of a shape, less what is cut away. */
export function markMeshes({ lines }: Shape, cutaway?: Cutaway): Mesh[] {
  const kept = keptSide(PATIENT_AXES, cutaway);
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
