// Gives the workers a view of a scene, and runs single jobs on it ahead of the rows.
import type { SceneHandle } from '../render/renderer.js';
import type { RenderView } from '../render/view.js';
import type { Avatars } from './avatars.js';
import { Held } from './held.js';
import type { Report, Work } from './rows/jobs.js';
import type { Run, Scheduler } from './rows/scheduler.js';
import type { Shot } from './rows/workers.js';
import type { Storage } from './storage.js';

/** What all revisions of a scene share. */
export interface SceneParts {
  id: number;
  storage: Storage;
  avatars: Avatars;
  scheduler: Scheduler;
  warn(message: string): void;
  /** The frames with open outputs. */
  runs: Set<Run>;
}

/** The shot holds `contents`, which must keep all that the handle points to. `handleOf` is asked once, when work begins. */
export function shotOf(
  { id, storage }: SceneParts,
  contents: Held,
  view: RenderView,
  handleOf: () => SceneHandle,
): Shot {
  storage.closing.throwIfAborted();
  let handle: SceneHandle | undefined;
  const setup = () => {
    const { memory } = storage;
    handle ??= handleOf();
    return { scene: id, memory, memoryBytes: memory.buffer.byteLength, handle, view };
  };
  const shot = Object.assign(new Held(), { setup });
  shot.keep(contents);
  return shot;
}

/** Runs one short job in the next render worker with room, and then releases the shot. */
export function runAhead(
  { scheduler, storage: { closing } }: SceneParts,
  shot: Shot,
  work: Work,
): Promise<Report['end']> {
  return new Promise((resolve, reject) => {
    scheduler.workers.hurry({
      shot,
      get isWanted() {
        return !closing.aborted;
      },
      work: () => work,
      receive: ({ end }) => end?.error || resolve(end),
      fail: reject,
      done: () => {
        shot.release();
        if (closing.aborted) reject(closing.reason);
      },
    });
  });
}
