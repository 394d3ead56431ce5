// One scene's shared memory, and the geometry and textures in it. Each is packed once, found again by its key,
// and freed when the last revision or frame that shows it lets go.
import { LinecastError } from '../../protocol/errors.js';
import { checkLimit, type Limits } from '../../protocol/limits.js';
import type { Light, Material } from '../scene/model.js';
import type { Buildable } from '../scene/objects/build.js';
import { geometryKeyOf } from '../scene/objects/fields.js';
import { type Placement, packScene } from '../scene/pack/scene.js';
import { Heap } from './heap.js';
import { Held } from './held.js';
import type { GeometryRequest, LoadedGeometry, PackedModel } from './load/geometry.js';
import type { MosaicRequest } from './load/mosaic.js';
import { flattenPlacements, type SceneBlockRequest } from './load/scene-block.js';
import type { LoadedTexture, TextureRef } from './load/textures.js';
import type { TaskModule } from './task-protocol.js';
import { type TaskOptions, type Tasks, whileNoneAborts } from './tasks.js';

/** Packing this many takes a few milliseconds, which is less than the way to another thread. */
const MAX_PARTS_ON_LOOP = 500;

export interface LoadOptions {
  /** `fraction` rises from 0 to 1 over all the stages. */
  onProgress?: (stage: string, fraction: number) => void;
  signal?: AbortSignal;
}

export interface StorageOptions {
  limits: Limits;
  /** For what somebody waits on. */
  tasks: Tasks;
  /** For what only improves the picture. */
  backgroundTasks: Tasks;
  readAsset(hash: string): Promise<Uint8Array>;
}

export type Geometry = Held & { readonly model: PackedModel };
export type StoredTexture = Held &
  LoadedTexture & { mosaic?: number; mosaicNumber?: number; mosaicJob?: Promise<void> };

export class Storage {
  readonly limits: Limits;
  mosaicsBuilt = 0;
  readonly #options: StorageOptions;
  readonly #closing = new AbortController();
  readonly #geometries = new Map<string, Geometry>();
  readonly #textures = new Map<string, StoredTexture>();
  #heap?: Heap = new Heap();

  constructor(options: StorageOptions) {
    this.limits = options.limits;
    this.#options = options;
  }

  /** Aborts when the scene closes. */
  get closing(): AbortSignal {
    return this.#closing.signal;
  }

  get memory(): WebAssembly.Memory {
    return this.#openHeap().memory;
  }

  get usedBytes(): number {
    return this.#heap?.usedBytes ?? 0;
  }

  /** Drops the memory, so that a revision which somebody still refers to does not keep it. */
  close(): void {
    this.#heap = undefined;
    this.#closing.abort(new LinecastError('unavailable', 'The scene has been closed'));
  }

  /** The geometry of each object, packed if it is new, and kept for as long as `holder` is. */
  async acquire(objects: Buildable[], holder: Held, options: LoadOptions = {}): Promise<Geometry[]> {
    const keys = objects.map(geometryKeyOf);
    const missing = new Map<string, Buildable>();
    let polygons = 0;
    for (const [key, object] of new Map(keys.map((key, index) => [key, objects[index]]))) {
      const geometry = this.#geometries.get(key);
      if (geometry) holder.keep(geometry);
      else missing.set(key, object);
      polygons += geometry?.model.polygons ?? 0;
    }
    checkLimit(this.limits, 'maxPolygons', polygons, 'Polygons in the scene');
    if (missing.size > 0) await this.#load(missing, polygons, holder, options);
    return keys.map((key) => this.#geometries.get(key) as Geometry);
  }

  texturesOf(material: Material | undefined): StoredTexture[] {
    const keys = [material?.colorTexture, material?.emissiveTexture].map((texture) => (texture as TextureRef)?.key);
    return keys.flatMap((key) => this.#textures.get(key) ?? []);
  }

  /** A scene block, with the mosaics that there are by now. */
  pack(placements: Placement[], lights: Light[]): Uint8Array {
    return packScene({ placements, lights, textureAt: (texture) => this.#textures.get((texture as TextureRef).key) });
  }

  /** A block that lasts as long as `holder`. */
  allocate(bytes: number, holder: Held): number {
    const address = this.#openHeap().allocate(bytes);
    holder.onFree(() => this.#heap?.free(address));
    return address;
  }

  store(bytes: Uint8Array, holder: Held): number {
    const address = this.allocate(bytes.length, holder);
    new Uint8Array(this.memory.buffer, address, bytes.length).set(bytes);
    return address;
  }

  /** Packs a scene block into the memory, where it lasts as long as `holder`. Returns its address. */
  async storeScene(placements: Placement[], lights: Light[], holder: Held, signal?: AbortSignal): Promise<number> {
    if (placements.length <= MAX_PARTS_ON_LOOP) return this.store(this.pack(placements, lights), holder);
    const textures = new Map([...this.#textures].map(([key, { address, mosaic }]) => [key, { address, mosaic }]));
    const request: SceneBlockRequest = { memory: this.memory, ...flattenPlacements(placements), lights, textures };
    const options = { holder, signal, giving: request.numbers, isFollowed: true };
    return this.runTask('scene-block', 'loadSceneBlock', request, options);
  }

  /** Builds a texture's mosaic, once. */
  buildMosaic(texture: StoredTexture): Promise<void> {
    const build = async () => {
      const request: MosaicRequest = { memory: this.memory, address: texture.address, texels: texture.texels };
      const options = { background: true, holder: texture };
      texture.mosaic = await this.runTask('mosaic', 'loadMosaic', request, options);
      texture.mosaicNumber = ++this.mosaicsBuilt;
    };
    if (!texture.mosaicJob) {
      texture.hold();
      texture.mosaicJob = build().finally(() => texture.release());
    }
    return texture.mosaicJob;
  }

  /**
   * Runs a task that may allocate in the memory. Its blocks are freed if it fails. Otherwise they last as long as
   * `holder`, or without one they are the caller's to free.
   */
  async runTask<Result>(
    module: TaskModule,
    name: string,
    input: { memory: WebAssembly.Memory },
    { background, holder, signal, ...options }: TaskOptions & { background?: boolean; holder?: Held },
  ): Promise<Result> {
    const blocks: number[] = [];
    const free = () => {
      for (const address of blocks) this.#heap?.free(address);
    };
    const allocate = async (bytes: number) => blocks[blocks.push(this.#openHeap().allocate(bytes)) - 1];
    const host = { allocate, readAsset: (hash: string) => this.#options.readAsset(hash) };
    const tasks = background ? this.#options.backgroundTasks : this.#options.tasks;
    try {
      const result = await whileNoneAborts([this.closing, ...(signal ? [signal] : [])], (signal) =>
        tasks.run<Result>(module, name, input, { ...options, host, signal }),
      );
      holder?.onFree(free);
      return result;
    } catch (error) {
      free();
      throw error;
    }
  }

  #openHeap(): Heap {
    this.closing.throwIfAborted();
    return this.#heap as Heap;
  }

  async #load(missing: Map<string, Buildable>, polygons: number, holder: Held, options: LoadOptions): Promise<void> {
    // The task skips the textures that are here now, so they must still be here when it ends.
    const loading = new Held();
    for (const texture of this.#textures.values()) loading.keep(texture);
    try {
      const request: GeometryRequest = {
        memory: this.memory,
        limits: this.limits,
        objects: [...missing.values()],
        knownTextures: [...this.#textures.keys()],
        polygons,
      };
      const onProgress = (fraction: number, stage = 'building') => options.onProgress?.(stage, fraction);
      const taskOptions = { signal: options.signal, onProgress };
      const loaded = await this.runTask<LoadedGeometry>('geometry', 'loadGeometry', request, taskOptions);
      for (const texture of loaded.textures)
        this.#adopt(this.#textures, texture.key, texture.address, texture, loading);
      for (const [index, key] of [...missing.keys()].entries()) {
        const model = loaded.models[index];
        const geometry = this.#adopt(this.#geometries, key, model.address, { model }, holder);
        const materials = new Set(geometry ? model.parts.map(({ material }) => material) : []);
        for (const material of materials) for (const texture of this.texturesOf(material)) geometry?.keep(texture);
      }
    } finally {
      loading.release();
    }
  }

  /** Enters a new block under its key. If another task came first, the block is freed and nothing is returned. */
  #adopt<Fields extends object>(
    table: Map<string, Held & Fields>,
    key: string,
    address: number,
    fields: Fields,
    holder: Held,
  ): Held | undefined {
    const entry = Object.assign(new Held(), fields);
    entry.onFree(() => this.#heap?.free(address));
    const isNew = !table.has(key);
    if (isNew) {
      table.set(key, entry);
      entry.onFree(() => table.delete(key));
    }
    holder.keep(table.get(key) as Held);
    entry.release();
    return isNew ? entry : undefined;
  }
}
