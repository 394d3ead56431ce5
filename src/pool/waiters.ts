// The users whose frames had to do without something that is on its way. Each is told once, however many frames it drew.
import type { FrameOptions } from './bands.js';

export class Waiters {
  readonly #callbacks = new Set<() => void>();

  add({ onRedraw }: FrameOptions): void {
    if (onRedraw) this.#callbacks.add(onRedraw);
  }

  tell(): void {
    for (const onRedraw of this.#callbacks) queueMicrotask(onRedraw);
    this.clear();
  }

  clear(): void {
    this.#callbacks.clear();
  }
}
