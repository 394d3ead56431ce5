// Packs a revision: where each packed shape stands, in which material, under which lights. It holds no
// vertices, so moving or recolouring an object costs only this block.
import { mat3 } from 'gl-matrix';
import { LinecastError } from '../../../protocol/errors.js';
import { multiply, transformBounds, translation } from '../../geometry/matrix.js';
import type { Bounds, Mat4, Vec3, Vec4 } from '../../geometry/types.js';
import { alignUp, Records } from '../../wasm/records.js';
import * as layout from '../../wasm/render.generated.js';
import type { Light, Material } from '../model.js';
import { buildTree, countNodes, type Leaf, mapTree, type Tree, unionOf, writeTree } from './hierarchy.js';
import { type TextureLookup, writeLight, writeMaterial } from './material.js';
import { originOf } from './origin.js';
import { findLayers, type Layer } from './sheets.js';

/** Every light is evaluated at every pixel. */
export const MAX_LIGHTS = 256;
/** An Instance record and its matrix. */
export const INSTANCE_BYTES = layout.Instance.BYTES + 16 * 8;
/** Room around a drawing for strokes and dots whose size is in pixels: half the widest that there can be. */
const DRAWING_MARGIN_PIXELS = 128;
const MATERIAL_BYTES = alignUp(layout.Material.BYTES, 16);

export interface Placement {
  /** Of the packed mesh, or of the packed drawing if there is no material. */
  address: number;
  bounds: Bounds;
  plane?: Vec4;
  matrix: Mat4;
  priority?: number;
  material?: Material;
}

export interface SceneContents {
  placements: readonly Placement[];
  lights: readonly Light[];
  textureAt: TextureLookup;
}

function marginOf({ material }: Placement): number {
  return material ? material.sizePixels : DRAWING_MARGIN_PIXELS;
}

/** The inverse transpose, up to a positive factor that gives its longest column the length 1. */
function normalMatrixOf(matrix: Mat4): number[] {
  const linear = mat3.fromMat4([], matrix);
  const cofactors = Array.from(mat3.transpose([], mat3.adjoint([], linear)));
  const longest = Math.max(...[0, 3, 6].map((column) => Math.hypot(...cofactors.slice(column, column + 3))));
  return cofactors.map((value) => value / (mat3.determinant(linear) < 0 ? -longest : longest) || 0);
}

function writeInstance(records: Records, at: number, placement: Placement, layer: Layer | undefined): void {
  const { address, bounds, matrix, material } = placement;
  const fields = layout.Instance;
  const normals = normalMatrixOf(matrix);
  for (const [column, field] of [fields.normalX, fields.normalY, fields.normalZ].entries()) {
    records.setFloats(at + field, normals.slice(column * 3, column * 3 + 3));
  }
  records.setWord(
    at + fields.turnsNormals,
    normals.some((value, index) => Math.abs(value - (index % 4 ? 0 : 1)) > 1e-6),
  );
  records.setWord(at + fields.kind, material ? layout.MESH : layout.DRAWING);
  records.setWord(at + fields.shape, address);
  records.setWord(at + fields.layer, layer?.height ?? 0);
  records.setDoubles(at + fields.planeA, layer?.plane ?? []);
  records.setFloat(at + fields.marginPixels, marginOf(placement));
  records.setDoubles(at + fields.BYTES, material ? multiply(matrix, translation(originOf(bounds))) : matrix);
}

/** A box from the scene's origin, grown by more than rounding to 32 bits can take from it. */
function relativeTo(origin: Vec3, { min, max }: Bounds): Bounds {
  const slack = (value: number, axis: number, sign: number): number => {
    const offset = value - origin[axis];
    return offset + sign * Math.abs(offset) * 2e-7;
  };
  return {
    min: min.map((it, axis) => slack(it, axis, -1)) as Vec3,
    max: max.map((it, axis) => slack(it, axis, 1)) as Vec3,
  };
}

function treeOver(boxes: Bounds[]): Tree<number> {
  if (boxes.length === 0) return { children: [] };
  const centres = new Float32Array(boxes.length * 3);
  for (const [index, { min, max }] of boxes.entries())
    centres.set(
      min.map((low, axis) => (low + max[axis]) / 2),
      index * 3,
    );
  const tree = buildTree(centres);
  return 'leaf' in tree ? { children: [tree] } : tree;
}

function layersOf(placements: readonly Placement[]): Map<number, Layer> {
  return findLayers(
    placements.map(({ bounds, plane, matrix, priority = 0, material }) => {
      const flat: Vec4 | undefined = material ? plane : [0, 0, 1, 0];
      return flat && { bounds, plane: flat, matrix, priority, isDrawing: !material };
    }),
  );
}

/** The block works at any address that is a multiple of 16. */
export function packScene({ placements, lights, textureAt }: SceneContents): Uint8Array {
  if (lights.length > MAX_LIGHTS) {
    throw new LinecastError('limit_exceeded', `The scene has ${lights.length} lights; ${MAX_LIGHTS} is the most`);
  }
  const boxes = placements.map(({ matrix, bounds }) => transformBounds(matrix, bounds));
  const origin: Vec3 = boxes.length > 0 ? originOf(unionOf(boxes)) : [0, 0, 0];
  const nearBoxes = boxes.map((box) => relativeTo(origin, box));
  const tree = treeOver(nearBoxes);
  const materials = [...new Set(placements.flatMap(({ material }) => material ?? []))];

  const selfAt = alignUp(layout.Scene.BYTES, 16);
  const instancesAt = selfAt + INSTANCE_BYTES;
  const materialsAt = instancesAt + placements.length * INSTANCE_BYTES;
  const rootAt = materialsAt + materials.length * MATERIAL_BYTES;
  const lightsAt = rootAt + countNodes(tree) * layout.Node.BYTES;
  const buffer = new ArrayBuffer(lightsAt + lights.length * layout.SceneLight.BYTES);
  const records = new Records(buffer);

  const drawingCount = placements.filter(({ material }) => !material).length;
  const header = {
    selfAt,
    rootAt,
    instancesAt,
    instanceCount: placements.length,
    drawingCount,
    lightsAt,
    lightCount: lights.length,
  };
  for (const [field, value] of Object.entries(header))
    records.setWord(layout.Scene[field as keyof typeof header], value);
  records.setWord(selfAt + layout.Instance.kind, layout.SCENE);
  records.setFloat(
    selfAt + layout.Instance.marginPixels,
    placements.reduce((most, it) => Math.max(most, marginOf(it)), 0),
  );
  records.setDoubles(selfAt + layout.Instance.BYTES, translation(origin));

  const materialOffsets = new Map(materials.map((material, index) => [material, materialsAt + index * MATERIAL_BYTES]));
  for (const [material, at] of materialOffsets) writeMaterial(records, at, material, textureAt);
  for (const [index, light] of lights.entries()) writeLight(records, lightsAt + index * layout.SceneLight.BYTES, light);
  const layers = layersOf(placements);
  for (const [index, placement] of placements.entries()) {
    const at = instancesAt + index * INSTANCE_BYTES;
    writeInstance(records, at, placement, layers.get(index));
    records.setWord(at + layout.Instance.placement, index);
    if (placement.material)
      records.setWord(at + layout.Instance.materialAt, (materialOffsets.get(placement.material) ?? 0) - at);
  }
  const leaves = mapTree(
    tree,
    (index): Leaf => ({ bounds: nearBoxes[index], target: instancesAt + index * INSTANCE_BYTES }),
  );
  writeTree(records, leaves, rootAt, rootAt + layout.Node.BYTES);
  return new Uint8Array(buffer);
}
