// A loaded scene: one shared memory, in which any number of revisions share their geometry.
import { checkLimit } from '../../protocol/limits.js';
import type { SceneDocument } from '../../protocol/scene.js';
import { checkIds } from '../scene/objects/fields.js';
import { Held } from './held.js';
import { layOut } from './layout.js';
import { Revision } from './revision.js';
import type { SceneParts } from './shots.js';
import type { LoadOptions } from './storage.js';

export class Scene {
  readonly #parts: SceneParts;
  readonly #onClose: () => void;

  constructor(parts: SceneParts, onClose: () => void) {
    this.#parts = parts;
    this.#onClose = onClose;
  }

  /** Bytes of geometry, textures and derived data that are in use. */
  get usedBytes(): number {
    return this.#parts.storage.usedBytes;
  }

  /** Packs what is new in a document that has passed its schema. The caller holds the revision, and releases it. */
  async prepare(document: SceneDocument, options: LoadOptions = {}): Promise<Revision> {
    const { storage } = this.#parts;
    options.signal?.throwIfAborted();
    checkLimit(storage.limits, 'maxObjects', document.objects.length, 'Objects in the scene');
    checkIds(document);
    const contents = new Held();
    try {
      const objects = document.objects.filter((object) => object.type !== 'light');
      const models = (await storage.acquire(objects, contents, options)).map(({ model }) => model);
      const layout = layOut(document, objects, models, storage.limits);
      const { mosaicsBuilt } = storage;
      const address = await storage.storeScene(layout.placements, layout.lights, contents, options.signal);
      // Not sooner, or their memory would come on top of the loader's.
      this.#parts.scheduler.workers.warmUp();
      return new Revision(this.#parts, document, { layout, address, mosaicsBuilt, holder: contents });
    } finally {
      contents.release();
    }
  }

  /** Fails the frames and loads under way, and gives the memory back, whoever still holds a revision. */
  close(): void {
    const { id, storage, runs, scheduler } = this.#parts;
    if (storage.closing.aborted) return;
    storage.close();
    for (const { cursors } of runs) for (const cursor of cursors) cursor.fail(storage.closing.reason);
    scheduler.workers.drop(id);
    this.#onClose();
  }
}
