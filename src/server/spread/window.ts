// Hands out a picture's ranges to whoever has a free lane, and gives the results back in order.
// Fast nodes take more than slow ones, and nothing is drawn far ahead of the reader.

/** Ranges that are being drawn or wait to be read, for each lane and in all. More rides out a slow range. */
const RANGES_PER_LANE = 4;
const MAX_RANGES_AHEAD = 64;

export interface Drawer<Result> {
  draw(range: number): Promise<Result>;
  /** A failure closes the lane, and the range is drawn again. Otherwise it ends the picture. */
  expendable?: boolean;
}

export class RangeWindow<Result> {
  private readonly count: number;
  private readonly idleLanes: Drawer<Result>[] = [];
  private readonly results = new Map<number, Result>();
  /** Ranges whose lane has failed, lowest first. */
  private readonly orphans: number[] = [];
  private lanes = 0;
  private nextToDraw = 0;
  private nextToRead = 0;
  private failure?: { error: unknown };
  private wake?: () => void;

  constructor(count: number) {
    this.count = count;
  }

  /** Lets a drawer work on so many ranges at once. */
  addLanes(drawer: Drawer<Result>, lanes: number): void {
    this.lanes += lanes;
    for (let lane = 0; lane < lanes; lane++) this.idleLanes.push(drawer);
    this.dispatch();
  }

  /** The next result, or nothing after the last. */
  async take(): Promise<Result | undefined> {
    while (!this.failure && this.nextToRead < this.count && !this.results.has(this.nextToRead)) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    if (this.failure) throw this.failure.error;
    const result = this.results.get(this.nextToRead);
    this.results.delete(this.nextToRead++);
    this.dispatch();
    return result;
  }

  fail(error: unknown): void {
    this.failure ??= { error };
    this.wake?.();
  }

  private dispatch(): void {
    const end = Math.min(this.count, this.nextToRead + Math.min(MAX_RANGES_AHEAD, this.lanes * RANGES_PER_LANE));
    while (!this.failure && (this.orphans.length > 0 || this.nextToDraw < end)) {
      const drawer = this.idleLanes.shift();
      if (!drawer) return;
      void this.run(drawer, this.orphans.shift() ?? this.nextToDraw++);
    }
  }

  private async run(drawer: Drawer<Result>, range: number): Promise<void> {
    try {
      this.results.set(range, await drawer.draw(range));
      this.idleLanes.push(drawer);
      this.wake?.();
    } catch (error) {
      if (!drawer.expendable) return this.fail(error);
      this.lanes--;
      this.orphans.push(range);
      this.orphans.sort((a, b) => a - b);
    }
    this.dispatch();
  }
}
