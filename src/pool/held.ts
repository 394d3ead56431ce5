// Reference counts for what lives in shared memory, where the garbage collector cannot see who still reads it.

/** Starts with one holder, its maker. */
export class Held {
  #holders = 1;
  readonly #cleanUps: (() => void)[] = [];

  hold(): this {
    if (this.#holders === 0) throw new Error('This has been released');
    this.#holders++;
    return this;
  }

  release(): void {
    if (this.#holders === 0) throw new Error('This has been released already');
    if (--this.#holders === 0) for (const cleanUp of this.#cleanUps.splice(0)) cleanUp();
  }

  /** Calls back when the last holder lets go. */
  onFree(cleanUp: () => void): void {
    this.#cleanUps.push(cleanUp);
  }

  /** Holds another for as long as this one is held. */
  keep(other: Held): void {
    other.hold();
    this.onFree(() => other.release());
  }
}
