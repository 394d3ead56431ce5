// Data that is worked out from a revision off the event loop when a view first needs it, and then serves every user.
// To add a kind, add a Derivation to the list: its result becomes part of the handle that the renderer is given.
import type { SceneHandle } from '../render/renderer.js';
import type { RenderView } from '../render/view.js';
import type { FrameOptions } from './bands.js';
import { bspTree } from './derive/bsp-trees.js';
import { lightBuffers } from './derive/light-buffers.js';
import { allMosaics, materialMosaics } from './derive/mosaics.js';
import type { Held } from './held.js';
import type { Layout } from './layout.js';
import type { SceneParts } from './shots.js';
import { Waiters } from './waiters.js';

export interface PackedRevision {
  layout: Layout;
  /** Of the revision's scene block. */
  address: number;
  /** How many mosaics the storage had built when that block was packed. */
  mosaicsBuilt: number;
  /** Blocks that the storage makes for this holder last as long as the revision. */
  holder: Held;
}

export interface DerivationContext extends PackedRevision {
  scene: SceneParts;
  /** The first view that wanted it. */
  view: RenderView;
  /** Aborts when nobody holds the revision any more. */
  signal: AbortSignal;
  /** Adds to the handle of the frames that start from now on. */
  publish(result: Partial<SceneHandle>): void;
}

export interface Derivation {
  isWantedBy(view: RenderView): boolean;
  /** Live frames are drawn without it until it comes, and also if it fails. Otherwise they wait, and fail with it. */
  optional: boolean;
  derive(context: DerivationContext): Promise<void>;
}

const DERIVATIONS: Derivation[] = [materialMosaics, allMosaics, lightBuffers, bspTree];

interface Progress {
  result: Partial<SceneHandle>;
  /** Gone once it has succeeded. */
  job?: Promise<void>;
  waiters: Waiters;
}

export class DerivedData {
  readonly #context: Omit<DerivationContext, 'publish' | 'view'>;
  readonly #started = new Map<Derivation, Progress>();

  constructor(context: Omit<DerivationContext, 'publish' | 'view'>) {
    this.#context = context;
  }

  /** The handle with all that is there by now. */
  handleFor(view: RenderView): SceneHandle {
    const results = this.#wantedBy(view).map(([, { result }]) => result);
    return Object.assign({ address: this.#context.address }, ...results);
  }

  /** What a frame must wait for, if anything. An export is made only once, so it waits for optional data too. */
  pendingFor(view: RenderView, frame: FrameOptions): Promise<unknown> | undefined {
    const jobs: Promise<void>[] = [];
    for (const [{ optional }, { job, waiters }] of this.#wantedBy(view)) {
      if (job && optional && frame.owner) waiters.add(frame);
      else if (job) jobs.push(job);
    }
    return jobs.length > 0 ? Promise.all(jobs) : undefined;
  }

  #wantedBy(view: RenderView): [Derivation, Progress][] {
    const wanted = DERIVATIONS.filter((derivation) => derivation.isWantedBy(view));
    return wanted.map((derivation) => [derivation, this.#started.get(derivation) ?? this.#start(derivation, view)]);
  }

  #start(derivation: Derivation, view: RenderView): Progress {
    const { holder, signal, scene } = this.#context;
    const progress: Progress = { result: {}, waiters: new Waiters() };
    const publish = (result: Partial<SceneHandle>) => {
      Object.assign(progress.result, result);
      progress.waiters.tell();
    };
    const run = async () => {
      try {
        await derivation.derive({ ...this.#context, view, publish });
      } catch (error) {
        if (!derivation.optional) throw error;
        if (!signal.aborted && !scene.storage.closing.aborted) scene.warn((error as Error).message);
      } finally {
        progress.waiters.clear();
        holder.release();
      }
    };
    holder.hold();
    progress.job = run();
    // A failure stays with the revision, for each frame that asks.
    progress.job.then(
      () => delete progress.job,
      () => {},
    );
    this.#started.set(derivation, progress);
    return progress;
  }
}
