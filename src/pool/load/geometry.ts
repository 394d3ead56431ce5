// A task: builds objects, packs them into the scene's memory, and describes what it put there.
import { setImmediate } from 'node:timers/promises';
import { LinecastError } from '../../../protocol/errors.js';
import { checkLimit } from '../../../protocol/limits.js';
import type { Drawing } from '../../scene/drawing/drawing.js';
import type { Material, Mesh, Model, Part } from '../../scene/model.js';
import { type Buildable, buildObject } from '../../scene/objects/build.js';
import type { BuildContext } from '../../scene/objects/builder.js';
import { labelOf } from '../../scene/objects/fields.js';
import { type PackedMesh, packMesh } from '../../scene/pack/mesh.js';
import type { Placement } from '../../scene/pack/scene.js';
import { aligned } from '../../wasm/workspace.js';
import type { TaskContext } from '../task-protocol.js';
import { unbundleFiles } from './bundle.js';
import { type LoadedTexture, TextureLoader, type TextureTarget } from './textures.js';

/** Packing gives way this often, so that decoded textures are taken and the decoders kept busy. */
const PACKING_TURN_MS = 5;

export type PackedPart = Placement & Pick<Part, 'name' | 'properties'>;

/** One object's parts, in its own coordinates. */
export interface PackedModel extends Omit<Model, 'parts'> {
  parts: PackedPart[];
  polygons: number;
  /** The block that holds all its meshes and drawings. */
  address: number;
}

export interface GeometryRequest extends TextureTarget {
  objects: Buildable[];
  /** Those that the scene has besides. */
  polygons: number;
}

export interface LoadedGeometry {
  models: PackedModel[];
  textures: LoadedTexture[];
}

type Report = (stage: string, fraction: number) => void;

export async function loadGeometry(request: GeometryRequest, task: TaskContext): Promise<LoadedGeometry> {
  const { objects } = request;
  const loader = new ObjectLoader(request, task);
  const models: PackedModel[] = [];
  for (const [index, object] of objects.entries()) {
    const report: Report = (stage, fraction) =>
      task.onProgress((index + fraction) / objects.length, objects.length > 1 ? 'building' : stage);
    models.push(await loader.load(object, report).catch((error) => blame(object, error)));
  }
  return { models, textures: loader.textures.loaded };
}

/** A reader's errors name their file already. */
function blame(object: Buildable, error: unknown): never {
  if (!(error instanceof LinecastError) || !('id' in object)) throw error;
  if (error.code !== 'not_found' && (object.type === 'model' || object.type === 'image')) throw error;
  throw new LinecastError(error.code, `${labelOf(object)}: ${error.message}`);
}

class ObjectLoader {
  readonly textures: TextureLoader;
  readonly #request: GeometryRequest;
  readonly #task: TaskContext;
  #polygons: number;

  constructor(request: GeometryRequest, task: TaskContext) {
    this.textures = new TextureLoader(request, task);
    this.#request = request;
    this.#task = task;
    this.#polygons = request.polygons;
  }

  async load(object: Buildable, report: Report): Promise<PackedModel> {
    const built = await buildObject(object, this.#contextFor(report));
    const { parts, lights = [], cameras = [], warnings = [], page, background } = built;
    const materials = new Map<Material, Material>();
    for (const part of parts) {
      if (part.kind === 'mesh' && !materials.has(part.material))
        materials.set(part.material, this.textures.refer(part.material));
    }
    const shares = { meshes: 0, textures: 0 };
    const advance = (name: keyof typeof shares) => (fraction: number) => {
      shares[name] = fraction;
      report('packing', 0.4 + 0.3 * (shares.meshes + shares.textures));
    };
    const [textureWarnings, shapes] = await Promise.all([
      this.textures.loadWanted(advance('textures')),
      this.#packShapes(parts, advance('meshes')),
    ]);
    const { address, addresses } = await this.#write([...shapes.values()]);
    const packedParts = parts.flatMap((part): PackedPart[] => {
      const shape = shapes.get(shapeOf(part)) as PackedMesh;
      if (shape.polygons === 0) return [];
      const { name, matrix, priority, properties } = part;
      const material = part.kind === 'mesh' ? materials.get(part.material) : undefined;
      const { bounds, plane } = shape;
      return [{ address: addresses.get(shape) as number, bounds, plane, matrix, priority, material, name, properties }];
    });
    const polygons = [...shapes.values()].reduce((sum, shape) => sum + shape.polygons, 0);
    const allWarnings = [...warnings, ...textureWarnings];
    return { parts: packedParts, polygons, address, lights, cameras, page, background, warnings: allWarnings };
  }

  #contextFor(report: Report): BuildContext {
    const { limits } = this.#request;
    const { readAsset } = this.#task;
    return {
      limits,
      readAsset,
      async readModel(hash, name) {
        const [{ readModel }, asset] = await Promise.all([import('../../import/read.js'), readAsset(hash)]);
        const onProgress = (fraction: number) => report('reading', 0.4 * fraction);
        onProgress(0);
        return readModel(unbundleFiles(asset, name), { limits, onProgress });
      },
      async readPicture(hash, name) {
        const [{ readImageModel }, bytes] = await Promise.all([import('../../import/image.js'), readAsset(hash)]);
        return readImageModel({ name, bytes }, limits);
      },
    };
  }

  async #packShapes(parts: Part[], onProgress: (fraction: number) => void): Promise<Map<Mesh | Drawing, PackedMesh>> {
    const shapes = new Map<Mesh | Drawing, PackedMesh>();
    let turnEnd = 0;
    for (const [index, part] of parts.entries()) {
      if (shapes.has(shapeOf(part))) continue;
      if (performance.now() > turnEnd) {
        onProgress(index / parts.length);
        turnEnd = (await setImmediate(PACKING_TURN_MS)) + performance.now();
      }
      const shape =
        part.kind === 'mesh'
          ? packMesh(part.mesh)
          : (await import('../../scene/drawing/pack.js')).packDrawing(part.drawing);
      shapes.set(shapeOf(part), shape);
      this.#polygons += shape.polygons;
      checkLimit(this.#request.limits, 'maxPolygons', this.#polygons, 'Polygons in the scene');
    }
    return shapes;
  }

  async #write(shapes: PackedMesh[]): Promise<{ address: number; addresses: Map<PackedMesh, number> }> {
    const address = await this.#task.allocate(shapes.reduce((sum, { bytes }) => sum + aligned(bytes.length), 0));
    const addresses = new Map<PackedMesh, number>();
    let next = address;
    for (const shape of shapes) {
      new Uint8Array(this.#request.memory.buffer, next, shape.bytes.length).set(shape.bytes);
      addresses.set(shape, next);
      next += aligned(shape.bytes.length);
    }
    return { address, addresses };
  }
}

function shapeOf(part: Part): Mesh | Drawing {
  return part.kind === 'mesh' ? part.mesh : part.drawing;
}
