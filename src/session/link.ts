// What the server knows of the way to one client: how many bytes may be on it, and whether it is thin.
// The window follows the queueing delay, as in LEDBAT (RFC 6817), so that a new view never waits behind much.

/** More keeps a jittery link full; less shortens the way from a view to its picture. */
const TARGET_QUEUE_MS = 60;
const MIN_WINDOW_BYTES = 16 * 1024;
const FIRST_WINDOW_BYTES = 64 * 1024;
const MAX_WINDOW_BYTES = 4 * 1024 * 1024;
/** A delay that outlasts the smallest window for this long is no queue of ours: the route has changed. */
const REROUTED_MS = 3000;
/** The share of the distance to the target that is made good in a round trip. Near 1, the window would swing. */
const DAMPING = 0.5;
/** Sendings this close together are timed as one, which bounds their number. */
const MARK_SPACING_MS = 2;
const MAX_MARKS = 256;

/** A rate counts only when this many slices in a row were queued: one hiccup does not make a link thin. */
const SLICES = 3;
const SLICE_MS = 100;
const THIN_BYTES_PER_SECOND = 1_500_000;
/** After this many bytes without a queue, in seconds at the known rate, the link is taken for twice as fast. */
const PROBE_SECONDS = 1;

export class Link {
  /** Infinite unless the link has proved thin. */
  bytesPerSecond = Number.POSITIVE_INFINITY;
  private windowBytes = FIRST_WINDOW_BYTES;
  private sentBytes = 0;
  private ackedBytes = 0;
  /** The window grows only for bytes that were sent while it was well used. */
  private limitedUntilBytes = -1;
  private readonly marks: { bytes: number; time: number }[] = [];
  private shortestMs = Number.POSITIVE_INFINITY;
  private smallestSince = 0;
  private slice?: { bytes: number; time: number };
  private rates: number[] = [];
  private unqueuedBytes = 0;

  get unacknowledged(): number {
    return this.sentBytes - this.ackedBytes;
  }

  /** The bytes that may still be sent. A band goes whole if there is any. */
  get credit(): number {
    return this.windowBytes - this.unacknowledged;
  }

  sent(bytes: number, now: number): void {
    this.sentBytes += bytes;
    if (this.unacknowledged > this.windowBytes / 2) this.limitedUntilBytes = this.sentBytes;
    const last = this.marks.at(-1);
    if (last && (now - last.time < MARK_SPACING_MS || this.marks.length >= MAX_MARKS)) last.bytes = this.sentBytes;
    else this.marks.push({ bytes: this.sentBytes, time: now });
  }

  /** Takes the client's running total. False if it is no news; what was never sent does not count. */
  acknowledge(totalBytes: number, now: number): boolean {
    const bytes = Math.min(totalBytes, this.sentBytes) - this.ackedBytes;
    if (bytes <= 0) return false;
    this.ackedBytes += bytes;
    while (this.marks[0].bytes < this.ackedBytes) this.marks.shift();
    const roundTripMs = now - this.marks[0].time;
    const queueMs = this.queueingDelay(roundTripMs, now);
    const isQueued = queueMs > TARGET_QUEUE_MS / 4;
    if (this.marks[0].bytes === this.ackedBytes) this.marks.shift();

    const gain = isQueued ? (DAMPING * (TARGET_QUEUE_MS - queueMs)) / roundTripMs : 1;
    if (gain < 0 || this.ackedBytes - bytes < this.limitedUntilBytes) {
      this.windowBytes = Math.max(MIN_WINDOW_BYTES, Math.min(MAX_WINDOW_BYTES, this.windowBytes + gain * bytes));
    }
    // Delay with a half-empty window is jitter, and the pace of those acks is only the sender's.
    if (isQueued && this.unacknowledged + bytes > this.windowBytes / 2) this.measureRate(now);
    else this.probe(bytes);
    return true;
  }

  private queueingDelay(roundTripMs: number, now: number): number {
    const isRerouted = this.windowBytes === MIN_WINDOW_BYTES && now - this.smallestSince > REROUTED_MS;
    if (isRerouted || this.windowBytes > MIN_WINDOW_BYTES) this.smallestSince = now;
    if (isRerouted || roundTripMs < this.shortestMs) this.shortestMs = roundTripMs;
    return roundTripMs - this.shortestMs;
  }

  /** While bytes queue, the pace of the acks is the link's. */
  private measureRate(now: number): void {
    this.unqueuedBytes = 0;
    if (this.slice && now - this.slice.time >= SLICE_MS) {
      this.rates = [
        ...this.rates.slice(1 - SLICES),
        ((this.ackedBytes - this.slice.bytes) * 1000) / (now - this.slice.time),
      ];
      if (this.rates.length === SLICES) this.believe(this.rates.toSorted((a, b) => a - b)[SLICES >> 1]);
      this.slice = undefined;
    }
    this.slice = this.unacknowledged > 0 ? (this.slice ?? { bytes: this.ackedBytes, time: now }) : undefined;
  }

  private probe(bytes: number): void {
    this.slice = undefined;
    if (this.bytesPerSecond === Number.POSITIVE_INFINITY) this.rates = [];
    this.unqueuedBytes += bytes;
    if (this.unqueuedBytes < this.bytesPerSecond * PROBE_SECONDS) return;
    this.unqueuedBytes = 0;
    this.rates = this.rates.map((rate) => rate * 2);
    this.believe(this.bytesPerSecond * 2);
  }

  private believe(bytesPerSecond: number): void {
    this.bytesPerSecond = bytesPerSecond < THIN_BYTES_PER_SECOND ? bytesPerSecond : Number.POSITIVE_INFINITY;
  }
}
