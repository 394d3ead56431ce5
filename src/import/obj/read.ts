// OBJ with MTL: one part for each material. Faces stay polygons, whatever their number of sides.
import { checkLimit } from '../../../protocol/limits.js';
import { srgbToLinear } from '../../geometry/color.js';
import { LENIENT_CREASE_DEGREES, smoothNormals } from '../../geometry/normals.js';
import { DEFAULT_MATERIAL, type Mesh, type MeshPart, sequence } from '../../scene/model.js';
import { narrowText } from '../files/text.js';
import { type Attribute, type Corners, CornerWelder, faceTopology, NO_INDEX } from '../mesh/corners.js';
import type { Doubles, Integers } from '../mesh/growable.js';
import { hasDirections, partsOf } from '../mesh/parts.js';
import { groupFaces } from '../mesh/subsets.js';
import type { Contents } from '../read.js';
import type { Source } from '../source.js';
import { findLibraries } from './libraries.js';
import { buildMaterial, type ObjMaterial, parseLibrary, type Statements } from './mtl.js';
import { ObjParser, UNSTATED_GROUP } from './parse.js';

export function readObj(source: Source): Contents {
  const obj = new ObjParser(source).parse();
  const names = [...obj.materials.keys()];
  const materials = findMaterials(source, obj, names);
  const welder = new CornerWelder(obj.positions.length / 3);
  const parts = listGroups(source, obj).flatMap(([number, corners]): MeshPart[] => {
    const found = materials[number];
    const isTextured = found?.material.colorTexture || found?.material.emissiveTexture;
    const mesh = welder.weld(isTextured ? corners : { ...corners, uvs: undefined });
    if (!found) return partsOf(source, mesh, undefined, names[number]);
    placeTexture(mesh, found);
    const { material } = found;
    if (material.colorTexture) mesh.colors = undefined;
    // Vertex colours stand in for the diffuse colour.
    return partsOf(
      source,
      mesh,
      mesh.colors ? { ...material, color: [1, 1, 1, material.color[3]] } : material,
      names[number],
    );
  });
  if (parts.length === 0 && narrowText(source.file.bytes.subarray(0, 512)).includes(0)) {
    throw source.error('this is a binary file, and not a Wavefront OBJ');
  }
  return { parts };
}

function findMaterials(source: Source, obj: ObjParser, names: string[]): (ObjMaterial | undefined)[] {
  const libraries = findLibraries(source, obj.libraryLines);
  const defined = libraries.flatMap((library) => [...parseLibrary(source, library)]).reverse();
  const exact = new Map<string, Statements>(defined);
  const folded = new Map(defined.map(([name, statements]) => [name.toLowerCase(), statements]));
  return names.map((name) => {
    const statements = exact.get(name) ?? folded.get(name.toLowerCase());
    const isReported = libraries.length === 0 && obj.libraryLines.size > 0;
    if (!statements && name && !isReported) source.warn('Materials that are not defined are drawn grey', name);
    return statements && buildMaterial(source, statements);
  });
}

function placeTexture({ uvs }: Mesh, { scale, offset }: ObjMaterial): void {
  for (let at = 0; uvs && at < uvs.length; at += 2) {
    uvs[at] = uvs[at] * scale[0] + offset[0];
    uvs[at + 1] = 1 - ((1 - uvs[at + 1]) * scale[1] + offset[1]);
  }
}

/** Each material's number with its faces, then with its lines and points. A file of bare vertices is a point cloud. */
function listGroups(source: Source, obj: ObjParser): [number, Corners][] {
  const values = obj.positions.view();
  const colors = vertexColors(obj);
  const at = (indices: Uint32Array) => {
    const count = values.length / 3;
    const beyond = indices.find((index) => index >= count);
    if (beyond !== undefined) throw source.error(`vertex ${beyond + 1} is used, but there are only ${count}`);
    return { positions: { values, indices }, colors: colors && { values: colors, indices } };
  };
  const strokes = [...obj.strokes.values()].map(({ topology, material, indices }): [number, Corners] => [
    material,
    { topology, ...at(indices.view()) },
  ]);
  if (obj.positionIndices.length === 0) {
    if (strokes.length > 0) return strokes;
    checkLimit(source.limits, 'maxPolygons', values.length / 3, `Points in ${source.file.name}`);
    return [[0, { topology: 'points', ...at(sequence(values.length / 3)) }]];
  }
  const faces: Corners = { ...faceTopology(obj.faceSizes.view()), ...at(obj.positionIndices.view()) };
  faces.uvs = optionalAttribute(source, obj, obj.uvs, obj.uvIndices, 2);
  faces.normals = normalsOf(obj, faces, optionalAttribute(source, obj, obj.normals, obj.normalIndices, 3));
  const hasSlivers = faces.ringSizes?.some((size) => size < 3);
  if (hasSlivers) source.warn('Faces with under three vertices are left out');
  if (!hasSlivers && obj.materials.size === 1) return [[0, faces], ...strokes];
  const materialOfFace = obj.faceMaterials.view();
  return [...groupFaces(faces, (face) => materialOfFace[face] ?? 0), ...strokes];
}

function optionalAttribute(source: Source, obj: ObjParser, list: Doubles, indices: Integers, width: number) {
  if (indices.length === 0 || list.length === 0) return undefined;
  indices.padTo(obj.positionIndices.length, NO_INDEX);
  const count = list.length / width;
  for (let corner = 0; corner < indices.length; corner++) {
    if (indices.array[corner] < count || indices.array[corner] === NO_INDEX) continue;
    indices.array[corner] = NO_INDEX;
    source.warn('Faces use texture coordinates or normals that the file does not have');
  }
  return { values: list.view(), indices: indices.view() };
}

/** The file's normals, and computed ones for the corners that have none. */
function normalsOf(obj: ObjParser, faces: Corners, stated: Attribute | undefined): Attribute | undefined {
  const given = stated && hasDirections(stated.values) ? stated : undefined;
  if (given && !given.indices.includes(NO_INDEX)) return given;
  const groups = obj.faceGroups.view();
  if (!given && groups.length > 0 && groups.every((group) => group === 0)) return undefined;
  const computed = smoothNormals(
    {
      positions: faces.positions.values,
      indices: faces.positions.indices,
      ringSizes: faces.ringSizes,
      smoothingGroups: groups.some((group) => group !== groups[0] || group === 0) ? groups : undefined,
    },
    // Exporters put whole boxes in one smoothing group, so even there some edges are kept.
    groups.length === 0 || groups.includes(UNSTATED_GROUP) ? undefined : LENIENT_CREASE_DEGREES,
  );
  if (!given) return computed;
  const values = new Float32Array(given.values.length + computed.values.length);
  values.set(given.values);
  values.set(computed.values, given.values.length);
  const base = given.values.length / 3;
  return {
    values,
    indices: given.indices.map((index, at) => (index === NO_INDEX ? base + computed.indices[at] : index)),
  };
}

/** Colours are written as sRGB from 0 to 1, or by some scanners to 255. */
function vertexColors({ colors, positions }: ObjParser): Float32Array | undefined {
  if (colors.length === 0) return undefined;
  const written = colors.view();
  const scale = written.some((value) => value > 2) ? 255 : 1;
  const linear = new Float32Array((4 * positions.length) / 3);
  for (let at = 0; at < linear.length; at++) {
    const value = at % 4 === 3 ? undefined : written[3 * (at >> 2) + (at % 4)];
    linear[at] =
      value !== undefined && value >= 0 ? srgbToLinear(Math.min(1, value / scale)) : DEFAULT_MATERIAL.color[at % 4];
  }
  return linear;
}
