// Puts a mesh into a Model, for the formats that have no node tree.
import { identity } from '../../geometry/matrix.js';
import { DEFAULT_MATERIAL, type Material, type Mesh, type MeshPart } from '../../scene/model.js';
import type { Source } from '../source.js';
import { withFiniteValues } from './clean.js';

/** Single pixels leave a scanned surface looking like dust. */
export const POINT_PIXELS = 2;

/** The default material; white where the mesh has colours of its own for it to multiply. */
export function plainMaterial(mesh: Mesh): Material {
  return { ...DEFAULT_MATERIAL, ...(mesh.colors && { color: [1, 1, 1, 1] }) };
}

/** The mesh as a part, or no part if nothing in it can be drawn. */
export function partsOf(source: Source, raw: Mesh, material = plainMaterial(raw), name?: string): MeshPart[] {
  const mesh = withFiniteValues(raw, source);
  if (mesh.indices.length === 0) return [];
  const sized = mesh.topology === 'points' ? { ...material, sizePixels: POINT_PIXELS } : material;
  return [{ kind: 'mesh', mesh, material: sized, matrix: identity(), ...(name && { name }) }];
}

/** Whether normals can light anything. Some exporters fill the column with zeros. */
export function hasDirections(normals: Float32Array | Float64Array): boolean {
  return normals.some((value) => Math.abs(value) > 0);
}
