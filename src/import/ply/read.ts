// PLY: faces of any size, triangle strips, edges and point clouds, with colours by vertex or by face, and textures.

import { checkLimit } from '../../../protocol/limits.js';
import { smoothNormals } from '../../geometry/normals.js';
import type { Material, Mesh, MeshPart } from '../../scene/model.js';
import { sequence } from '../../scene/model.js';
import { type Attribute, type Corners, CornerWelder, faceTopology, NO_INDEX } from '../mesh/corners.js';
import { Integers } from '../mesh/growable.js';
import { hasDirections, partsOf, plainMaterial } from '../mesh/parts.js';
import { groupFaces } from '../mesh/subsets.js';
import type { Contents } from '../read.js';
import type { Source } from '../source.js';
import { readHeader } from './header.js';
import { readTables, type Tables } from './tables.js';

/** −1, which ends a triangle strip, as it reads in an unsigned array. */
const STRIP_END = 0xffffffff;

type Vertices = Tables & { positions: Float64Array };

export function readPly(source: Source): Contents {
  const header = readHeader(source);
  const tables = readTables(source, header);
  if (!tables.positions) return { parts: [] };
  const vertices = { ...tables, positions: tables.positions };
  if (vertices.normals && !hasDirections(vertices.normals)) vertices.normals = undefined;

  const { indices, sizes } = facesOf(tables);
  if (indices.length > 0) {
    checkLimit(source.limits, 'maxPolygons', sizes.length, `Faces in ${source.file.name}`);
    checkIndices(source, indices, vertices);
    return { parts: surfaceParts(source, vertices, indices, sizes, header.textures) };
  }
  const count = vertices.positions.length / 3;
  if (!tables.edges) checkLimit(source.limits, 'maxPolygons', count, `Points in ${source.file.name}`);
  const mesh: Mesh = {
    topology: tables.edges ? 'lines' : 'points',
    indices: tables.edges ? Uint32Array.from(tables.edges) : sequence(count),
    positions: vertices.positions,
    colors: vertices.colors,
    // A scan's colours have its lighting in them already.
    normals: vertices.normals && !vertices.colors ? new Float32Array(vertices.normals) : undefined,
  };
  checkIndices(source, mesh.indices, vertices);
  return { parts: partsOf(source, mesh) };
}

function checkIndices(source: Source, indices: Uint32Array, { positions }: Vertices): void {
  const count = positions.length / 3;
  for (let corner = 0; corner < indices.length; corner++) {
    if (indices[corner] < count) continue;
    throw source.error(`vertex ${indices[corner] | 0} is used, but the vertices are numbered 0 to ${count - 1}`);
  }
}

function facesOf({ faces, strips }: Tables): { indices: Uint32Array; sizes: Uint32Array } {
  const [indices, sizes] = [faces?.items ?? new Integers(), faces?.lengths ?? new Integers()];
  let end = 0;
  for (const length of strips?.lengths.view() ?? []) {
    const strip = strips?.items.array.subarray(end, end + length) ?? [];
    end += length;
    for (let at = 0, run = 0; at < length; at++) {
      run = strip[at] === STRIP_END ? 0 : run + 1;
      if (run < 3) continue;
      for (const back of run % 2 ? [2, 1, 0] : [1, 2, 0]) indices.push(strip[at - back]);
      sizes.push(3);
    }
  }
  return { indices: indices.view(), sizes: sizes.view() };
}

/** Face colours, unless they are all one colour beside vertex colours: MeshLab writes such a column unasked. */
function colorsOf({ colors, faceColors }: Vertices, indices: Uint32Array, sizes: Uint32Array): Attribute | undefined {
  if (
    !faceColors ||
    4 * sizes.length > faceColors.length ||
    (colors && varies(colors)) ||
    (colors && !varies(faceColors))
  ) {
    return colors && { values: colors, indices };
  }
  const faceOfCorner = new Uint32Array(indices.length);
  const firstWithColor = new Map<number, number>();
  for (let face = 0, corner = 0; face < sizes.length; corner += sizes[face++]) {
    const key = faceColors.subarray(4 * face, 4 * face + 4).reduce((sum, c) => sum * 8192 + Math.round(c * 8191), 0);
    if (firstWithColor.size < 65_536 && !firstWithColor.has(key)) firstWithColor.set(key, face);
    faceOfCorner.fill(firstWithColor.get(key) ?? face, corner, corner + sizes[face]);
  }
  return { values: faceColors, indices: faceOfCorner };
}

function varies(colors: Float32Array): boolean {
  return colors.some((value, at) => value !== colors[at % 4]);
}

/** Texture coordinates, turned so that v runs down the picture. */
function uvsOf({ uvs, faceUvs, positions }: Vertices, indices: Uint32Array, sizes: Uint32Array): Attribute | undefined {
  const flip = (values: Float64Array) => values.map((value, at) => (at % 2 ? 1 - value : value));
  if (!faceUvs) return uvs && { values: flip(uvs), indices };
  const values = flip(faceUvs.items.view());
  const uvOfCorner = new Uint32Array(indices.length).fill(NO_INDEX);
  // A corner takes the number of the vertex's previous corner where the two agree, so that they can be welded.
  const previous = new Uint32Array(positions.length / 3);
  for (let face = 0, corner = 0, first = 0; face < faceUvs.lengths.length; corner += sizes[face++]) {
    const pairs = faceUvs.lengths.array[face] >> 1;
    for (let step = 0; step < sizes[face] && pairs === sizes[face]; step++) {
      const [own, other] = [first + step, previous[indices[corner + step]]];
      const same = values[2 * own] === values[2 * other] && values[2 * own + 1] === values[2 * other + 1];
      uvOfCorner[corner + step] = previous[indices[corner + step]] = same ? other : own;
    }
    first += pairs;
  }
  return { values, indices: uvOfCorner };
}

function surfaceParts(
  source: Source,
  vertices: Vertices,
  indices: Uint32Array,
  sizes: Uint32Array,
  textures: string[],
) {
  const { positions, normals, faceTextures } = vertices;
  const shape = faceTopology(sizes);
  const corners: Corners = {
    ...shape,
    positions: { values: positions, indices },
    normals: normals ? { values: normals, indices } : smoothNormals({ positions, indices, ...shape }),
    colors: colorsOf(vertices, indices, sizes),
    uvs: textures.length > 0 ? uvsOf(vertices, indices, sizes) : undefined,
  };
  if (vertices.edges) source.warn('Edges are not drawn where there are faces');
  const hasSlivers = shape.ringSizes?.some((size) => size < 3);
  if (hasSlivers) source.warn('Faces with under three vertices are left out');
  const textureOf = (face: number) =>
    corners.uvs && textures[faceTextures?.[face] ?? 0] ? (faceTextures?.[face] ?? 0) : 0;
  const groups: Map<number, Corners> =
    hasSlivers || textures.length > 1 ? groupFaces(corners, textureOf) : new Map([[0, corners]]);
  const welder = new CornerWelder(positions.length / 3);
  return [...groups].flatMap(([texture, group]): MeshPart[] => {
    const mesh = welder.weld(group);
    return partsOf(source, mesh, materialOf(source, mesh, textures[texture]));
  });
}

function materialOf(source: Source, mesh: Mesh, textureName: string | undefined): Material {
  const material = plainMaterial(mesh);
  const image = mesh.uvs && textureName ? source.findTexture(textureName) : undefined;
  if (image) {
    // Photogrammetry programs store the texture's colours at the vertices too.
    mesh.colors = undefined;
    return { ...material, color: [1, 1, 1, 1], colorTexture: { image, wrapU: 'repeat', wrapV: 'repeat' } };
  }
  return mesh.colors?.some((value, at) => at % 4 === 3 && value < 1) ? { ...material, alphaMode: 'blend' } : material;
}
