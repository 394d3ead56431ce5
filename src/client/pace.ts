// Chooses the resolution of moving frames, so that motion stays fluid on a busy server or a slow device.
// A thin link is the server's to handle, since it sees the acknowledgements.
import type { Frame } from './inbox.js';
import { clamp } from './vector.js';

/** Frames between these times leave the scale alone. The gap is wider than one step, so it does not hunt. */
const QUICK_MS = 22;
const SLOW_MS = 55;
const STEP = 1.25;
const LEAST_SCALE = 0.4;
/** Frames that must agree before the scale changes. */
const PATIENCE = 4;

export class Pace {
  scale = 1;
  /** Above zero after slow frames, below after quick ones. */
  #streak = 0;

  /** Notes a frame that has just been decoded. `most` is the scale of the display's own pixels. */
  record(frame: Frame, most: number): void {
    if (frame.refined || frame.following) return;
    const elapsedMs = performance.now() - frame.begunAt;
    const verdict = Number(elapsedMs > SLOW_MS) - Number(elapsedMs < QUICK_MS);
    this.#streak = Math.sign(this.#streak) === verdict ? this.#streak + verdict : verdict;
    if (Math.abs(this.#streak) < PATIENCE) return;
    this.scale = clamp(this.scale / STEP ** verdict, LEAST_SCALE, most);
    this.#streak = 0;
  }
}

/** Whole pixels for `size` times `factor`, shrunk in proportion if a side would be longer than `longestSide`. */
export function scaledSize([width, height]: [number, number], factor: number, longestSide: number): [number, number] {
  const allowed = Math.min(factor, longestSide / Math.max(width, height));
  return [Math.max(1, Math.round(width * allowed)), Math.max(1, Math.round(height * allowed))];
}
