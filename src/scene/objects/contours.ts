// Builds `structure` and `slice` objects from an imported structure set.
import { LinecastError } from '../../../protocol/errors.js';
import { checkLimit } from '../../../protocol/limits.js';
import type { Selection, SliceObject, StructureObject } from '../../../protocol/objects/contours.js';
import { identity, transformPoint } from '../../geometry/matrix.js';
import type { Vec3 } from '../../geometry/types.js';
import { decodeVoxels } from '../../imaging/files/index.js';
import { checkGrid, type Grid, matrixOf, sliceIndexAt } from '../../imaging/structures/grid.js';
import { slicePicture } from '../../imaging/structures/slice-picture.js';
import { decodeSet, type StoredSet, selectShape } from '../../imaging/structures/stored-set.js';
import type { Shape } from '../../imaging/structures/structure.js';
import { DEFAULT_MATERIAL, type Material, type Mesh, type MeshPart } from '../model.js';
import type { BuildContext } from './builder.js';
import { markMeshes, stackMeshes } from './stack-mesh.js';

type Context = Pick<BuildContext, 'limits' | 'readAsset'>;
type Built = Promise<{ parts: MeshPart[] }>;

const MARK_PIXELS = { points: 9, lines: 2 };
const IDLE_MS = 60_000;

/** A slider rebuilds the same few objects many times. This keeps what they are made from while that goes on. */
class Recent<Value> {
  readonly #values = new Map<string, Value>();
  readonly #capacity: number;
  readonly #idle = setTimeout(() => this.#values.clear(), IDLE_MS).unref();

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  async get(key: string, make: () => Promise<Value>): Promise<Value> {
    const value = this.#values.get(key) ?? (await make());
    this.#values.delete(key);
    this.#values.set(key, value);
    if (this.#values.size > this.#capacity) this.#values.delete([...this.#values.keys()][0]);
    this.#idle.refresh();
    return value;
  }
}

const sets = new Recent<StoredSet>(2);
const shapes = new Recent<Shape>(16);

function setOf(asset: string, context: Context): Promise<StoredSet> {
  return sets.get(asset, async () => decodeSet(await context.readAsset(asset)));
}

async function shapeOf(asset: string, selection: Selection, context: Context): Promise<Shape> {
  const select = async () => selectShape(await setOf(asset, context), selection, { limits: context.limits });
  return selection.marginsMm?.length
    ? shapes.get(`${asset} ${selection.roi} ${selection.marginsMm}`, select)
    : select();
}

export async function buildStructure(object: StructureObject, context: Context): Built {
  const shape = await shapeOf(object.asset, object, context);
  const meshes = [...stackMeshes(shape, object.cutaway), ...markMeshes(shape, object.cutaway)];
  const parts = meshes
    .filter(({ indices }) => indices.length > 0)
    .map((mesh): MeshPart => {
      const sizePixels = mesh.topology === 'points' ? MARK_PIXELS.points : MARK_PIXELS.lines;
      const matrix = mesh.topology === 'polygons' ? matrixOf(shape.axes, [0, 0, 0]) : identity();
      return { kind: 'mesh', mesh, material: { ...DEFAULT_MATERIAL, sizePixels }, matrix };
    });
  return { parts };
}

function sliceMesh({ size: [columns, rows], matrix }: Grid, index: number): Mesh {
  const uvs = [0, 1, 1, 1, 1, 0, 0, 0];
  const corners = [0, 2, 4, 6].map((at) =>
    transformPoint(matrix, [uvs[at] * columns - 0.5, uvs[at + 1] * rows - 0.5, index]),
  );
  return {
    topology: 'triangles',
    positions: new Float64Array(corners.flat()),
    uvs: new Float32Array(uvs),
    indices: Uint32Array.of(0, 1, 2, 0, 2, 3),
  };
}

/** The piece of an image series that holds a point. All but the last have the same number of slices. */
function pieceAt(pieces: string[], imageGrid: Grid, point: Vec3): string | undefined {
  return pieces[Math.floor(sliceIndexAt(imageGrid, point) / Math.ceil(imageGrid.size[2] / pieces.length))];
}

export async function buildSlice(object: SliceObject, context: Context): Built {
  const { asset, image: pieces, index, window, overlay } = object;
  const { grid, imageGrid } = await setOf(asset, context);
  if (!grid || index >= grid.size[2]) {
    throw new LinecastError(
      'bad_request',
      `There is no slice ${index}: the set has ${grid?.size[2] ?? 0}, counted from 0`,
    );
  }
  checkGrid(grid, context.limits);
  checkLimit(context.limits, 'maxTextureSide', Math.max(grid.size[0], grid.size[1]), 'Pixels along a slice');
  const piece = pieces && imageGrid && pieceAt(pieces, imageGrid, transformPoint(grid.matrix, [0, 0, index]));
  const image = piece ? await decodeVoxels(await context.readAsset(piece), { limits: context.limits }) : undefined;
  const selected: Shape[] = [];
  for (const selection of overlay?.structures ?? []) selected.push(await shapeOf(asset, selection, context));
  const painted = overlay && {
    kind: overlay.kind,
    shapes: selected,
    colors: overlay.structures.map(({ color }) => color),
  };
  const pixels = slicePicture({ grid, index, image, window, overlay: painted }, context.limits);
  const material: Material = {
    ...DEFAULT_MATERIAL,
    color: [1, 1, 1, 1],
    colorTexture: { image: { name: 'slice', pixels }, wrapU: 'clamp', wrapV: 'clamp' },
    unlit: true,
  };
  return { parts: [{ kind: 'mesh', mesh: sliceMesh(grid, index), material, matrix: identity() }] };
}
