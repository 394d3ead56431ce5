// The users whose frames had to do without something that is on its way. Each is told once, however many frames it drew.
import type { FrameOptions } from './bands.js';

export class Waiters {
  readonly #byOwner = new Map<object, () => void>();

  add({ owner, onRedraw }: FrameOptions): void {
    if (owner && onRedraw) this.#byOwner.set(owner, onRedraw);
  }

  tell(): void {
    for (const onRedraw of this.#byOwner.values()) queueMicrotask(onRedraw);
    this.clear();
  }

  clear(): void {
    this.#byOwner.clear();
  }
}
