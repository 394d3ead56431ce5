// The host's side of the kernel's Sweep record: its memory, the view that it is set to, and its window.
import { LinecastError } from '../../protocol/errors.js';
import { bytesOfHex } from '../geometry/color.js';
import { MAX_LIGHTS } from '../scene/pack/scene.js';
import { alignUp, Records } from '../wasm/records.js';
import { Sweep as Fields, Light, LightBuffer, MAX_ROWS, Sighting } from '../wasm/render.generated.js';
import { type RenderKernel, renderKernel } from '../wasm/render.js';
import { attachLightBuffers } from './light-buffers.js';
import { lightingOf, readLights, writeLighting } from './lighting.js';
import { Region } from './region.js';
import type { RenderView, SceneHandle, Window } from './view.js';
import type { Viewpoint } from './viewpoint.js';

const MiB = 1024 * 1024;
/** The pools' sizes at first, and at most. Only the pages that a view touches cost memory. */
const FIRST_POOL_BYTES = 8 * MiB;
const MAX_POOL_BYTES = 512 * MiB;
const MATRIX_BYTES = 16 * 8;
const LIGHT_SLOTS = MAX_LIGHTS + 2;
/** The kernel looks one pixel to the left of a row, and a vector or two past its end. */
const PLANE_MARGIN_BYTES = 64;
const PLANES = ['depths', 'fragmentLists', 'openMasks', 'openKinds', 'openDepths', 'openSurfaces'] as const;

export type Field = Exclude<keyof typeof Fields, 'BYTES'>;

export interface SweepSettings {
  scene: SceneHandle;
  view: RenderView;
  viewpoint: Viewpoint;
  /** Samples to a pixel along each axis. */
  scale: number;
  /** Use the A-buffer. */
  coverage: boolean;
  /** Only a picture is shaded; the others stop once visibility is known. */
  purpose: 'picture' | 'pick' | 'light buffer';
  /** Where a light buffer's depths go. */
  lightSquare?: number;
}

/** Where a window's colours go: the address of its top left pixel. */
export interface Target {
  address: number;
  strideBytes: number;
}

function colorWord(background: string): number {
  if (background === 'transparent') return 0;
  const [red, green, blue] = bytesOfHex(background);
  return red | (green << 8) | (blue << 16) | (255 << 24);
}

function derived(address: number | undefined, name: string): number {
  if (address === undefined) throw new Error(`This view needs the scene's ${name}, which the caller has not built`);
  return address;
}

function doubled(bytes: number): number {
  if (bytes < MAX_POOL_BYTES) return bytes * 2;
  throw new LinecastError('limit_exceeded', 'Too many polygons overlap in one part of this picture');
}

export class Sweep {
  readonly memory: WebAssembly.Memory;
  readonly kernel: RenderKernel;
  readonly address: number;
  records: Records;
  private readonly viewPool: Region;
  private readonly windowPool: Region;
  private readonly planes: Region;
  private readonly overlay: Region;

  constructor(memory: WebAssembly.Memory) {
    this.memory = memory;
    this.kernel = renderKernel(memory);
    [this.viewPool, this.windowPool, this.planes, this.overlay] = [0, 1, 2, 3].map(() => new Region(memory));
    const matricesAt = alignUp(this.kernel.SWEEP_BYTES.value, 64);
    const lightsAt = matricesAt + 2 * MATRIX_BYTES;
    this.address = new Region(memory).reserve(lightsAt + LIGHT_SLOTS * (Light.BYTES + LightBuffer.BYTES));
    this.records = new Records(memory.buffer);
    this.set('toClip', this.address + matricesAt);
    this.set('fromClip', this.address + matricesAt + MATRIX_BYTES);
    this.set('lights', this.address + lightsAt);
    this.viewPool.reserve(FIRST_POOL_BYTES);
    this.setWindowPool(FIRST_POOL_BYTES * 2);
  }

  get(field: Field): number {
    return this.records.word(this.address + Fields[field]);
  }

  set(field: Field, value: number | boolean): void {
    this.records.setWord(this.address + Fields[field], value);
  }

  /** Where the overlay of the current view is. */
  get overlayAddress(): number {
    return this.overlay.address;
  }

  /** Starts a view afresh, forgetting all that was projected for the last one. */
  setView({ scene, view, viewpoint, scale, coverage, purpose }: SweepSettings): void {
    if (scene.overlay) {
      const address = this.overlay.reserve(scene.overlay.length);
      new Uint8Array(this.memory.buffer).set(scene.overlay, address);
    }
    this.records = new Records(this.memory.buffer);
    const { records, address } = this;
    records.setDoubles(this.get('toClip'), viewpoint.toClip);
    records.setDoubles(this.get('fromClip'), viewpoint.fromClip);
    records.setFloats(address + Fields.worldPerX, viewpoint.fromClipToLocal);
    records.setFloat(address + Fields.pixelScale, scale);
    this.set('width', viewpoint.width);
    this.set('height', viewpoint.height);
    this.set('background', colorWord(view.background));
    this.set('lit', view.shading === 'lit');
    this.set('mosaics', [undefined, 'bilinear', 'ddt'].indexOf(view.magnification));
    this.set('coverage', coverage);
    this.set('picking', purpose === 'pick');
    this.set('castingShadows', purpose === 'light buffer');
    this.set('scene', scene.address);
    this.set('bsp', view.visibility === 'sbuffer' || purpose !== 'picture' ? 0 : derived(scene.bsp, 'BSP tree'));
    this.set('backToFront', view.visibility === 'bsp-back-to-front');
    this.set('bspTables', 0);
    this.set('pixelsSet', 0);
    const shadows = view.shading === 'lit' && purpose === 'picture' ? view.shadows : 'none';
    writeLighting(records, address, lightingOf(readLights(records, scene.address), viewpoint.pose), viewpoint, shadows);
    if (shadows === 'buffer') {
      const lights = this.get('lights');
      const at = lights + LIGHT_SLOTS * Light.BYTES;
      attachLightBuffers(
        records,
        { scene: scene.address, buffers: derived(scene.lightBuffers, 'light buffers'), lights, at },
        viewpoint.origin,
      );
    }
    this.emptyViewPool();
    this.kernel.addScene(address, scene.address);
    if (scene.overlay) this.kernel.addScene(address, this.overlay.address);
  }

  private emptyViewPool(): void {
    const queueBytes = alignUp((this.viewPool.bytes / Sighting.BYTES) * 4, 64) + 64;

    this.set('queue', this.viewPool.address);
    this.set('viewNext', this.viewPool.address + queueBytes);
    this.set('viewEnd', this.viewPool.address + this.viewPool.bytes);
    this.set('roots', 0);
    this.set('overflow', 0);
  }

  /** Aims the kernel at a window, and returns the base of a spare plane that is laid out like its own. */
  setWindow({ left, top, right, bottom }: Window, { address, strideBytes }: Target): number {
    this.planes.reserve((PLANES.length + 1) * (MAX_ROWS * strideBytes + 2 * PLANE_MARGIN_BYTES));
    if (this.planes.address >= this.records.byteLength) this.records = new Records(this.memory.buffer);
    // Some planes must stay zero, so each keeps its share of the region whatever the stride.
    const share = Math.floor(this.planes.bytes / (PLANES.length + 1) / 64) * 64;
    const origin = top * strideBytes + left * 4;
    const baseOf = (plane: number): number => this.planes.address + plane * share + PLANE_MARGIN_BYTES - origin;
    this.set('left', left);
    this.set('top', top);
    this.set('right', right);
    this.set('bottom', bottom);
    this.set('strideBytes', strideBytes);
    this.set('pixels', address - origin);
    for (const [index, plane] of PLANES.entries()) this.set(plane, baseOf(index));
    this.set('overflow', 0);
    return baseOf(PLANES.length);
  }

  /** `setView` must follow. */
  growViewPool(): void {
    this.viewPool.reserve(doubled(this.viewPool.bytes));
  }

  growWindowPool(): void {
    this.setWindowPool(doubled(this.windowPool.bytes));
  }

  private setWindowPool(bytes: number): void {
    const start = this.windowPool.reserve(bytes);
    this.records = new Records(this.memory.buffer);
    this.set('surfacesStart', start);
    this.set('surfacesEnd', start + bytes / 2);
    this.set('fragmentsStart', start + bytes / 2);
    this.set('fragmentsEnd', start + bytes);
  }
}
