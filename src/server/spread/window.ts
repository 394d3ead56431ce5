// Hands out a picture's ranges to whoever has a free lane, and gives the results back in order.
// Fast nodes take more than slow ones, and nothing is drawn far ahead of the reader.

/** Ranges that are being drawn or wait to be read, for each lane and in all. More rides out a slow range. */
const RANGES_PER_LANE = 4;
const MAX_RANGES_AHEAD = 64;
/** Fewer go ahead if they would hold more than this, judged by the largest so far, and few until one is known. */
const MAX_BYTES_AHEAD = 32 << 20;
const FIRST_RANGES_AHEAD = 8;

export interface Drawer<Result> {
  draw(range: number): Promise<Result>;
  /** A failure closes the lane, and the range is drawn again. Otherwise it ends the picture. */
  expendable?: boolean;
}

export class RangeWindow<Result> {
  private readonly count: number;
  private readonly bytesOf: (result: Result) => number;
  private readonly idleLanes: Drawer<Result>[] = [];
  private readonly results = new Map<number, Result>();
  /** Ranges whose lane has failed, lowest first. */
  private readonly orphans: number[] = [];
  private lanes = 0;
  private largestBytes = 0;
  private nextToDraw = 0;
  private nextToRead = 0;
  private failure?: { error: unknown };
  private wake?: () => void;

  constructor(count: number, bytesOf: (result: Result) => number) {
    this.count = count;
    this.bytesOf = bytesOf;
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
    const fitting = this.largestBytes ? Math.ceil(MAX_BYTES_AHEAD / this.largestBytes) : FIRST_RANGES_AHEAD;
    const ahead = Math.min(fitting, MAX_RANGES_AHEAD, this.lanes * RANGES_PER_LANE);
    const end = Math.min(this.count, this.nextToRead + ahead);
    while (!this.failure && (this.orphans.length > 0 || this.nextToDraw < end)) {
      const drawer = this.idleLanes.shift();
      if (!drawer) return;
      void this.run(drawer, this.orphans.shift() ?? this.nextToDraw++);
    }
  }

  private async run(drawer: Drawer<Result>, range: number): Promise<void> {
    try {
      const result = await drawer.draw(range);
      this.results.set(range, result);
      this.largestBytes = Math.max(this.largestBytes, this.bytesOf(result));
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
