// One state of a scene, packed and ready to draw. It never changes, and its memory lasts while anybody holds it.
import type { Camera } from '../../protocol/api.js';
import { LinecastError } from '../../protocol/errors.js';
import type { Hit } from '../../protocol/messages.js';
import type { SceneDocument } from '../../protocol/scene.js';
import type { ViewOptions } from '../../protocol/view.js';
import { invert } from '../geometry/matrix.js';
import type { Bounds, Mat4 } from '../geometry/types.js';
import { cameraOf, poseOf, resolveView } from '../render/camera.js';
import type { RenderView } from '../render/view.js';
import type { EncodedBand, FrameOptions } from './bands.js';
import { DerivedData, type PackedRevision } from './derived.js';
import { Frame, type FrameSource } from './frame.js';
import { Held } from './held.js';
import { BandQueue, fileOf, type PictureOptions } from './pictures.js';
import { runAhead, type SceneParts, shotOf } from './shots.js';

export class Revision extends Held {
  readonly document: SceneDocument;
  readonly bounds: Bounds;
  /** Set for a flat drawing or picture. */
  readonly page?: Bounds;
  /** The camera of a view that names none. */
  readonly camera: Camera;
  readonly warnings: string[];
  readonly #source: FrameSource;
  /** Ranges of one view share a frame, so that workers set it up once. */
  readonly #rangeFrames = new WeakMap<ViewOptions, Frame>();

  /** The holder in `packed` keeps the geometry and the block. It outlives the revision while data is derived from it. */
  constructor(scene: SceneParts, document: SceneDocument, packed: PackedRevision) {
    super();
    const { layout, holder } = packed;
    const released = new AbortController();
    const context = { ...packed, scene, signal: released.signal };
    this.#source = { scene, revision: this, layout, derived: new DerivedData(context) };
    this.document = document;
    this.bounds = layout.bounds;
    this.page = layout.page;
    this.warnings = layout.warnings;
    this.camera = this.cameraOf({});
    this.keep(holder);
    this.onFree(() => released.abort());
  }

  /** In the scene's coordinates. Nothing for a light or an empty object. */
  boundsOf(objectId: string): Bounds | undefined {
    return this.#source.layout.objectBounds.get(objectId);
  }

  cameraOf(view: ViewOptions): Camera {
    const { eye, target, up, fov } = cameraOf(view, this.#source.layout);
    return { eye, target, up, fov };
  }

  /** From the head of somebody with this view to the scene. */
  headOf(view: ViewOptions): Mat4 {
    const { viewMatrix } = view.eyes?.[0] ?? view;
    return (viewMatrix && invert(viewMatrix)) ?? poseOf(this.cameraOf(view));
  }

  /** Resolves when all derived data that the view can use is there. */
  async ready(view: ViewOptions): Promise<void> {
    await this.#source.derived.pendingFor(this.#resolve(view), {});
  }

  /** Throws if the view cannot be drawn. Nothing happens until an output is added. */
  startFrame(view: ViewOptions, options: FrameOptions = {}): Frame {
    return new Frame(this.#source, this.#resolve(view), options);
  }

  /** The view's picture as a file, drawn as fast as it is read. */
  renderPicture(view: ViewOptions, { signal, onProgress }: PictureOptions = {}): AsyncIterableIterator<Uint8Array> {
    return fileOf(new BandQueue(this.startFrame(view), view, signal), onProgress);
  }

  /** Some bands of the view's picture. Arguments and result are plain data, so the call can go to another node. */
  async renderRange(
    view: ViewOptions,
    rows: [number, number],
    { signal }: PictureOptions = {},
  ): Promise<EncodedBand[]> {
    const frame = this.#rangeFrames.get(view) ?? this.startFrame(view);
    this.#rangeFrames.set(view, frame);
    const queue = new BandQueue(frame, { ...view, rows }, signal);
    const bands: EncodedBand[] = [];
    try {
      for (let band = await queue.take(); band; band = await queue.take()) bands.push(band);
      return bands;
    } finally {
      queue.close();
    }
  }

  /** What the view shows at a pixel. */
  async pick(options: ViewOptions, x: number, y: number): Promise<Hit | undefined> {
    const view = this.#resolve(options);
    if (!(x >= 0 && x < view.width && y >= 0 && y < view.height)) {
      throw new LinecastError('bad_request', `The pixel ${x},${y} is outside the ${view.width}x${view.height} picture`);
    }
    const plain: RenderView = {
      ...view,
      visibility: 'sbuffer',
      antialias: 'none',
      shadows: 'none',
      magnification: 'bilinear',
    };
    const { scene, derived } = this.#source;
    const shot = shotOf(scene, this, plain, () => derived.handleFor(plain));
    const picked = (await runAhead(scene, shot, { type: 'pick', x, y }))?.picked;
    if (!picked) return undefined;
    const { object, name, properties } = this.#source.layout.placements[picked.placement];
    const all = {
      ...this.document.objects.find(({ id }) => id === object)?.properties,
      ...properties,
      ...picked.properties,
    };
    const hit = { object, part: name, point: picked.point, normal: picked.normal };
    return Object.keys(all).length > 0 ? { ...hit, properties: all } : hit;
  }

  #resolve(view: ViewOptions): RenderView {
    return resolveView(view, this.#source.layout, this.#source.scene.storage.limits);
  }
}
