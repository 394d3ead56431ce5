// Takes fuzzed input the whole way: through the loader's threads, the packer, the kernels and an encoder.
import type { SceneDocument } from '../../protocol/scene.js';
import type { ViewOptions } from '../../protocol/view.js';
import type { InputFile } from '../../src/import/read.js';
import { Engine, type Revision } from '../../src/pool/engine.js';
import { LIMITS } from './targets.js';

const SMALL_VIEW: ViewOptions = { size: [48, 36], codec: 'raw' };

export class Easel {
  readonly #troubles: string[] = [];
  readonly #engine = new Engine({
    workers: 1,
    limits: LIMITS,
    hangSeconds: 15,
    warn: (text) => this.#troubles.push(text),
  });
  #assets = new Map<string, Uint8Array>();
  readonly #scene = this.#engine.openScene({ readAsset: async (hash) => new Uint8Array(this.#assets.get(hash) ?? []) });

  async drawFiles(files: InputFile[]): Promise<void> {
    const { document, assets } = await this.#engine.importFiles(
      files.map(({ name, bytes }) => ({ name, bytes: new Uint8Array(bytes) })),
    );
    this.#assets = assets;
    await this.draw(document);
  }

  draw(document: SceneDocument, view: ViewOptions = {}): Promise<void> {
    return this.#using(document, async (revision) => {
      let bytes = 0;
      for await (const piece of revision.renderPicture({ ...SMALL_VIEW, ...view })) bytes += piece.length;
      if (bytes === 0) throw new Error('The picture is empty');
    });
  }

  pick(document: SceneDocument, view: ViewOptions, x: number, y: number): Promise<void> {
    return this.#using(document, (revision) => revision.pick({ ...SMALL_VIEW, ...view }, x, y));
  }

  close(): Promise<void> {
    return this.#engine.close();
  }

  /** A worker that traps is replaced and its rows are drawn again, so its warning is the only sign. */
  async #using(document: SceneDocument, use: (revision: Revision) => Promise<unknown>): Promise<void> {
    const revision = await this.#scene.prepare(document);
    try {
      await use(revision);
    } catch (error) {
      if (this.#troubles.length === 0) throw error;
    } finally {
      revision.release();
    }
    if (this.#troubles.length > 0) throw new Error(this.#troubles.splice(0).join('; '));
  }
}
